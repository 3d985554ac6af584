"""Walks the stock dictionaries: each field of each inbound message is read, harmless or refused by name."""

from contextlib import ExitStack
from typing import NamedTuple

import pytest

from gateway.config import load_config
from gateway.fix.dictionary import FIX44, FIX50SP2, dictionary
from gateway.fix.message import FieldPositions
from gateway.fix.parser import Parser
from gateway.translate import harmless
from gateway.translate.reading import ENVELOPE
from tests.simulation.rig import Rig
from tests.support.member import encode, party, serial, stamp
from tests.support.venue import Harness
from venue.common.refusal import Refusal

FUTURE, NOW = "55=FIBXF7", "60=20261221-09:00:00"
ORDER = f"{FUTURE}|54=1|{NOW}|38=1|40=2|44=12000"
HOLDER = f"453=1|{party('NOVA')}|1=00001|581=3|715=20261221|{NOW}"
SIDES = f"552=2|54=2|37=NONE|453=1|{party('NOVA')}|54=1|37=NONE|453=1|{party('ALBA')}"
TRADE = f"570=N|55=OB36|32=1000000|31=100|75=20261221|{NOW}|{SIDES}"
ALLOCATION = f"70=<id>|626=2|857=0|124=1|32=1|17=T1B|54=1|{FUTURE}|53=1|6=0|75=20261221|78=1|79=00002"
# Messages that reach all the reading that their workflow does, between them.
USUAL = {
    "D": [f"11=<id>|{ORDER}"],
    "G": [f"11=<id>|41=NONE|37=<order>|{ORDER}"],
    "F": [f"11=<id>|41=NONE|37=<order>|{FUTURE}|54=1|{NOW}"],
    "H": [f"11=FIRST|{FUTURE}|54=1"],
    "q": [f"11=<id>|530=1|55=OB36|{NOW}"],
    "AF": [f"584=<id>|585=1|{FUTURE}"],
    "R": [f"131=<id>|146=1|55=OB36|54=1|38=1000|453=1|{party('ALBA', 17)}"],
    "S": ["131=R|117=<id>|55=OB36|132=100"],
    "AJ": ["693=<id>|117=Q|694=2|55=OB36|44=100", "693=<id>|694=1|55=OB36"],
    "Z": [f"117=<id>|298=4|295=1|{FUTURE}"],
    "AG": ["131=R|658=10|146=1|55=OB36"],
    "i": ["117=<id>|296=1|302=1|304=1|295=1|299=E|55=OB36|132=99|133=100"],
    "a": [f"649=<id>|{FUTURE}"],
    "AH": [f"644=<id>|146=1|{FUTURE}|263=1"],
    "AE": [f"571=<id>|856=0|{TRADE}", f"571=<id>|856=0|150=G|{TRADE}"],
    "AD": [f"568=<id>|569=0|{FUTURE}"],
    "V": [f"262=<id>|263=0|264=0|267=1|269=0|146=1|{FUTURE}"],
    "x": [f"320=<id>|559=0|{FUTURE}"],
    "e": [f"324=<id>|{FUTURE}|263=0"],
    "g": ["335=<id>|263=0"],
    "6": ["23=<id>|28=N|55=OB36|54=1|27=L"],
    "B": ["148=NIL|33=1|58=none"],
    "BE": ["923=<id>|924=3|553=nova|554=wrong|925=long-enough"],
    "c": [f"320=<id>|321=0|{FUTURE}", "320=<id>|321=1|167=FUT|541=20270115|711=1|311=IBX"],
    "AN": [f"710=<id>|724=0|{HOLDER}|{FUTURE}"],
    "AL": [f"710=<id>|709=3|712=1|{HOLDER}|{FUTURE}|702=1|703={kind}|704=1" for kind in ("TRF", "PA")]
    + [f"710=<id>|709=3|712=1|{HOLDER}|55=VELA|702=1|703=TRF|704=1"],
    "BB": ["909=<id>"],
    "CH": ["1635=<id>|1636=1|1637=0"],
    "AY": [f"902=<id>|895={reason}|903=0|{NOW}|453=1|{party('DUNA')}" for reason in "036"],
    "CS": ["1666=<id>|1677=1|1324=A|1671=1|1691=DUNA|1669=1|1529=1|1530=0|1531=1"],
    "CL": ["1666=<id>"],
    "DH": [f"2328=<id>|2329=0|453=1|{party('DUNA')}"],
    "J": [f"71=0|{ALLOCATION}", f"71=2|{ALLOCATION}"],
    "AT": [f"755=G|70=A|{NOW}|87=0"],
}
ORDERS = {"NOVA": "1", "NOVA5": "2"}  # a session of each version, and the number of its order
LATER = {"CH", "CS", "CL", "DH"}  # FIX 4.4 lacks them
SAMPLES = {"6": "cimd", "B": "aiaf"}  # the rest are MEFF's
VALUES = {"utctimestamp": NOW[3:], "localmktdate": "20261223", "utcdateonly": "20261223", "monthyear": "202701"}
VALUES |= {"boolean": "Y", "utctimeonly": "09:00:00", "localmkttime": "09:00:00", "tztimeonly": "09:00"}
VALUES |= {"tztimestamp": "20261221-09:00", "currency": "EUR"}
OTHERS = {"boolean": "YN", "int": "2"}  # where the standard lists no values
# A field that means something only beside another, by the end of its path.
COMPANIONS = {(22,): (48, "X"), (447,): (452, "1"), (448,): (452, "1"), (866,): (868, "FIRST_DELIVERY")}
COMPANIONS |= {(count, 539, tag): (538, role) for tag in (524, 525) for count, role in ((78, "14"), (702, "38"))}
COMPANIONS |= {(1310, 1300): (1301, "XMRV")}


class Site(NamedTuple):
    """One message type of one session."""

    rig: Rig
    session: object
    msg_type: str

    @property
    def rules(self):
        return self.session.fix.dictionary

    @property
    def reading(self):
        return self.rig.core.router.routes[self.msg_type].reading

    def places(self, layout=None, path=()):
        """Every field, as the count tags that lead to it and its own. A group that is not read counts as one."""
        rules = self.rules
        members = layout.members if layout else rules.header.members | rules.body(self.msg_type).members
        for tag, group in members.items():
            yield (*path, tag)
            if group and tag in self.reading.reads | self.reading.repeats | {802}:
                yield from self.places(group, (*path, tag))

    def message(self, parser, text, *more):
        """A usual message, with more fields: a path and a value each, or None for any value."""
        rules = self.rules
        header = f"35={self.msg_type}|49={self.session.comp_id}|56=LONJA|34=1|52={stamp()}"
        text = f"{header}|{text}".replace("<id>", f"N{next(serial)}").replace("<order>", ORDERS[self.session.comp_id])
        usual = parser.parse(encode(rules.begin_string, text))
        tree = {tag: held for tag, held in as_tree(usual).items() if tag not in (8, 9, 10)}
        for path, value in more:
            add(
                rules, rules.header if path[0] in rules.header.members else rules.body(self.msg_type), tree, path, value
            )
        in_order = dict(sorted(tree.items(), key=lambda item: item[0] not in rules.header.members))
        return parser.parse(encode(rules.begin_string, as_text(in_order)))


def as_tree(fields):
    groups = fields.positions.groups
    return {t: [as_tree(e) for e in fields.group(t)] if t in groups else fields.get(t) for t in fields.positions.index}


def as_text(tree):
    return "|".join(
        "|".join([f"{tag}={len(held)}", *map(as_text, held)]) if isinstance(held, list) else f"{tag}={held}"
        for tag, held in tree.items()
    )


def add(rules, layout, tree, path, value):
    if not path:
        return
    tag, group = path[0], layout.members[path[0]]
    if group:
        entry = tree.setdefault(tag, [{}])[0]
        for needed in (next(iter(group.members)), *group.required):
            add(rules, group, entry, (needed,), None)
        add(rules, group, entry, path[1:], value)
    elif value or tag not in tree:
        field = rules.fields[tag]
        if tag in rules.length_tags:
            tree[rules.length_tags[tag]] = "1"
        tree[tag] = value or next(iter(field.values), VALUES.get(field.type, "1"))


@pytest.fixture(scope="module")
def rigs(tmp_path_factory):
    with ExitStack() as stack:
        rigs = {}
        for sample in ("meff", "cimd", "aiaf"):
            folder = tmp_path_factory.mktemp(sample)
            rigs[sample] = stack.enter_context(Rig(load_config(Harness(folder, sample).config), folder / "data"))
        for comp_id, number in ORDERS.items():
            rigs["meff"].send(comp_id, "D", f"11=FIRST|{ORDER}")
            assert f"150=0|37={number}" in rigs["meff"].turn()[-1]
        yield rigs


@pytest.fixture(
    params=[(c, t) for c in ("NOVA", "NOVA5") for t in USUAL if c != "NOVA" or t not in LATER], ids="-".join
)
def site(request, rigs):
    comp_id, msg_type = request.param
    rig = rigs[SAMPLES.get(msg_type, "meff")]
    session = rig.core.sessions[comp_id]
    rig.send(comp_id, "1", "112=T"), rig.turn(1)
    return Site(rig, session, msg_type)


def test_the_walk_covers_every_route(rigs):
    assert {msg_type for rig in rigs.values() for msg_type in rig.core.router.routes} == set(USUAL)


def test_the_harmless_fields_and_values_are_the_standards():
    fields = {field.name: field for version in (FIX44, FIX50SP2) for field in dictionary(version).fields.values()}
    assert fields.keys() >= harmless.FIELDS | harmless.REFERENCES | harmless.DESCRIPTIONS
    for name, allowed in harmless.VALUES.items():
        assert allowed <= (fields[name].values.keys() or {"Y", "N"}), name
    assert fields["PartyRole"].values.keys() >= harmless.SENDERS | harmless.CLIENTS


def test_any_field_that_is_neither_read_nor_listed_is_refused_by_name(site):
    reading, parser, refused = site.reading, Parser(site.rules), []
    listed = harmless.FIELDS | harmless.DESCRIPTIONS | harmless.REFERENCES | {"NoPartySubIDs", "PartySubID"}
    for path in site.places():
        tag, field = path[-1], site.rules.fields[path[-1]]
        if tag in reading.reads | reading.repeats | ENVELOPE or field.name in listed:
            continue
        if tag in site.rules.length_tags.values():  # it cannot come without its data
            continue
        allowed = reading.values.get(tag) or harmless.VALUES.get(field.name, ())
        value = next((code for code in field.values or OTHERS.get(field.type, "") if code not in allowed), None)
        message = site.message(parser, USUAL[site.msg_type][0], (path, value))
        if message.fault:
            assert tag == 91, message.fault.text  # the session layer rejects SecureData
            continue
        with pytest.raises(Refusal, match=rf"{field.name}(Len|Length)? \(\d+\).* is not supported") as caught:
            reading.check(site.rules, message)
            pytest.fail(f"{path} passes")
        refused.append((message, caught.value.text))
    message, text = refused[-1]
    site.rig.core.router.receive(site.session, message)
    [answer] = site.rig.turn()
    assert text in (answer[58], answer[927]) and answer[35] != "3"


class Watched(int):
    """A tag that notes when it is looked up. Compiled code would pass by a dictionary that did so."""

    __hash__ = int.__hash__

    def __eq__(self, other):
        self.seen.add(self.path)
        return int(self) == other


def watched(places, seen, path=()):
    def key(tag):
        each = Watched(tag)
        each.seen, each.path = seen, (*path, tag)
        return each

    copy = FieldPositions()
    copy.index, copy.tags, copy.checks = {key(tag): at for tag, at in places.index.items()}, places.tags, []
    copy.groups = {key(t): [watched(each, seen, (*path, t)) for each in group] for t, group in places.groups.items()}
    return copy


def test_every_field_that_a_workflow_declares_is_really_read_wherever_it_may_stand(site):
    parser, unread = Parser(site.rules), []
    for path in site.places():
        if not site.reading.reads.issuperset(path):
            continue
        seen, tag = set(), path[-1]
        beside = [((*path[:-1], t), value) for end, (t, value) in COMPANIONS.items() if path[-len(end) :] == end]
        for text in USUAL[site.msg_type]:
            message = site.message(parser, text, (path, None), *beside)
            assert message.fault is None, message.fault.text
            message.positions = watched(message.positions, seen)
            site.rig.core.router.receive(site.session, message)
            while site.rig.core.pump(site.session) or site.session.job:
                pass
        if path not in seen:
            said = " ".join(reply[58] or "" for reply in site.rig.turn(1))
            unread += [path] * (f"({tag})" not in said)
    assert not unread
