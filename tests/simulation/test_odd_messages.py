"""Application messages that pass the dictionary, with odd values, in the middle of ordinary dialogues."""

import tempfile
from collections import defaultdict
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gateway.journal import maintenance
from tests.simulation.rig import Rig
from tests.support.member import pairs, party

SENDERS = ["ALBA", "BRIO", "DUNA", "FARO"]
SIDES = f"552=2|54=2|37=NONE|453=1|{party('<me>')}|54=1|37=NONE|453=1|{party('<other>')}"
TRADE = f"570=N|55=<symbol>|32=10000000|31=<price>|75=20261221|60=<now>|{SIDES}"
TERMS = "55=<symbol>|54=<side>|60=<now>|38=1000000|40=2|44=<price>"
USUAL = [  # <117> and its like stand for a value that the venue last sent to this member in that tag
    ("D", f"11=<id>|{TERMS}"),
    ("D", f"11=<id>|{TERMS}|59=6|432=20261223|110=100000|1=00002"),
    ("G", f"11=<id>|41=<11>|{TERMS}"),
    ("F", "11=<id>|41=<11>|37=<37>|55=<symbol>|54=<side>|60=<now>"),
    ("H", "11=<11>|790=<id>|55=<symbol>|54=<side>"),
    ("q", "11=<id>|530=1|55=<symbol>|60=<now>"),
    ("AF", "584=<id>|585=7"),
    ("R", f"131=<id>|146=1|55=<symbol>|537=0|54=<side>|38=1000000|453=1|{party('<other>', 17)}"),
    ("R", f"131=<id>|146=1|55=<symbol>|537=1|54=<side>|38=1000000|64=20261228|44=<price>|453=1|{party('<other>', 17)}"),
    ("S", "131=<131>|117=<id>|55=<symbol>|132=<price>|134=1000000"),
    ("S", "131=<131>|117=<id>|55=<symbol>|133=<price>|135=1000000"),
    ("AJ", "693=<id>|117=<117>|694=1|55=<symbol>"),
    ("AJ", "693=<id>|117=<131>|694=1|55=<symbol>"),
    ("AJ", "693=<id>|117=<117>|694=2|55=<symbol>|44=<price>"),
    ("AG", "131=<131>|658=10|146=1|55=<symbol>"),
    ("Z", "117=<117>|298=1"),
    ("AH", "644=<id>|146=1|55=<symbol>|263=1"),
    ("AE", f"571=<id>|856=0|{TRADE}"),
    ("AE", f"571=<id>|856=0|64=20261223|855=1|852=N|{TRADE.replace('<other>', '<me>')}"),
    ("AE", f"571=<id>|856=0|917=20270121|921=10000000|922=10010000|{TRADE.replace('<other>', '<me>')}"),
    ("AE", f"571=<id>|856=2|572=<571>|{TRADE.replace('<me>', '<both>').replace('<other>', '<me>')}"),
    ("AE", f"571=<id>|856=6|572=<571>|527=<527>|{TRADE}"),
    ("AD", "568=<id>|569=0|580=1|75=20261221"),
    ("V", "262=<id>|263=1|264=0|267=3|269=0|269=1|269=2|146=1|55=<symbol>"),
    ("x", "320=<id>|559=4"),
    ("e", "324=<id>|55=<symbol>|263=1"),
    ("g", "335=<id>|263=1"),
    ("BE", "923=<id>|924=3|553=x|554=y|925=short"),
]
WORKFLOWS = ["D G F H q AF V", "R S AJ AG Z AH", "AE AD V", "D V x e g BE"]  # one at a time, so that dialogues get far
WHOLE = ["0", "1", "2", "007", "9" * 18]
DECIMALS = [*WHOLE, "-0", "-1", "-100", "-99.9999", ".0001", "1.", "-.5", "9999999999000", "9" * 5000, "0." + "0" * 70]
DATES = ["00010101", "19691231", "20261220", "20261221", "20261225", "20270910", "20361031", "99991231"]
TEXTS = [
    "NONE",
    "[N/A]",
    "ALBA",
    "FARO",
    "LT0927",
    "XSLONJA00017",
    "0",
    "²",
    "a\0b",
    '"\\',
    "%s",
    " ",
    "ÿ" * 129,
    "9" * 5000,
]
ODD = {
    **dict.fromkeys(["amt", "float", "percentage", "price", "priceoffset", "qty"], DECIMALS),
    **dict.fromkeys(["length", "seqnum", "tagnum"], WHOLE),
    **dict.fromkeys(["localmktdate", "utcdateonly"], DATES),
    "int": [*WHOLE, "-1", "-0"],
    "boolean": ["Y", "N"],
    "char": ["0", "ñ"],
    "utctimestamp": [f"{date}-{time}" for date in DATES for time in ("00:00:00", "23:59:60.999999999")],
}
PRICES = {"OB36": "100", "LT0927": "2.45", "HIPO52": "99.6", "PG0628": "3.4"}


def odd_value(random, field):
    return random.choice(list(field.values) or ODD.get(field.type, TEXTS))


def twist(random, rules, msg_type, fields):
    """Changes a value, drops a field, or adds one that the message or one of its groups may have."""
    place, choice = random.randrange(len(fields)), random.random()
    tag = int(fields[place][0])
    if choice < 0.55 and rules.fields[tag].type != "numingroup":
        fields[place] = tag, odd_value(random, rules.fields[tag])
    elif choice < 0.65 and len(fields) > 1:
        del fields[place]
    else:
        layout = rules.body(msg_type)
        group = next((group for group in layout.members.values() if group and tag in group.members), None)
        extra = random.choice([tag for tag, inner in (group or layout).members.items() if not inner and tag < 1400])
        if rules.fields[extra].type not in ("data", "xmldata"):
            fields.insert(place + 1 if group else 0, (extra, odd_value(random, rules.fields[extra])))


def play(rig, random, steps):
    heard, symbol, answers = defaultdict(lambda: "1"), random.choice(list(PRICES)), []
    pair = random.sample(SENDERS, 2)
    for step in range(steps):
        types = WORKFLOWS[step * len(WORKFLOWS) // steps].split()
        (me, other), (msg_type, text) = random.sample(pair, 2), random.choice([row for row in USUAL if row[0] in types])
        words = {"id": f"N{step}", "me": me, "other": other, "both": other, "symbol": symbol, "price": PRICES[symbol]}
        words |= {"side": random.choice("12")} | {tag: heard[me, tag] for tag in (11, 37, 117, 131, 527, 571)}
        for word, value in words.items():
            text = text.replace(f"<{word}>", value)
        fields = pairs(text)
        for _ in range(random.choice([0, 0, 1, 1, 2])):
            twist(random, rig.core.sessions[me].fix.dictionary, msg_type, fields)
        sent = "|".join(f"{tag}={value}" for tag, value in fields)
        rig.send(me, msg_type, sent)
        for reply in rig.turn(random.choice([0.01] * 60 + [60, 600])):
            assert "could not process" not in (reply[58] or ""), f"{me} sent 35={msg_type}|{sent}"
            if reply[35] in ("8", "R", "S", "AE") and reply[39] != "8":
                heard.update({(reply[56], tag): value for tag, value in reply.fields})
            answers.append(reply)
    return answers


@pytest.fixture
def folder(tmp_path):
    return lambda: Path(tempfile.mkdtemp(dir=tmp_path))


@settings(max_examples=5, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(random=st.randoms(use_true_random=True))
def test_no_message_stops_the_venue_or_spoils_its_journal(config, folder, random):
    with Rig(config, folder()) as rig:
        answers = play(rig, random, 200)
        assert sum(reply[35] == "3" for reply in answers) < len(answers) / 3  # most get past the session layer
        rig.restart(), rig.turn(40 * 86_400), rig.turn(), rig.journal.settle()
        assert maintenance.verify(rig.data, lambda *_: None).view_compared
