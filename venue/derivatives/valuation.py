"""What a series is worth now: its mark, and the model behind a theoretical price."""

from collections import defaultdict
from datetime import date
from fractions import Fraction
from math import exp, prod
from typing import NamedTuple

from venue.derivatives.bond_future import Deliverable, basket
from venue.derivatives.expiries import dividend_period
from venue.derivatives.records import Mark
from venue.derivatives.underlyings import Underlyings
from venue.floor import Floor
from venue.listing import Listing
from venue.market_day import MarketDay
from venue.pricing.options import Option
from venue.reference.instrument import Instrument, Product
from venue.reference.underlying import Kind
from venue.units import PRICE_SCALE, divide, nearest


class Model(NamedTuple):
    """An option as the market stands. Prices are in the engine's units."""

    option: Option
    underlying_price: float
    volatility: float

    def value(self, price_move: float = 0, volatility_move: float = 0) -> int:
        """The moves are fractions."""
        price, volatility = self.underlying_price * (1 + price_move), self.volatility * (1 + volatility_move)
        return round(self.option.value(price, volatility))


class Valuation:
    def __init__(self, floor: Floor, day: MarketDay, underlyings: Underlyings) -> None:
        self._floor = floor
        self._day = day
        self._underlyings = underlyings
        self.marks = floor.store.table("mark", Mark)
        self._futures: dict[tuple[str, date], list[Listing]] | None = None

    def mark(self, symbol: str) -> Mark:
        return self.marks.rows.get(symbol) or Mark()

    def change(self, symbol: str) -> Mark:
        """The mark, to be changed in place."""
        mark = self.mark(symbol)
        self.marks.put(symbol, mark)
        return mark

    def kind(self, terms: Instrument) -> Kind:
        return self._underlyings.parameters(terms.underlying or terms.symbol).kind

    def series_changed(self) -> None:
        self._futures = None

    def futures(self, underlying: str, expiry: date) -> list[Listing]:
        """On its price, for one expiry. The largest contract, which is the main one, comes first."""
        return self._futures_by_expiry().get((underlying, expiry), [])

    def price(self, listing: Listing) -> int | None:
        """As quoted: the settlement price that was given today, or else the last one, or else what there is."""
        mark, traded = self.mark(listing.symbol), listing.state.statistics.last_or(listing.state.last_traded)
        return next((each for each in (mark.given, mark.price, listing.reference, traded) if each is not None), None)

    def spot(self, code: str) -> int | None:
        """The underlying's price, for which its nearest future stands in while it has none."""
        price = self._underlyings.price(code)
        if price is None:
            expiries = sorted(day for name, day in self._futures_by_expiry() if name == code and day >= self._day.today)
            prices = (self.price(listing) for day in expiries for listing in self.futures(code, day))
            return next(filter(None, prices), None)
        return price

    def forward(self, code: str, expiry: date, spot: int | None = None) -> int | None:
        spot = spot or self.spot(code)
        if spot is None or self._underlyings.parameters(code).kind not in (Kind.INDEX, Kind.STOCK):
            return spot
        return round(spot * exp(self._carry(code) * self._years(expiry)))

    def compounded(self, price: int, expiry: date) -> int:
        """The forward of a price from which the dividends have been taken already."""
        return round(price * exp(self._rate * self._years(expiry)))

    def model(self, terms: Instrument, spot: int | None = None) -> Model | None:
        """An index option is on the future of its expiry (MEFF Contracts 3.2.1), and a stock option on the share."""
        code, carry = terms.underlying, self._carry(terms.underlying)
        if self._underlyings.parameters(code).kind is Kind.STOCK:
            price = spot or self.spot(code)
        else:
            prices = map(self.price, self.futures(code, terms.expiry))
            price, carry = next(filter(None, prices), None) or self.forward(code, terms.expiry, spot), 0.0
        if not price or not terms.strike:
            return None
        sign = 1 if terms.product is Product.CALL else -1
        option = Option(sign, bool(terms.american), terms.strike, self._years(terms.expiry), self._rate, carry)
        return Model(option, price, self.mark(terms.symbol).implied or self._underlyings.volatility(code))

    def theoretical(self, terms: Instrument) -> int | None:
        """To the series' tick. None for a contract whose price no underlying's implies."""
        kind, tick = self.kind(terms), terms.tick or 1
        if terms.is_option:
            model = self.model(terms)
            price = model and model.value()
        elif terms.is_derivative and kind in (Kind.INDEX, Kind.STOCK) and not terms.on_dividends:
            price = self.forward(terms.underlying, terms.expiry)
        else:
            return None
        return None if price is None else divide(price, tick) * tick

    def dividends(self, terms: Instrument) -> int:
        """What is known of a dividend future's period (MEFF Contracts 6.4)."""
        mark, (first, last) = self.mark(terms.symbol), dividend_period(terms.expiry)
        first = max(first, mark.carried_until or first)
        total = Fraction(mark.carried)
        for ex_date, paid in self._underlyings.state(terms.underlying).dividends.items():
            if first <= ex_date <= last and ex_date not in mark.carried_days:
                total += paid * prod(Fraction(new, old) for effective, new, old in mark.ratios if ex_date < effective)
        return nearest(total)

    def basket(self, future: Instrument) -> list[Deliverable]:
        bonds = (each.instrument for each in self._floor.listed_in(future.market) if not each.instrument.is_derivative)
        return basket(future, ((each, self._underlyings.parameters(each.symbol).monthly_turnover) for each in bonds))

    def cheapest(self, future: Instrument) -> tuple[int, Deliverable] | None:
        """The future's price that the cheapest bond to deliver implies, and that bond."""
        prices = ((self.price(self._floor.listings[bond.symbol]), bond) for bond in self.basket(future))
        return min(((bond.implied_price(price), bond) for price, bond in prices if price), default=None)

    def bond_value(self, listing: Listing, value_date: date, price: int | None = None) -> int | None:
        """In millionths of a cent for each euro of nominal, with the interest accrued by then."""
        price = self.price(listing) if price is None else price
        return None if price is None else listing.figures(price, PRICE_SCALE, value_date).net

    @property
    def _rate(self) -> float:
        return float(self._day.market.rules.interest_percent) / 100

    def _futures_by_expiry(self) -> dict[tuple[str, date], list[Listing]]:
        if self._futures is None:
            self._futures = defaultdict(list)
            listings = self._floor.listed_in(self._day.market.name)
            for listing in sorted(listings, key=lambda each: (-each.instrument.multiplier, each.symbol)):
                terms = listing.instrument
                is_on_price = terms.product is Product.FUTURE and not terms.on_dividends and not terms.load
                if is_on_price and not self.mark(terms.symbol).settled_early:
                    self._futures[terms.underlying, terms.expiry].append(listing)
        return self._futures

    def _carry(self, code: str) -> float:
        return self._rate - float(self._underlyings.parameters(code).dividend_yield) / 100

    def _years(self, expiry: date) -> float:
        return max(0, (expiry - self._day.today).days) / 365
