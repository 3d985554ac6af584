"""Properties of the codec and the session that hold for any input."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.fix.dictionary import FIX44, FIX50SP2, dictionary
from gateway.fix.framing import Framer, Oversized, trailer
from gateway.fix.parser import Parser
from tests.gateway.fix.driver import NOW, RESENT, TERMS, Driver, framed
from tests.support.member import decode

pytestmark = pytest.mark.parametrize("version", [FIX44, FIX50SP2])

HEADER = f"49=ALBA|56=LONJA|34=2|52={NOW}"
SECRET = "hunter2hunter2"

numbers = st.integers(0, 9)
values = st.text("019.-=YN Dñ\0²", max_size=5) | st.sampled_from([NOW, "9" * 18, "9" * 30])
tags = st.sampled_from(
    [1, 7, 8, 9, 10, 16, 34, 35, 36, 43, 58, 95, 96, 108, 122, 123, 141, 354, 355, 448, 453, 554, 789]
)
fields = st.builds("{}={}".format, tags, values) | values
bodies = st.one_of(
    st.just(("D", f"11=A|{TERMS}")),
    st.sampled_from([("0", ""), ("1", "112=x"), ("3", "45=1"), ("5", ""), ("A", "98=0|108=30|141=Y")]),
    st.tuples(st.just("2"), st.builds("7={}|16={}".format, numbers, numbers)),
    st.tuples(st.just("4"), st.builds("123={}|36={}".format, st.sampled_from("YN"), numbers)),
)
messages = st.tuples(bodies, numbers, st.sampled_from(["", RESENT, RESENT, "43=Y"]), st.just([]) | st.lists(fields))
noise = st.binary(max_size=8) | st.sampled_from([b"8=FIX.4.4\x01", b"9=5\x01", b"9=300\x01", b"\x0110=", b"x" * 90])
edits = st.lists(st.tuples(st.integers(0, 2000), st.integers(0, 3), noise), max_size=4)
cuts = st.lists(st.integers(0, 2000), max_size=30)


def stream(fix, script, edits):
    data = b""
    for (msg_type, body), number, header, extra in script:
        version = "1137=9" if msg_type == "A" and fix.session.is_fixt else ""
        data += fix.encode(msg_type, number, "|".join(filter(None, [body, version, *extra])), header)
    for place, removed, added in edits:
        place %= len(data) + 1
        data = data[:place] + added + data[place + removed :]
    return data


def split(data, cuts):
    return [data[a:b] for a, b in pairwise([0, *sorted(cut % (len(data) + 1) for cut in cuts), len(data)])]


def frames(pieces, limit):
    framer, found = Framer(limit), []
    try:
        for piece in pieces:
            framer.feed(piece)
            for raw in iter(framer.next, None):
                found.append(raw)
    except Oversized:
        found.append("oversized")
    return found


def reading(message):
    fault = message and message.fault and (message.fault.reason, message.fault.tag, message.fault.text)
    return message and (message.values, message.number, message.raw, fault)


@settings(max_examples=200)
@given(st.lists(messages, max_size=6), edits, cuts, st.integers(100, 600))
def test_any_split_of_a_stream_gives_the_same_frames(version, script, edits, cuts, limit):
    data = stream(Driver(version), script, edits)
    whole = frames([data], limit)
    assert frames(split(data, cuts), limit) == whole
    assert frames([bytes([byte]) for byte in data], limit) == whole


@settings(max_examples=200)
@given(st.lists(messages, max_size=12), edits, cuts)
def test_any_split_of_a_stream_gives_the_same_sound_session(version, script, edits, cuts):
    whole, pieces = Driver(version), Driver(version)
    data = stream(whole, script, edits)
    whole.log_on(), pieces.log_on()
    answer = whole.feed(data)
    assert repr(pieces.feed(*split(data, cuts))) == repr(answer)
    assert list(map(reading, pieces.delivered)) == list(map(reading, whole.delivered))
    assert (pieces.session.next_in, pieces.closed) == (whole.session.next_in, whole.closed)
    for reply in answer:
        raw = "".join(f"{tag}={value}\x01" for tag, value in reply.fields).encode("latin-1")
        assert frames([raw], len(raw)) == [raw] and Parser(dictionary(version)).parse(raw).fault is None
    whole.wait(40), whole.wait(40)
    assert whole.closed  # no input leaves a silent member logged on


@given(st.permutations(range(2, 12)), st.lists(st.integers(2, 11)), st.randoms())
def test_orders_are_processed_once_and_in_order_however_they_arrive(version, numbers, repeats, random):
    fix, arrivals = Driver(version), numbers + repeats
    fix.log_on(), random.shuffle(arrivals)
    for number in arrivals:
        fix.order(number, RESENT)
    assert fix.orders == [str(number) for number in range(2, 12)]


@given(st.lists(st.tuples(st.sampled_from([1, 58, 110, 354, 355, 448, 453]), values, values | fields), max_size=4))
def test_a_parser_that_knows_the_tags_agrees_with_one_that_does_not(version, extra):
    """The first takes the quick path where it can, and the second never does."""
    rules = dictionary(version)
    first, second = (
        framed(rules.begin_string, f"35=D|{HEADER}|11=A|{TERMS}|" + "".join(f"{row[0]}={row[n]}|" for row in extra))
        for n in (1, 2)
    )
    used = Parser(rules)
    assert reading(used.parse(first)) == reading(used.parse(first))
    assert reading(used.parse(second)) == reading(Parser(rules).parse(second))


@given(st.text(st.characters(min_codepoint=2, max_codepoint=255, exclude_characters="|"), min_size=1), st.binary())
def test_a_sound_message_reads_as_it_does_in_simplefix(version, text, data):
    rules, data = dictionary(version), (data.replace(b"|", b"") + b"\x01.").decode("latin-1")
    parser = Parser(rules)
    for more in ("", "", f"354={len(data)}|355={data}|"):
        raw = framed(rules.begin_string, f"35=D|{HEADER}|11={text}|{TERMS}|{more}")
        message = parser.parse(raw)
        assert message.fault is None
        assert [(tag, message.get(tag)) for tag in message.positions.index] == decode(raw)[0].fields


@given(st.binary(max_size=40), st.integers(0, 80))
def test_the_checksum_is_the_sum_of_the_bytes(version, piece, times):
    for raw in (piece * times, b"\xff" * 8 * times, b"\x7f" * 8 * times):
        assert trailer(raw) == b"10=%03d\x01" % (sum(raw) % 256)


@settings(max_examples=200)
@given(
    st.sampled_from(["A", "BE", "D", "??"]),
    st.sampled_from(
        ["554=", "925=", "554=a=", "554=a|", "0554=", " 925=", "554 =", "95=14|96=", "96=", "1401=3|1402="]
    ),
    st.lists(fields, max_size=3),
    st.lists(fields, max_size=3),
)
def test_no_password_survives_in_what_the_journal_is_given(version, msg_type, start, before, after):
    rules = dictionary(version)
    raw = framed(rules.begin_string, "|".join([f"35={msg_type}", HEADER, *before, start + SECRET, *after, ""]))
    parser = Parser(rules)
    for message in (parser.parse(raw), parser.parse(raw)):
        assert SECRET.encode() not in message.raw and SECRET not in (message.fault.text if message.fault else "")
        assert frames([message.raw], 10_000) == [message.raw]
