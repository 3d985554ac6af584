import pytest

from tests.gateway.translate.dialogues import look_up, never_read, report
from tests.support.member import BUY, SELL, cross, party

LEGS = {"more": "856=0|917=20270122", "sides": "921=100000|922=100250.5"}


def test_the_buyer_accepts_a_report_and_both_firms_get_the_trade_on_every_session(market):
    alba, nova, second, copy, cima = market.log_on("ALBA", "NOVA", "NOVA5", "NOVACOPY", "CIMA")
    sent = report(alba, "ALBA", "NOVA", sides="1=00002")
    assert "939=0" in sent
    alleged = nova.expect("35=AE|856=1|573=1|32=100000|31=101|64=20261223")[571]
    second.expect(f"35=AE|856=1|571={alleged}")
    accept = f"856=2|572={alleged}"
    assert not copy.drain()
    assert "939=1" in report(cima, "ALBA", "NOVA", accept)
    assert "939=1" in report(second, "ALBA", "NOVA", accept, price=100)
    assert "939=0" in report(second, "ALBA", "NOVA", accept)
    trade = alba.expect(f"35=AE|573=0|572={sent[571]}|828=1|30=SEND|381=101000|1=00002")
    for session in (nova, second, copy):
        assert session.expect(f"35=AE|573=0|527={trade[527]}|448=ALBA").all(1) == ["00001"]
    assert "939=1" in report(nova, "ALBA", "NOVA", accept)
    assert never_read(nova, sent[571]) and not cima.drain()


def test_a_report_is_declined_withdrawn_or_lapses(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    declined, withdrawn, lapsed = (report(alba, "ALBA", "BRIO")[571] for _ in range(3))
    first, second, third = (alleged[571] for alleged in brio.drain("856=1"))
    assert "939=0" in report(brio, "ALBA", "BRIO", f"856=3|572={first}")
    alba.expect(f"35=AE|856=3|572={declined}")
    assert "939=0" in report(alba, "ALBA", "BRIO", f"856=6|572={withdrawn}")
    brio.expect(f"35=AE|856=6|572={second}")
    assert "939=1" in report(brio, "ALBA", "BRIO", f"856=2|572={second}")
    market.move_clock("2026-12-21T17:30")
    alba.expect(f"35=AE|856=6|572={lapsed}")
    brio.expect(f"35=AE|856=6|572={third}")


def test_each_refused_report_has_its_code_and_reaches_nobody(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    for code, terms in (
        (1, {"buyer": "NOBODY"}),
        (2, {"symbol": "NONE"}),
        (3, {"seller": "BRIO", "buyer": "ALBA"}),
        (4, {"more": "856=5"}),
        (4, {"more": "856=0|828=2"}),
        (4, {"more": "856=0|829=1"}),
        (4, {"more": "856=0|487=2"}),
        (99, {"more": "856=0|829=2002"}),
        (99, {"more": "856=0|828=24"}),
        (99, {"more": "856=0|64=20261225"}),
        (99, {"more": "856=0|917=20270122"}),
        (99, {"price": 120}),
        (99, {"quantity": 150_000}),
        (99, {"symbol": "OB36"}),
        (99, {"symbol": "OB36", "quantity": 5_000_000, "more": "856=0|852=N"}),
    ):
        refusal = report(alba, **{"seller": "ALBA", "buyer": "BRIO"} | terms)
        assert f"939=1|751={code}" in refusal and refusal[58], terms
    assert not brio.drain()


@pytest.mark.parametrize("opted_in", ["yes", "no"])
def test_each_type_has_the_rulebooks_codes_where_the_sessions_dictionary_allows_them(configured, version, opted_in):
    configured.edit("sessions", "FARO", rulebook_codes=opted_in)
    configured.start()
    faro = configured.log_on("FARO")
    has_829, has_24 = opted_in == "yes" or version == "FIX.4.4", opted_in == "yes" or version != "FIX.4.4"
    same_day_legs = LEGS | {"more": LEGS["more"] + "|64=20261221"}
    for sub_type, buyer, terms in (
        (2002, "ALBA", {}),
        (2003, "BRIO", {"more": "856=0|64=20261221"}),
        (2004, "ALBA", {"more": "856=0|63=1"}),
        (2005, "BRIO", LEGS),
        (2006, "ALBA", LEGS),
        (2007, "BRIO", same_day_legs),
        (2008, "ALBA", same_day_legs),
        (2009, "BRIO", {"more": "856=0|855=1", "symbol": "OB36"}),
        (2001, "BRIO", {"more": "856=0|828=1|829=2001"}),
    ):
        assert "939=0" in report(faro, "ALBA", buyer, **terms)
        trade = faro.expect("35=AE|573=0|828=1")
        assert (trade[829], trade[30]) == (str(sub_type) if has_829 else None, "XDRF" if sub_type == 2009 else "SEND")
    for codes, exec_type, sub_type in (("828=24|829=9000", "G", "9000"), ("828=24", "H", None)):
        assert "939=0" in report(faro, "ALBA", "BRIO", f"856=0|{codes}|527={trade[527]}", price=102)
        amended = faro.expect(f"35=AE|150={exec_type}|527={trade[527]}|31=102")
        assert (amended[828], amended[829]) == (("24", sub_type if has_829 else None) if has_24 else ("1", "2001"))


def test_a_sell_buy_back_shows_both_legs_to_the_buyer_and_in_the_trade(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    report(alba, "ALBA", "BRIO", **LEGS)
    legs = "917=20270122|921=100000|922=100250.5"
    alleged = brio.expect(f"35=AE|856=1|{legs}")[571]
    accept = f"856=2|572={alleged}|917=20270122"
    assert "939=1" in report(brio, "ALBA", "BRIO", accept, sides="921=100000|922=100250.51")
    assert "939=0" in report(brio, "ALBA", "BRIO", accept, sides=LEGS["sides"])
    alba.expect(f"35=AE|573=0|118=100000|{legs}")


def test_a_reversal_is_proposed_and_accepted_with_codes_that_any_dictionary_has(market):
    faro, alba, brio = market.log_on("FARO", "ALBA", "BRIO")
    report(faro, "ALBA", "BRIO")
    (number,) = {session.expect("35=AE|573=0")[527] for session in (faro, alba, brio)}
    assert "939=0" in report(brio, "ALBA", "BRIO", f"856=0|150=H|527={number}")
    alleged = alba.expect(f"35=AE|856=1|150=H|527={number}")[571]
    assert "939=0" in report(alba, "ALBA", "BRIO", f"856=2|572={alleged}")
    for session in (faro, alba, brio):
        session.expect(f"35=AE|573=0|150=H|487=1|527={number}")


def test_a_drop_copy_gets_its_firms_book_trades_without_the_other_side(market):
    nova, alba, brio, copy = market.log_on("NOVA", "ALBA", "BRIO", "NOVACOPY")
    cross(alba, brio, 1000, 100)
    fill = cross(alba, nova, 2000, 100)
    (trade,) = copy.drain()
    assert f"35=AE|527={fill[527]}|17={fill[17]}|828=0|552=1|54=1|11={fill[11]}|118={fill[118]}" in trade
    assert never_read(copy, "ALBA") and not nova.drain("35=AE")


def test_a_look_up_finds_the_firms_own_trades_by_day_instrument_and_number(market):
    alba, brio, cima, faro = market.log_on("ALBA", "BRIO", "CIMA", "FARO")
    cross(brio, cima, 1000, 100)
    cross(alba, brio, 1000, 100)
    report(alba, "ALBA", "ALBA")
    faro.order(SELL, 1000, 100, more=f"453=1|{party('ALBA')}")
    cima.order(BUY, 1000, 100)
    market.restart("2026-12-22T10:00")
    alba, faro = market.log_on("ALBA", "FARO")
    monday = "569=0|580=1|75=20261221"
    for member, criteria, numbers in (
        (alba, "569=0", []),
        (alba, monday, ["2", "3", "4"]),
        (alba, f"55=OB36|{monday}", ["2", "4"]),
        (alba, f"54=1|{monday}", ["3"]),
        (alba, f"17=T2S|{monday}", ["2"]),
        (alba, f"17=T1S|{monday}", []),
        (faro, monday, ["4"]),
    ):
        answer, found = look_up(member, criteria)
        assert (answer[748], [trade[527] for trade in found]) == (str(len(numbers)), numbers), criteria
    assert never_read(alba, "BRIO", "CIMA")
    assert "749=1|750=2" in look_up(alba, "569=0|55=NONE")[0] and "749=8|750=2" in look_up(alba, "569=4")[0]


def test_unanswered_reports_can_be_looked_up_after_a_restart_by_those_concerned(market):
    report(market.log_on("FARO"), "ALBA", "CIMA")
    market.restart()
    found = {code: look_up(market.log_on(code), "569=2")[1] for code in ("FARO", "ALBA", "BRIO", "CIMA")}
    assert [len(reports) for reports in found.values()] == [1, 1, 0, 1]
    assert "939=0" in report(market.members[-1], "ALBA", "CIMA", f"856=2|572={found['CIMA'][0][571]}")
