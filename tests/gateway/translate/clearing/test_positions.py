import pytest

from tests.gateway.translate.clearing.asking import (
    FUTURE,
    MONDAY,
    OPTION,
    TUESDAY,
    amounts,
    end_day,
    guarantee_bonds,
    held,
    is_fixt,
    positions,
    quantities,
    trade,
)
from tests.support.member import party
from tests.venue.support import px
from venue.model.clearing.commands import DeclareDefault
from venue.model.clearing.derivatives import EnterPrices, PriceEntry, PriceKind


def test_two_days_of_a_future_across_a_restart(market):
    alba, nova = market.log_on("ALBA", "NOVA")
    trade(alba, nova, 10, 12000)
    (so_far,) = positions(nova)[1]
    assert "716=ITD|731=2|727=1" in so_far
    assert (quantities(so_far), amounts(so_far)) == ({"SOD": (0, 0), "TOT": (10, 0), "FIN": (10, 0)}, {"FMTM": 0})
    end_day(market, FIBXF7=12050)
    assert amounts(positions(alba)[1][0]) == {"FMTM": -10 * 50 * 10}

    market.restart("2026-12-22T09:30")  # before the margin call is due
    alba, nova = market.log_on("ALBA", "NOVA")
    trade(nova, alba, 4, 12080)
    end_day(market, "2026-12-22", FIBXF7=12020)
    ack, (report,) = positions(nova, TUESDAY)
    assert "728=0|729=0|727=1" in ack
    assert f"55={FUTURE}|167=FUT|231=10|1=00001|581=3|730=12020|731=1|734=12050|715={TUESDAY}" in report
    assert quantities(report) == {"SOD": (10, 0), "TOT": (0, 4), "FIN": (6, 0)}
    assert amounts(report) == {"FMTM": 4 * 30 * 10 - 6 * 30 * 10}
    assert amounts(positions(nova, MONDAY)[1][0]) == {"FMTM": 10 * 50 * 10}


def test_an_options_buyer_pays_the_premium(market):
    alba, nova = market.log_on("ALBA", "NOVA")
    trade(alba, nova, 3, 1.1, OPTION)
    end_day(market)
    assert [amounts(positions(each)[1][0]) for each in (alba, nova)] == [{"PREM": 330}, {"PREM": -330}]


def test_after_the_end_of_day_the_next_business_day_shows_what_it_starts_with(market):
    alba, nova = market.log_on("ALBA", "NOVA")
    trade(alba, nova, 2, 12000)
    end_day(market)
    assert quantities(positions(nova, TUESDAY)[1][0]) == {"SOD": (2, 0), "FIN": (2, 0)}


def test_filters_by_account_instrument_and_kind(market):
    alba, nova = market.log_on("ALBA", "NOVA")
    trade(alba, nova, 1, 12000)
    trade(alba, nova, 2, 12000, bought_in="00002")
    end_day(market)
    market.move_clock("2026-12-22T09:30")
    alba, nova = market.log_on("ALBA", "NOVA")
    trade(alba, nova, 3, 1.1, OPTION)

    def found(**how):
        return [(report[1], report[581], report[55]) for report in positions(nova, TUESDAY, **how)[1]]

    assert found() == [("00001", "3", OPTION), ("00001", "3", FUTURE), ("00002", "1", FUTURE)]
    assert found(account="00002") == [("00002", "1", FUTURE)]
    assert found(more=f"55={OPTION}") == found(kind=1) == [("00001", "3", OPTION)]
    assert found(more="55=FMIXF7") == found(kind=3) == []


@pytest.mark.parametrize("has_ended", [False, True])
def test_a_clearing_member_sees_the_accounts_that_it_clears_and_no_others(market, has_ended):
    alba, brio, cima, duna, copy = market.log_on("ALBA", "BRIO", "CIMA", "DUNA", "NOVACOPY")
    trade(cima, duna, 1, 12000)
    trade(cima, duna, 2, 12000, bought_in="00002")
    if has_ended:
        end_day(market)

    def seen(member, **how):
        return [(*report.all(448), report[1]) for report in positions(member, **how)[1]]

    assert seen(duna) == [("DUNA", "ALBA", "00001"), ("DUNA", "BRIO", "00002")]
    assert seen(alba, of=party("DUNA")) == seen(alba, of=party("ALBA", 4)) == [("DUNA", "ALBA", "00001")]
    assert seen(brio, of=party("DUNA")) == [("DUNA", "BRIO", "00002")]
    assert seen(alba) == seen(copy) == seen(copy, of=party("DUNA", 4)) == []
    asked = [(alba, "DUNA", "00002"), (alba, "DUNA", "99"), (alba, "NOBODY", "*"), (alba, "CIMA", "*")]
    refusals = [positions(member, account=account, of=party(firm)) for member, firm, account in asked]
    assert {(ack[728], ack[729], ack[58], len(reports)) for ack, reports in refusals} == {
        ("3", "2", "ALBA neither holds nor clears that account", 0)
    }
    assert "728=3" in positions(duna, of=party("ALBA"))[0]


def test_a_broker_and_a_market_data_session_have_no_positions_to_ask_for(market):
    faro, feed = market.log_on("FARO", "NOVAFEED")
    assert "728=3|729=2" in positions(faro, of=party("ALBA"))[0]
    feed.send("AN", f"710=N|724=0|453=1|{party('NOVA')}|1=*|581=3|715={MONDAY}|60=<now>")
    feed.expect("35=j|380=6|379=N")


@pytest.mark.parametrize(
    ("how", "codes", "words"),
    [
        ({}, "728=2|729=0|727=0", None),
        ({"day": 20261218}, "728=1|729=2", "no statement of 2026-12-18"),
        ({"day": 20270301}, "728=1|729=2", "today is 2026-12-21"),
        ({"account": "77"}, "728=1|729=2", "no account 77"),
        ({"more": "55=NOPE"}, "728=1|729=2", "symbol NOPE"),
        ({"more": "263=2"}, "728=1|729=2", "no live subscription"),
    ],
)
def test_an_answer_without_reports_says_why(market, how, codes, words):
    ack, reports = positions(market.log_on("NOVA"), **how)
    assert (codes in ack, reports) == (True, [])
    assert words in ack[58] if words else ack[58] is None


def test_a_subscription_reports_after_each_end_of_day_until_it_is_ended(market):
    alba, nova, copy = market.log_on("ALBA", "NOVA", "NOVACOPY")
    followed, ended = (positions(member, more="263=1")[0][710] for member in (copy, alba))
    alba.send("AN", f"710={ended}|724=0|263=2|453=1|{party('ALBA')}|1=*|581=3|715={MONDAY}|60=<now>")
    alba.expect(f"35=AO|710={ended}|728=0|729=0")
    trade(alba, nova, 1, 12000)
    end_day(market, FIBXF7=12010)
    ack, report = copy.drain(f"710={followed}|325=Y")
    assert ("35=AO|727=1" in ack, amounts(report)) == (True, {"FMTM": 100})
    assert alba.drain("35=AP") == nova.drain("35=AP") == []


def test_a_long_answer_comes_whole_before_the_next(market):
    alba, nova = market.log_on("ALBA", "NOVA")
    nova.send("x", "320=L|559=4|711=1|311=POWER")
    symbols = [symbol for fragment in nova.drain("35=y") for symbol in fragment.all(55)]
    for symbol in symbols:
        assert "939=0" in nova.report("NOVA", "NOVA", 1, 60, symbol, sides="1=00002")
        assert "939=0" in nova.report("NOVA", "NOVA", 1, 60, symbol, sides="1=00001")
    ack, reports = positions(nova)
    assert int(ack[727]) == len(reports) == len({report[721] for report in reports}) == 2 * len(symbols) > 100
    assert positions(alba)[1] == []


def test_a_repo_is_two_deliveries_with_their_cash(market, version):
    nova, alba = market.log_on("NOVA", "ALBA")
    guarantee_bonds(market, "NOVA", "ALBA")
    terms = "856=0|64=20261222|917=20261229", "921=1000000|922=1000400"
    assert "939=0" in nova.report("NOVA", "ALBA", 1_000_000, 100, "OB36", *terms)
    alleged = alba.expect("35=AE|856=1|917=20261229|921=1000000|922=1000400")
    alba.report(
        "NOVA", "ALBA", 1_000_000, 100, "OB36", terms[0].replace("856=0", f"856=2|572={alleged[571]}"), terms[1]
    )
    nova.expect("35=AE|573=0|48=XSLONJA04019|917=20261229|922=1000400")
    code = "SETL" if is_fixt(version) else "VADJ"
    legs = [(report[743], quantities(report)["FIN"], amounts(report)) for report in positions(nova)[1]]
    assert legs == [("20261222", (0, 1_000_000), {code: 1_000_000}), ("20261229", (1_000_000, 0), {code: -1_000_400})]


def test_a_corrected_final_price_reaches_market_data_and_the_next_days_cash(market):
    market.move_clock("2027-01-15T10:00")
    alba, nova, feed = market.log_on("ALBA", "NOVA", "NOVAFEED")
    trade(alba, nova, 2, 12000)
    feed.send("V", f"262=V|263=1|264=0|265=1|267=1|269=6|146=1|55={FUTURE}")
    feed.expect("35=W|262=V")
    end_day(market, "2027-01-15", FIBXF7=12100)
    feed.expect("35=X|269=6|270=12100|272=20270115")
    market.execute(EnterPrices((PriceEntry(PriceKind.SETTLEMENT, FUTURE, px(12010)),)))
    feed.expect("35=X|279=1|269=6|270=12010|272=20270115")
    market.move_clock("2027-01-18T23:00")
    (report,) = positions(market.log_on("NOVA"), 20270118)[1]
    assert (amounts(report)["CRES"], report[58]) == (2 * 10 * -90, "correction -1800.00")


def test_a_defaulters_delivery_is_held_and_the_other_sides_settles(market):
    guarantee_bonds(market, "ALBA", "NOVA")
    assert "939=0" in market.log_on("FARO").report("ALBA", "NOVA", 5000, 100, "OB36", "856=0|64=20261222")
    market.execute(DeclareDefault("NOVA", "insolvent"))
    market.move_clock("2026-12-23T10:00")
    alba, nova = market.log_on("ALBA", "NOVA")
    (report,) = positions(nova, 20261223, more="55=OB36")[1]
    assert (quantities(report)["FIN"], report[743], report[58]) == ((5000, 0), "20261222", "on hold: default")
    assert positions(alba, 20261223, more="55=OB36")[1] == []


def test_a_series_that_has_been_forgotten_is_still_in_its_statements_and_trades(market):
    alba, nova = market.log_on("ALBA", "NOVA")
    fill = trade(alba, nova, 2, 12000)
    end_day(market, FIBXF7=12010)
    market.move_clock("2027-01-15T18:00")
    end_day(market, "2027-01-15", FIBXF7=12100)
    market.move_clock("2027-01-25T10:00")
    nova = market.log_on("NOVA")
    assert "103=1" in nova.order(1, 1, 12000, FUTURE)
    assert held(nova, FUTURE, day=20270115) == (0, 0)
    assert amounts(positions(nova, MONDAY, more=f"55={FUTURE}")[1][0]) == {"FMTM": 2 * 10 * 10}
    nova.send("AD", f"568=D|569=0|55={FUTURE}|580=1|75={MONDAY}")
    nova.expect(f"35=AE|568=D|527={fill[527]}|55={FUTURE}")
    nova.send("H", f"11={fill[11]}|37={fill[37]}|55={FUTURE}|54=1")
    nova.expect("35=8|150=I")


def test_a_venue_without_a_clearing_house_does_not_take_the_request(venue):
    nova = venue.log_on("NOVA")
    nova.send("AN", f"710=N|724=0|453=1|{party('NOVA')}|1=*|581=3|715={MONDAY}|60=<now>")
    nova.expect("35=j|380=3")


def test_a_date_that_does_not_exist_is_rejected(market):
    nova = market.log_on("NOVA")
    nova.send("AN", f"710=N|724=0|453=1|{party('NOVA')}|1=*|581=3|715=20261341|60=<now>")
    nova.expect("35=3|371=715")
