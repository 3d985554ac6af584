"""Whatever the check lets through must start, trade, and get through its ends of day and expiries."""

from contextlib import suppress
from itertools import product
from random import Random

import pytest

from gateway.app.embedded import EmbeddedVenue
from gateway.config import ConfigError
from tests.gateway.config.test_clearing import CALL, FUTURE, Meff
from tests.venue.support import BUY, SELL, Bench, Journal, trader
from venue.common.refusal import Refusal
from venue.common.units import PRICE_SCALE
from venue.model.bilateral import AnswerReport, ReportTrade, Terms
from venue.model.clearing.commands import MoveCollateral
from venue.model.clearing.derivatives import EnterPrices, PriceEntry, PriceKind
from venue.model.clearing.records import CollateralAccount, Purpose
from venue.model.clearing.statement import END_OF_DAY
from venue.model.inputs import VenueLimits
from venue.model.order_commands import NewOrder
from venue.reference.underlying import Group

SERIES = (
    FUTURE | {"reference_price": "12000"},
    CALL | {"product": "PUT", "reference_price": "200"},
    FUTURE | {"symbol": "FSAN", "underlying": "SAN", "multiplier": "100", "reference_price": "4.5"},
    CALL | {"symbol": "CSAN", "underlying": "SAN", "multiplier": "100", "strike": "4.25", "reference_price": "0.3"},
    FUTURE | {"symbol": "BONO", "underlying": "BONO10", "multiplier": "1000", "reference_price": "123"},
)
PRICES = "", "0.000001", "0.04", "999999"
DAYS = "", "2020-01-01", "2027-01-13", "2027-01-14", "2027-01-16", "2299-12-31"
FIRMS = "", "ALBA", "CIMA", "DUNA", "FARO", "CIMA ALBA"
SHARES = "", "0", "0.001", "99.99"
CELLS = {
    "instruments": {
        "product": ("FUTURE", "CALL", "PUT", "BO", "LT"),
        "underlying": ("IBEX35", "IBEXDIV", "BONO10", "VELA", "FIBXF7"),
        "symbol": ("FIBXF7", "FIBXG7", "FBASE-2027M02", "EUR"),
        "multiplier": ("", "1", "1000000"),
        "lot": ("", "7", "1000000"),
        "style": ("american", "european"),
        "settlement": ("cash", "physical"),
        "on_dividends": ("yes",),
        "quoted": ("dirty", "yield"),
        "floating": ("yes",),
        "pool_factor": ("0.5",),
        "coupon": ("", "100"),
        **dict.fromkeys(("tick", "strike", "reference_price"), PRICES),
        **dict.fromkeys(("maturity_date", "last_trading_date", "trading_from", "issue_date", "admission_date"), DAYS),
    },
    "underlyings": {
        "code": ("SAN", "OB36", "FIBXF7"),
        "kind": ("", "index", "dividend-index", "notional-bond", "power"),
        "lists": ("",),
        "price": PRICES,
        "volatility": ("1", "500"),
        "position_limit": ("1",),
        "short_option_minimum": SHARES,
        **dict.fromkeys(("dividend_yield", "price_scan", "volatility_scan", "spread_charge", "haircut"), SHARES),
    },
    "participants": {
        "role": ("member", "broker"),
        "markets": ("", "MEFF", "MEFF:clearing", "MEFF:maker"),
        "clears_through": FIRMS,
        "groups": (",", "energy", "financial"),
        "risk_limit": ("0",),
    },
    "accounts": {
        "participant": FIRMS,
        "clearer": FIRMS,
        "capacity": ("P", "A", "E"),
        "kind": ("", "own", "daily", "individual", "unsegregated"),
    },
}
KEYS = {
    "interest_percent": (-10, 0, 50),
    "end_of_day": ("'00:00'", "'23:59:59'"),
    "margin_call_due": ("'00:00'",),
    "closes": ("'23:59:59'",),
    "calendar": ("'every-day'",),
    "settlement_calendar": ("'every-day'",),
    "timezone": ("'Asia/Tokyo'",),
    "holidays": ("[2027-01-15]",),
    "settlement_days": (3, 366),
    "share_settlement_days": (0, 366),
    "bill_settlement_days": (0,),
    "longest_expiry_years": (0,),
    "band_percent": ("false", 100),
    "pre_market": ("false",),
    "matches_from": ("'11:00'",),
    "risk_limit": (0,),
    "intraday_call_above": (0,),
    "closing_window_minutes": (0, 1440),
    "groups.fixed-income.guarantees_first": ("false",),
    "groups.financial.price_setting_size": (1,),
    "review_panel": (5,),
    "statistics_hours": (2,),
    "screen_minimum": (1000,),
    "families.ibex-future.tick": (0.000001, 999999),
    "families.ibex-option.tick": (999999,),
    "families.ibex-future.months": (0,),
    "families.bono-future.months": (2,),
    "families.dividend-future.months": (2,),
    "families.base-future.weeks": (0, 9),
    "groups.financial.fund_minimum": (0,),
    **dict.fromkeys(("own_account_only", "net_settlement", "one_settlement_account", "odd_lots"), ("true",)),
}


class Configured(Bench):
    def __init__(self, directory):
        self.market, self.directory = directory.markets["MEFF"], directory
        self.journal, self.events = Journal(), []
        self._limits, self._serial = VenueLimits(), iter(range(10**9))
        self._start(self.time("2027-01-12T12:00"))

    def attempt(self, command):
        with suppress(Refusal):
            self._commit(self.venue.execute(command))

    def deposit_widely(self):
        for member, group in product(self.venue.clearing.members.everyone(), Group):
            for purpose in (Purpose.POSITION, Purpose.INDIVIDUAL, Purpose.FUND):
                self.attempt(MoveCollateral(CollateralAccount(member.code, purpose, group), 10**12))

    def trade_widely(self, random):
        context, firms = self.venue.context, list(self.directory.participants.values())
        others = random.sample(sorted(context.listings.by_symbol), min(25, len(context.listings.by_symbol)))
        for listing in map(context.listings.by_symbol.get, [*self.directory.instruments, *others]):
            price = max(1, (listing.reference or 50 * PRICE_SCALE) // listing.tick) * listing.tick
            seller, buyer = random.sample(firms, 2)
            for firm, side in ((seller, SELL), (buyer, BUY)):
                order = trader(firm.code), self.own_id(), listing.symbol, side, listing.lot, price
                self.attempt(NewOrder(*order, account=random.choice([*firm.accounts, ""])))
            terms = Terms(listing.symbol, listing.lot, price, seller.code, buyer.code)
            self.attempt(ReportTrade(trader(seller.code), self.own_id(), terms))
            for report in list(self.venue.trading.bilateral.pending()):
                self.attempt(AnswerReport(trader(buyer.code), self.own_id(), report.id, report.terms))

    def enter_closes(self):
        for code in self.venue.clearing.underlyings.by_code:
            price = self.venue.clearing.valuation.spot(code) or PRICE_SCALE
            self.attempt(EnterPrices((PriceEntry(PriceKind.CLOSE, code, price),)))


def unusual(path, random):
    """The sample with listed series, and with as many odd cells and keys as the check accepts."""
    folder, keys = Meff(path), {}
    for cells in SERIES:
        folder.list(**cells)
    for _ in range(30):
        table, before = random.choice([*CELLS, "instruments", "venue"]), {f: f.read_bytes() for f in path.iterdir()}
        tried = dict(keys)
        if table == "venue":
            key = random.choice(list(KEYS))
            tried[key] = random.choice(KEYS[key])
            folder.keys("\n".join(f"{key} = {value}" for key, value in tried.items()))
        else:
            column, row = random.choice(list(CELLS[table])), 2 + random.randrange(len(folder.rows(table)))
            folder.set(table, row, **{column: random.choice(CELLS[table][column])})
        try:
            folder.load()
            keys = tried
        except ConfigError:
            for file, content in before.items():
                file.write_bytes(content)
    return folder


@pytest.mark.parametrize("seed", range(6))
def test_an_unusual_configuration_gets_through_an_expiry(tmp_path, seed):
    random = Random(seed)
    bench = Configured(unusual(tmp_path / "config", random).load().directory)
    bench.deposit_widely()
    for day in (13, 14, 15, 18):
        bench.trade_widely(random)
        bench.enter_closes()
        bench.move_to(f"2027-01-{day}T12:00")
    bench.restart("2027-01-19T12:00")
    assert bench.trades and len(bench.notes(END_OF_DAY)) >= 4


def test_series_without_underlyings_csv_end_their_days_in_a_running_venue(tmp_path):
    folder = Meff(tmp_path / "config")
    folder.forget_underlyings()
    for cells in SERIES:
        folder.list(**cells)
    with EmbeddedVenue(folder.path, tmp_path / "data", "2027-01-14T10:00") as venue:
        venue.move_clock("2027-01-18T23:00")
        assert str(venue._engine.core.venue.clearing.end_of_day.last_day) == "2027-01-18"
