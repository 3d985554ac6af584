import re
from types import SimpleNamespace

import pytest

from gateway.common.resources import fix_specs
from gateway.fix.dictionary import FIX50SP2, SESSION_TYPES, dictionary
from tests.support.dictionary import check, spec
from tests.support.member import decode, encode
from tools.make_fix_specs import read_declaration, render

HEADER = "49=LONJA|56=NOVA|34=2|52=20261221-09:00:00.000"
LEVEL = "35=W|262=M|55=OB36|268=1|269=0|270=99.5|271=1000|346=1"
TRADE = "35=AE|571=T|{}|570=N|55=OB36|32=1000|31=100|75=20261221|60=20261221-09:00:00|552=1|54=1|37=NONE"


def checked(text, begin_string="FIX.4.4", rulebook_codes=False):
    msg_type, _, body = text.partition("|")
    (reply,) = decode(encode(begin_string, f"{msg_type}|{HEADER}|{body}"))
    check(SimpleNamespace(rulebook_codes=rulebook_codes), reply)
    return reply


def test_the_files_are_what_the_declaration_gives():
    published = {file.name: file.read_text("utf-8") for file in fix_specs().glob("*.xml")}
    assert published == render(read_declaration()), "run `python tools/make_fix_specs.py`"


@pytest.mark.parametrize(
    ("section", "key", "text", "complaint"),
    [
        ("messages", "NewOrder", "", "no message NewOrder"),
        ("messages", "Logout", "Text Price", "Logout has no field Price"),
        ("values", "OrdType", "2 ?", "OrdType has no value ?"),
    ],
)
def test_a_slip_in_the_declaration_is_named(section, key, text, complaint):
    declaration = read_declaration()
    declaration[section][key] = text
    with pytest.raises(SystemExit, match=re.escape(complaint)):
        render(declaration)


def test_every_message_that_the_venue_handles_is_published(venue):
    member, published = venue.log_on("NOVA5"), spec("FIXT.1.1").bodies
    standard = dictionary(FIX50SP2)
    others = [kind for kind in standard.message_names if kind not in published and kind not in SESSION_TYPES]
    samples = {"string": "X", "int": "1", "seqnum": "1", "char": "1", "boolean": "N", "localmktdate": "20261221"}

    def sample(tag):
        field = standard.fields[tag]
        return next(iter(field.values), samples.get(field.type, "<now>" if field.type == "utctimestamp" else "0"))

    for kind in others:
        member.send(kind, "|".join(f"{tag}={sample(tag)}" for tag in standard.body(kind).required))
    assert [reply[372] for reply in member.drain("35=j|380=3")] == others


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (LEVEL + "|546=1", "fix_specs.*tag 546 has no place"),
        (LEVEL.replace("269=0", "269=3"), "fix_specs.*tag 269 has no value 3"),
        ("35=7|2=I|5=N|4=B|53=1", "fix_specs.*no message 7"),
        (LEVEL.replace("270=99.5|271=1000", "271=1000|270=99.5"), "standard.*group 268 are out of order"),
        (LEVEL.replace("268=1", "268=2"), "standard.*followed by 1 entries"),
        (LEVEL + "|5001=X", "standard.*tag 5001"),
    ],
)
def test_the_check_finds(text, complaint):
    assert "35=W" in checked(LEVEL)
    with pytest.raises(AssertionError, match=complaint):
        checked(text)


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("|34=2", "", "tag 34 is required"),
        ("268=1", "268=2", "tag 268 counts 2 entries, and 1 follow"),
        ("270=99.5|271=1000", "271=1000|270=99.5", "tag 270 is out of its group's order"),
        ("270=99.5", "270=1e2", "tag 270 is no PRICE"),
    ],
)
def test_the_published_files_alone_find(old, new, complaint):
    (reply,) = decode(encode("FIX.4.4", LEVEL.replace("35=W", f"35=W|{HEADER}").replace(old, new)))
    assert spec("FIX.4.4").problem(reply.fields) == complaint


@pytest.mark.parametrize(("begin_string", "code"), [("FIX.4.4", "828=24"), ("FIXT.1.1", "829=2001")])
def test_the_rulebooks_codes_pass_only_for_a_session_that_asked(begin_string, code):
    assert code in checked(TRADE.format(code), begin_string, rulebook_codes=True)
    with pytest.raises(AssertionError, match="did not opt in"):
        checked(TRADE.format(code), begin_string)
