"""Each step has two forms, a loop and a call. Both must agree with plain Python."""

import re
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from librt.strings import BytesWriter

from gateway.fix import byte_ops
from gateway.fix.builder import MessageBuilder
from gateway.fix.charset import latin_1
from gateway.fix.framing import frame

numbers = st.integers(-(10**26), 10**26) | st.integers(-1000, 10**7) | st.sampled_from([2**61 - 1, 2**61, 2**63])


@pytest.fixture(scope="module", params=[True, False], ids=["loops", "calls"], autouse=True)
def form(request):
    """Compiled code ignores this, and always loops."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(byte_ops, "COMPILED", request.param)
        yield


def written(put, *arguments):
    out = BytesWriter()
    put(out, *arguments)
    return out.getvalue()


@given(st.binary(max_size=700) | st.just(b"\xff" * 5000), st.integers(0, 20), st.integers(0, 20))
def test_a_stretch_is_summed_modulo_256(data, head, tail):
    end = max(0, len(data) - tail)
    assert byte_ops.byte_sum(data, head, end) == sum(data[head:end]) % 256


@given(st.text("ab\x01", max_size=9), st.integers(0, 9), st.text("ab\x01", min_size=1, max_size=3))
def test_searches_agree_with_those_of_bytes(data, position, wanted):
    data, wanted = data.encode(), wanted.encode()
    assert byte_ops.matches_at(data, position, wanted) == data.startswith(wanted, position)
    assert byte_ops.field_end(data, position) == data.find(b"\x01", position)
    assert byte_ops.equals_text(data, 0, len(data), wanted.decode()) == (data == wanted)


@given(st.text("0019.-e ", max_size=8) | st.from_regex(r"[0-9]{1,13}\.[0-9]{0,8}", fullmatch=True), st.integers(0, 6))
def test_a_decimal_is_read_exactly_or_left_to_the_caller(text, decimals):
    number = byte_ops.plain_decimal(text, decimals)
    if number != -1:
        assert re.fullmatch(r"[0-9]+\.?[0-9]*", text) and number == Decimal(text).scaleb(decimals)


@given(st.text(max_size=50), numbers)
def test_text_is_latin_1_and_numbers_are_decimal(text, number):
    assert written(byte_ops.put_text, text) == latin_1(text).encode("latin-1")
    assert written(byte_ops.put_number, number) == b"%d" % number


@given(numbers)
def test_a_decimal_is_written_in_full_or_trimmed(number):
    assert written(byte_ops.put_decimal, number, 100, False).decode() == f"{Decimal(number).scaleb(-2):.2f}"
    assert written(byte_ops.put_decimal, number, 10**6, True).decode() == f"{Decimal(number).scaleb(-6).normalize():f}"


@given(st.text(st.characters(min_codepoint=2, max_codepoint=255), min_size=1, max_size=1200))
def test_a_draft_is_framed_as_any_other_message(text):
    builder = MessageBuilder()
    builder.begin(b"8=FIX.4.4\x019=")
    builder.text(35, "B")
    builder.text(11, "")
    builder.text(148, text)
    assert builder.end() == frame("FIX.4.4", f"35=B\x01148={text}\x01")[:-7]
