from tests.gateway.back_office.back_office import pick, report, rows, sell_buy_back, trade
from venue.model.amendment import CancelTrade

FIGURES = "open high low close trades volume cash"


def line(venue, symbol, names=FIGURES):
    [found] = pick([row for row in rows(venue, "summary") if row["symbol"] == symbol], names)
    return found


def test_prices_and_turnover_follow_the_standing_trades(venue):
    members = venue.log_on("ALBA", "BRIO")
    numbers = [trade(*members, price=price, symbol="PS46") for price in (47, 49, 46, 48, 50)]
    venue.execute(CancelTrade(numbers[-1], "error"))
    assert line(venue, "PS46") == ("47", "49", "46", "48", "4", "4000000", "1900000.00")  # a strip accrues nothing
    assert line(venue, "OB36") == ("", "", "", "", "0", "0", "0.00")


def test_a_sell_buy_back_makes_no_price(venue):
    sell_buy_back(venue.log_on("FARO"), "1010000", "1011000")
    assert line(venue, "RIOS33") == ("", "", "", "", "0", "0", "0.00")
    assert line(venue, "RIOS33", "buy_back_trades buy_back_volume buy_back_cash") == ("1", "1000000", "1010000.00")


def test_a_deferred_trade_shows_nowhere_until_its_volume_is_out(venue):
    untraded, faro = report(venue, "summary", "csv"), venue.log_on("FARO")
    for quantity in (700_000, 300_000):
        assert "939=0" in faro.report("ALBA", "BRIO", quantity, 48, "PS46", "856=0|852=N")
    assert report(venue, "summary", "csv") == untraded
    venue.move_clock("2026-12-22T10:00")
    venue.execute(CancelTrade(2, "never published"))
    venue.move_clock("2027-01-18T17:29")
    assert report(venue, "summary", "csv") == untraded
    venue.move_clock("2027-01-18T17:30")  # D+28
    assert line(venue, "PS46") == ("48", "48", "48", "48", "1", "700000", "336000.00")


def test_a_firms_summary_covers_its_markets(unstarted):
    unstarted.edit("participants", "CIMA", markets="MARF")
    unstarted.start()
    assert pick(rows(unstarted, "summary", "CIMA"), "symbol") == [("PG0628",), ("VELA31",)]
