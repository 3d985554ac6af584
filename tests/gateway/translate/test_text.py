"""Text that Latin-1 cannot carry."""

import pytest

from gateway.fix.builder import MessageBuilder
from gateway.fix.charset import latin_1
from tests.gateway.translate.dialogues import request_quote


@pytest.mark.parametrize(
    ("text", "spelled"),
    [
        ("5 € – “Łódź”", '5 EUR - "Lódz"'),
        ("Bri\u0301o, año", "Brío, año"),
        ("a ≠ b ≥ 2‰", "a != b >= 2 per mille"),
        ("\u200b", "?"),
    ],
)
def test_only_what_latin_1_lacks_is_spelled(text, spelled):
    builder = MessageBuilder()
    builder.text(58, text)
    assert latin_1(text) == spelled and builder.take() == f"58={spelled}\x01".encode("latin-1")


def test_news_loses_nothing_however_long_its_spelling(venue):
    alba = venue.log_on("ALBA")
    venue.http("POST", "/api/news", {"headline": "Fee of 5 €", "text": "5 € " * 200})
    news = alba.expect("35=B|148=Fee of 5 EUR")
    assert " ".join(news.all(58)).split() == ["5", "EUR"] * 200


def on_the_wire(text, encoding):
    return text.encode(encoding).decode("latin-1")


@pytest.mark.parametrize(
    ("header", "fields", "passed_on"),
    [
        ("", "58=mañana", "mañana"),
        ("", "58=" + on_the_wire("mañana, 5 €", "utf-8"), "mañana, 5 EUR"),
        ("347=UTF-8", "58=5 ?|354=5|355=" + on_the_wire("5 €", "utf-8"), "5 EUR"),
        ("347=EUC-JP", "354=4|355=" + on_the_wire("はい", "euc_jp"), "hai"),
        ("", "58=no|354=1|355=\xff", "no"),
    ],
)
def test_a_members_text_reaches_another_in_whatever_encoding_it_came(venue, header, fields, passed_on):
    alba, brio = venue.log_on("ALBA", "BRIO")
    request_quote(alba, "BRIO")
    brio.send("AG", f"131={brio.expect('35=R')[131]}|658=10|146=1|55=OB36|{fields}", header=header)
    assert alba.expect("35=AG")[58] == passed_on
