"""Derivatives in reference data, market data and bilateral reports, and series on request."""

import pytest
from stdnum import cfi

from tests.gateway.translate.clearing.asking import FUTURE, OPTION, define, end_day, held, is_fixt, trade
from tests.support.member import BUY, SELL, party

POWER = "FBASE-2027M02"


def listed(member, more=""):
    member.send("x", f"320=L|559=4|{more}")
    return {entry[55]: entry for fragment in member.drain("35=y") for entry in fragment.entries(55)}


def delivery(first, last):
    return f"864=2|865=99|866={first}|868=FIRST_DELIVERY|865=99|866={last}|868=LAST_DELIVERY"


def test_each_cfi_code_is_one_of_iso_10962(market):
    codes = {entry[461] for entry in listed(market.log_on("NOVAFEED")).values() if entry[461]}
    assert {cfi.info(code)["category"] for code in codes} >= {"Futures", "Listed options", "Swaps"}


def test_the_security_list_gives_each_contracts_terms(market, version):
    entries = listed(market.log_on("NOVAFEED"))
    assert "167=FUT|461=FFICSX|200=202701|541=20270115|231=10|311=IBEX35" in entries[FUTURE]
    assert "167=OPT|461=OCASPS|201=1|202=24|231=100|311=VELA|58=American call on VELA at 24" in entries[OPTION]
    assert "461=OPEICS|201=0|202=12000|231=1" in entries["PIBX12000F7"]
    assert "461=FFDPSX|541=20270310" in entries["FB10H7"]
    assert "461=FFVCSX|762=DIVIDEND" in entries["FVELAZ7D"]
    assert f"461=FCHCSX|762=BASE|200=202702|231={28 * 24}|866=20270201|866=20270228" in entries[POWER]
    swap, option = entries["SPEAK-2027M02"], entries[OPTION]
    in_fixt = ("CMDTYSWAP", "1", "P") if is_fixt(version) else (None, None, None)
    assert (swap[461], swap[167], option[1194], option[1193]) == ("STJCXC", *in_fixt)
    assert (entries[FUTURE][48], entries[FUTURE][22], entries["OB36"][22], entries["OB36"][167]) == (
        None,
        None,
        "4",
        None,
    )


def test_the_security_list_of_one_underlying(market):
    assert list(listed(market.log_on("NOVA"), "711=1|311=BONO10")) == ["FB10H7", "FB10M7", "FB10U7"]


def test_a_series_on_request_trades_and_outlives_a_restart(market):
    alba, nova, feed = market.log_on("ALBA", "NOVA", "NOVAFEED")
    terms = "167=OPT|541=20270128|201=0|202=24.37|711=1|311=VELA"
    assert "323=6" in define(feed, terms)
    series = define(nova, terms)
    assert "323=1|461=OPASPN|541=20270128|202=24.37" in series
    assert define(feed, terms)[55] == define(alba, terms)[55] == series[55]
    market.restart()
    alba, nova = market.log_on("ALBA", "NOVA")
    assert "202=24.37" in define(nova, f"55={series[55]}", kind=0)
    nova.report("NOVA", "ALBA", 1, 0.7, series[55])
    alba.report("NOVA", "ALBA", 1, 0.7, series[55], f"856=2|572={alba.expect('35=AE|856=1')[571]}")
    fill = nova.expect("35=AE|573=0")
    assert (fill[118], fill[48], fill[22]) == ("70.00", None, None)


@pytest.mark.parametrize(
    ("terms", "answer"),
    [
        ("167=FUT|541=20270115|231=1|711=1|311=IBEX35", "55=FMIXF7"),
        ("461=OCESCX|541=20270115|202=24|711=1|311=VELA", "461=OCESCN"),
        ("461=FFSCXX|541=20270115|711=1|311=RIOS", "55=FRIOSF7C"),
        ("167=FUT|762=DIVIDEND|541=20271217|711=1|311=VELA", "55=FVELAZ7D"),
        (f"167=FUT|762=PEAK|{delivery(20270601, 20270630)}|711=1|311=POWER", f"55=FPEAK-2027M06|231={22 * 12}"),
        (f"461=STXXXX|762=BASE|{delivery(20270303, 20270303)}|711=1|311=POWER", "55=SBASE-20270303|231=24"),
    ],
)
def test_each_kind_of_contract_can_be_asked_for(market, terms, answer):
    assert f"323=1|{answer}" in define(market.log_on("NOVA"), terms)


@pytest.mark.parametrize("version", ["FIX.5.0SP2"])
def test_fix_5_has_its_own_fields_for_style_settlement_and_delivery(market):
    nova = market.log_on("NOVA")
    assert "461=OCESCN" in define(nova, "167=OPT|541=20270115|202=24|1193=C|1194=0|201=1|711=1|311=VELA")
    days = "864=2|865=13|866=20270303|865=14|866=20270303"
    assert "55=SBASE-20270303" in define(nova, f"167=CMDTYSWAP|762=BASE|{days}|711=1|311=POWER")


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ("167=FUT|541=20270115", "one underlying"),
        ("167=FUT|541=20270115|711=1|311=NOPE", "NOPE"),
        ("167=OPT|541=20270115|202=24|711=1|311=VELA", "PutOrCall"),
        ("461=OPXXXX|167=FUT|541=20270115|711=1|311=VELA", "one kind of contract"),
        ("461=OCBXXX|541=20270115|202=24|711=1|311=VELA", "American or European"),
        ("167=FUT|541=20270116|711=1|311=VELA", "business day"),
        ("167=FUT|762=NIGHT|711=1|311=POWER", "SecuritySubType"),
        ("167=FUT|762=BASE|711=1|311=POWER", "days of delivery"),
    ],
)
def test_a_refused_request_names_its_cause(market, terms, words):
    refusal = define(market.log_on("NOVA"), terms)
    assert refusal[323] in ("5", "6")
    assert words in refusal[58]


def test_market_data_has_the_settlement_price_and_the_open_interest(market):
    alba, nova, feed = market.log_on("ALBA", "NOVA", "NOVAFEED")
    feed.send("V", f"262=V|263=1|264=0|265=1|267=2|269=6|269=C|146=1|55={FUTURE}")
    feed.expect("35=W|268=1|269=C|271=0")
    trade(alba, nova, 7, 12000)
    feed.expect("35=X|279=1|269=C|271=7")
    end_day(market, FIBXF7=12050)
    feed.expect("35=X|279=0|269=6|270=12050|272=20261221")


def test_the_opening_auction_shows_its_status_and_what_would_trade(configured):
    configured.clock = "2026-12-21T08:56"
    configured.start()
    alba, nova, feed = configured.log_on("ALBA", "NOVA", "NOVAFEED")
    alba.order(SELL, 3, 12000, FUTURE)
    nova.order(BUY, 5, 12000, FUTURE)
    feed.send("e", f"324=S|55={FUTURE}|263=1")
    feed.expect("35=f|326=21")
    feed.send("V", f"262=V|263=1|264=0|265=1|267=3|269=0|269=1|269=2|146=1|55={FUTURE}")
    book = feed.expect("35=W").entries(269)
    assert [(entry[269], entry[270], entry[271]) for entry in book] == [("0", "12000", "5"), ("1", "12000", "3")]
    configured.move_clock("2026-12-21T09:00:01")
    feed.expect("35=f|326=17|325=Y")
    feed.expect("35=X|269=2|270=12000|271=3")


def test_subscriptions_outlast_a_series_that_expires_and_is_forgotten(configured):
    configured.edit("sessions", "NOVAFEED", reset="never")
    configured.start()
    feed = configured.log_on("NOVAFEED")
    assert "FIBXJ7" not in listed(feed)
    requests = ("V", f"262=V|263=1|264=0|265=1|267=2|269=6|269=C|146=1|55={FUTURE}"), ("e", f"324=S|263=1|55={FUTURE}")
    for request in requests:
        feed.send(*request)
    feed.drain()
    configured.move_clock("2027-01-25T10:00")
    assert [status[326] for status in feed.drain("35=f")][-1] == "18"
    symbols = listed(feed)
    assert ("FIBXJ7" in symbols, FUTURE in symbols) == (True, False)
    for kind, body in requests:
        feed.send(kind, body.replace("263=1", "263=2"))
    assert feed.drain() == []


def test_a_pre_arranged_trade_in_a_future_has_no_cash_to_settle(market):
    alba, nova = market.log_on("ALBA", "NOVA")
    assert "939=0" in nova.report("NOVA", "ALBA", 50, 12000, FUTURE)
    alba.report("NOVA", "ALBA", 50, 12000, FUTURE, f"856=2|572={alba.expect('35=AE|856=1')[571]}")
    registered = nova.expect(f"35=AE|573=0|55={FUTURE}|32=50|30=XMRV")
    assert (registered[118], registered[48], held(nova, FUTURE)) == (None, None, (0, 50))


def test_market_data_counts_a_pre_arranged_trade_but_keeps_the_books_last_price(market):
    alba, faro, nova, feed = market.log_on("ALBA", "FARO", "NOVA", "NOVAFEED")
    trade(alba, nova, 7, 12000)
    feed.send("V", f"262=V|263=1|264=0|265=1|267=2|269=2|269=B|146=1|55={FUTURE}")
    feed.expect("35=W")
    faro.report("NOVA", "ALBA", 50, 12100, FUTURE)
    printed, volume = feed.expect("35=X").entries(279)
    assert (printed[270], printed[58], volume[271]) == ("12100", "XMRV AGREED_PRICE", "57")
    feed.send("V", f"262=W|263=0|264=0|267=2|269=2|269=7|146=1|55={FUTURE}")
    assert [entry[270] for entry in feed.expect("35=W").entries(269)] == ["12000", "12000"]


@pytest.mark.parametrize(("buyer", "bought_in"), [("ALBA", "00002"), ("NOVA", "00001")])
def test_a_brokers_power_trade_is_accepted_by_the_seller_and_then_the_buyer(market, buyer, bought_in):
    alba, faro, nova = market.log_on("ALBA", "FARO", "NOVA")
    buying = alba if buyer == "ALBA" else nova

    def accept(member, sellers="", buyers=""):
        alleged = member.expect(f"35=AE|856=1|573=1|55={POWER}")
        assert alba.drain("35=AE") == []
        member.send(
            "AE",
            f"571=A{alleged[571]}|856=2|572={alleged[571]}|570=N|55={POWER}|32=5|31=61.5|75=20261221|60=<now>|552=2"
            f"|54=2|37=NONE|453=1|{party('NOVA')}|{sellers}|54=1|37=NONE|453=1|{party(buyer)}|{buyers}",
        )
        member.expect("35=AR|939=0")

    report = faro.report("NOVA", buyer, 5, 61.5, POWER)
    accept(nova, sellers="1=00002")
    accept(buying, buyers=f"1={bought_in}")
    faro.expect(f"35=AE|573=0|572={report[571]}")
    nova.expect("35=AE|573=0|31=61.5|1=00002")
    assert (held(nova, POWER, "00002"), held(buying, POWER, bought_in)) == ((0, 5), (5, 0))
