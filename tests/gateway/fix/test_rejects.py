"""Malformed and garbled messages, and the header."""

import pytest

from gateway.fix.dictionary import FIX44, FIX50SP2
from gateway.fix.faults import RejectReason
from tests.gateway.fix.driver import NOW, TERMS, Driver, framed

ORDER = f"11=A|{TERMS}"
PARTY = "448=X|447=D|452=1"
MALFORMED = [  # MsgType, what follows the usual header, SessionRejectReason, RefTagID
    ("D", f"{ORDER}|99999=x", 0, "99999"),
    ("D", f"{ORDER}|0=x", 0, "0"),
    ("D", f"{ORDER}|abc=x", 0, None),
    ("D", TERMS, 1, "11"),
    ("D", f"{ORDER}|355=abc", 1, "354"),
    ("D", f"{ORDER}|112=x", 2, "112"),
    ("D", f"{ORDER}|58=", 4, "58"),
    ("D", f"{ORDER}|59=z", 5, "59"),
    ("D", f"{ORDER}|354=9|355=abc", 5, "354"),
    ("D", f"{ORDER}|110=1e3", 6, "110"),
    ("D", f"{ORDER}|110=+1", 6, "110"),
    ("D", f"{ORDER}|432=20260230", 6, "432"),
    ("D", f"{ORDER}|126=20261221-24:00:00", 6, "126"),
    ("D", f"90=3|91=abc|{ORDER}", 7, "91"),
    ("??", "", 11, None),
    ("D", f"{ORDER}|44=101", 13, "44"),
    ("D", f"{ORDER}|50=DESK", 14, "50"),
    ("D", f"{ORDER}|453=1|447=D|448=X", 15, "447"),
    ("D", f"{ORDER}|448=X", 15, "448"),
    ("D", f"{ORDER}|453=2|{PARTY}", 16, "453"),
    ("D", f"{ORDER}|453=0|{PARTY}", 16, "453"),
    ("D", f"{ORDER}|58=two|lines", 17, "58"),
    ("D", f"{ORDER}|453=2001" + f"|{PARTY}" * 2001, 99, "453"),
]


@pytest.mark.parametrize(("msg_type", "body", "reason", "tag"), MALFORMED, ids=lambda value: str(value)[-20:])
def test_a_malformed_message_is_rejected_and_uses_up_its_number(fix, msg_type, body, reason, tag):
    [reject] = fix.send(msg_type, 2, body)
    assert f"35=3|45=2|372={msg_type}|373={reason}" in reject and reject[371] == tag and reject[58]
    assert fix.order(3) == [] and fix.orders == ["3"]


def test_every_reason_is_tested_here():
    assert {case[2] for case in MALFORMED} | {9, 10, 18} == set(RejectReason)


@pytest.mark.parametrize(("version", "reason"), [(FIX44, 0), (FIX50SP2, 18)])
def test_another_application_version_is_rejected(fix, reason):
    assert fix.order(2, "1128=6") == [f"35=3|373={reason}|371=1128"]


@pytest.mark.parametrize("tag", [49, 56])
def test_another_comp_id_is_rejected_and_logged_out(fix, tag):
    assert fix.order(2, **{f"t{tag}": "OTHER"}) == [f"35=3|373=9|371={tag}", "35=5"]
    assert not fix.orders


@pytest.mark.parametrize("tag", [49, 52, 56])
def test_a_missing_header_field_gets_an_ordinary_reject(fix, tag):
    assert fix.order(2, **{f"t{tag}": None}) == [f"35=3|373=1|371={tag}"]


def test_another_begin_string_is_logged_out(fix):
    assert fix.order(2, begin_string="FIX.4.1") == ["35=5"]
    assert not fix.orders


@pytest.mark.parametrize("time", ["08:57:59", "09:02:01"])
def test_a_sending_time_over_two_minutes_out_is_rejected_and_logged_out(fix, time):
    assert fix.order(2, t52="20261221-08:58:00") == fix.order(3, t52="20261221-09:02:00") == []
    assert fix.order(4, t52=f"20261221-{time}") == ["35=3|373=10", "35=5"]


def test_a_clock_that_has_stopped_is_noticed(away):
    away.log_on(heartbeat=0), away.order(2, t52=NOW), away.wait(121)
    assert away.order(3, t52=NOW) == ["35=3|373=10", "35=5"]


@pytest.mark.parametrize("time", ["09:00:00", "09:00:00.123", "09:00:00.123456", "09:00:00.123456789", "08:59:60"])
def test_timestamps_may_have_any_precision_and_a_leap_second(fix, time):
    assert fix.order(2, t52=f"20261221-{time}") == [] and fix.orders == ["2"]


@pytest.mark.parametrize(("forth", "back"), [(115, 128), (116, 129), (144, 145), (50, 57), (142, 143)])
def test_a_reject_goes_back_by_the_route_that_its_message_came(fix, forth, back):
    assert fix.send("0", 2, "55=X", f"{forth}=THERE") == [f"35=3|{back}=THERE"]
    assert fix.send("0", 3, "55=X", f"{back}=HERE") == [f"35=3|{forth}=HERE"]


def test_a_data_field_may_hold_delimiters_and_a_false_checksum(fix):
    assert fix.order(2, more="354=14|355=a|10=000|8=FIX|1=00001") == []
    assert (fix.delivered[0].get(355), fix.delivered[0].get(1)) == ("a\x0110=000\x018=FIX", "00001")


def test_xml_and_a_signature_are_accepted(fix):
    assert fix.order(2, "212=4|213=<a|>", "93=2|89=|x") == [] and fix.orders == ["2"]


def test_a_reject_from_the_member_is_counted_and_not_answered(fix):
    assert fix.send("3", 2, "45=1") == [] and fix.session.next_in == 3


@pytest.mark.parametrize(
    "garble",
    [
        lambda raw: raw.replace(b"112=x", b"112=y"),
        lambda raw: raw.replace(b"112=x", b"112=xxx"),
        lambda raw: raw.replace(b"\x019=", b"\x019=x"),
        lambda raw: raw[3:],
        lambda raw: framed("FIX.4.4", f"34=2|35=0|49=ALBA|56=LONJA|52={NOW}|"),
    ],
    ids=["checksum", "short length", "unreadable length", "no start", "MsgType not third"],
)
def test_a_garbled_frame_is_ignored_and_then_asked_for(fix, garble):
    assert fix.feed(garble(fix.encode("1", 2, "112=x"))) == []
    assert fix.order(3) == ["35=2|7=2|16=0"]


def test_a_message_of_64_kib_passes_and_one_byte_more_does_not(fix):
    padding = 65536 - len(fix.encode("0", 2, "112=" + "x" * 10_000)) + 10_000
    assert fix.send("0", 2, "112=" + "x" * padding) == []
    assert fix.send("0", 3, "112=" + "x" * (padding + 1)) == ["35=5"]


@pytest.mark.parametrize("data", [b"8=FIX.4.4\x019=999999999\x01", b"x" * 65537], ids=["declared", "noise"])
def test_an_endless_message_ends_the_session(fix, data):
    assert fix.feed(data) == ["35=5"] and fix.closed


def test_a_reject_never_repeats_a_value():
    fix = Driver(FIX44)
    fix.log_on()
    assert "hunter2" not in repr(fix.send("BE", 2, "923=a|924=hunter2|553=alba"))
