"""What a series is worth now: its mark, and the model behind a theoretical price."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from fractions import Fraction
from math import exp, prod
from typing import NamedTuple

from venue.common.units import CENT, PRICE_LIMIT, PRICE_SCALE, divide, nearest
from venue.derivatives.underlyings import Underlyings
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.clearing.derivatives import Evidence, Level, Mark
from venue.pricing.bond_future import Deliverable, basket
from venue.pricing.options import Option
from venue.reference.expiries import dividend_period
from venue.reference.instrument import Instrument, Product
from venue.reference.series_terms import cascades, in_turn, on_tick, period_of
from venue.reference.underlying import Kind

_Index = dict[str, dict[date, list[Listing]]]  # futures, by underlying and expiry


class Model(NamedTuple):
    """An option as the market stands. Prices are in the engine's units."""

    option: Option
    underlying_price: float
    volatility: float

    def value(self, price_move: float = 0, volatility_move: float = 0) -> int:
        """The moves are fractions."""
        price, volatility = self.underlying_price * (1 + price_move), self.volatility * (1 + volatility_move)
        return round(self.option.value(price, volatility))

    def least(self) -> int:
        """Its value with no volatility: below that it could be bought, and hedged, for a sure profit."""
        return round(self.option.value(self.underlying_price, 0))


class Valuation:
    def __init__(self, context: VenueContext, day: MarketDay, underlyings: Underlyings) -> None:
        self._context = context
        self._day = day
        self._underlyings = underlyings
        self.marks = context.store.table("mark", Mark)
        self.levels = context.store.table("level", Level)  # by underlying
        self.evidence = context.store.table("price evidence", Evidence)  # by symbol, until the end of the day
        self.on_move: list[Callable[[str, str], None]] = []  # with what `moved` is given
        self._index: _Index | None = None
        self._as_of: date | None = None

    def mark(self, symbol: str) -> Mark:
        return self.marks.rows.get(symbol) or Mark()

    def change(self, symbol: str) -> Mark:
        """The mark, to be changed in place."""
        mark = self.mark(symbol)
        self.marks.put(symbol, mark)
        return mark

    def moved(self, code: str, only: str = "") -> None:
        """An underlying or a bond has a new price; or, with its symbol, only one series on it."""
        for hook in self.on_move:
            hook(code, only)

    @contextmanager
    def as_of(self, day: date) -> Iterator[None]:
        """To work out that day's prices again."""
        self._as_of = day
        try:
            yield
        finally:
            self._as_of = None

    def kind(self, terms: Instrument) -> Kind:
        return self._underlyings.parameters(terms.underlying or terms.symbol).kind

    def follows_level(self, terms: Instrument) -> bool:
        """It is a future or an option on the price of an index or a share."""
        return terms.is_derivative and not terms.on_dividends and self.kind(terms) in (Kind.INDEX, Kind.STOCK)

    def series_changed(self) -> None:
        self._index = None

    def futures(self, underlying: str, expiry: date) -> list[Listing]:
        """On its price, for one expiry. The largest contract, which is the main one, comes first."""
        return self.futures_by_expiry(underlying).get(expiry, [])

    def futures_by_expiry(self, underlying: str) -> dict[date, list[Listing]]:
        """The nearest first."""
        if self._index is None:
            self._index = {}
            listings = self._context.listings.in_market(self._day.market.name)
            for listing in sorted(listings, key=lambda each: in_turn(each.instrument)):
                terms = listing.instrument
                is_on_price = terms.product is Product.FUTURE and not terms.on_dividends and not terms.load
                if is_on_price and not self.mark(terms.symbol).settled_early:
                    self._index.setdefault(terms.underlying, {}).setdefault(terms.expiry, []).append(listing)
        return self._index.get(underlying, {})

    def sharing_a_price(self, listing: Listing) -> list[Listing]:
        """An index's futures of one expiry all have the main one's, which comes first (MEFF Contracts 2.3.1.2)."""
        terms = listing.instrument
        futures = self.futures(terms.underlying, terms.expiry)
        return futures if listing in futures and self.kind(terms) is Kind.INDEX else [listing]

    # Prices, as quoted

    def price(self, listing: Listing) -> int | None:
        """What margin uses: the price that was given for today, or else the market's now, or else the last one."""
        listing = self.sharing_a_price(listing)[0]
        terms, mark = listing.instrument, self.mark(listing.symbol)
        if mark.is_final:
            return mark.price
        if (given := self.given(listing)) is not None:
            model = self.model(terms) if terms.is_option and not self._stands_still(terms) else None
            return max(given, model.least()) if model else given
        now = None if self._stands_still(terms) else self._price_now(listing, mark)
        return self.last_settled(listing) if now is None else now

    def lowest_price(self, terms: Instrument) -> int:
        if terms.load:
            return 1 - PRICE_LIMIT
        may_be_nothing = terms.is_option or terms.on_dividends or self.kind(terms) is Kind.DIVIDEND_INDEX
        return 0 if may_be_nothing else 1

    def given(self, listing: Listing) -> int | None:
        prices = (self.mark(each.symbol).given for each in self.sharing_a_price(listing))
        return next((price for price in prices if price is not None), None)

    def last_settled(self, listing: Listing) -> int | None:
        """Or else the configured price. A series that has never had either is margined at its last trade."""
        known = self.mark(listing.symbol).price, listing.reference, listing.state.last_traded
        return next((each for each in known if each is not None), None)

    def basis(self, terms: Instrument) -> tuple[float, ...] | None:
        """What a series' price rests on. While that has not changed, its settlement price stands."""
        if terms.is_option:
            model = self.model(terms)
            return model and (model.underlying_price, model.volatility)
        level = self.levels.rows.get(terms.underlying) if self.follows_level(terms) else None
        return (level.price,) if level else None

    def undelivered(self, listing: Listing) -> tuple[int | None, int]:
        """Of a power contract: the price of the hours that are not known yet, and how many they are."""
        mark, hours, known = self.mark(listing.symbol), listing.instrument.multiplier, self._known_hours(listing)
        left = hours - len(known)
        if mark.given is not None and left:
            return divide(mark.given * hours - sum(known), left), left
        prices = self._last_traded(listing), mark.undelivered, self.last_settled(listing)
        return next((each for each in prices if each is not None), None), left

    def with_known_hours(self, listing: Listing) -> int | None:
        """A swap in delivery: its known hours at their prices, and the rest at its own (MEFF Energy 2.3.2.2, 2.10)."""
        known = self._known_hours(listing)
        if not known:
            return None
        price, left = self.undelivered(listing)
        rest = divide(sum(known), len(known)) if price is None else price
        return divide(sum(known) + left * rest, listing.instrument.multiplier * CENT) * CENT

    def spot(self, code: str) -> int | None:
        """Where an underlying stands. Its nearest future stands in while nothing else is known."""
        if level := self.levels.rows.get(code):
            return level.price
        price = self._underlyings.price(code)
        if price is None:
            alive = (each for day, each in self.futures_by_expiry(code).items() if day >= self._today)
            return next(filter(None, (self.last_settled(listing) for each in alive for listing in each)), None)
        return price

    def forward(self, code: str, expiry: date, spot: int | None = None) -> int | None:
        spot = spot or self.spot(code)
        if spot is None or self._underlyings.parameters(code).kind not in (Kind.INDEX, Kind.STOCK):
            return spot
        dividends, growth = self._carry_to(code, expiry)
        return max(1, round((spot - dividends) * growth))

    def implied_spot(self, future: Instrument, price: int) -> int:
        """The underlying's price whose forward that is."""
        dividends, growth = self._carry_to(future.underlying, future.expiry)
        return round(price / growth) + dividends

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
        evidence = self.evidence.rows.get(terms.symbol)
        implied = (evidence and evidence.volatility) or self.mark(terms.symbol).implied
        return Model(option, price, implied or self._underlyings.volatility(code))

    def theoretical(self, terms: Instrument) -> int | None:
        """To the series' tick. None for a contract whose price no underlying's implies."""
        if terms.is_option:
            model = self.model(terms)
            price = model and model.value()
        elif self.follows_level(terms):
            price = self.forward(terms.underlying, terms.expiry)
        else:
            return None
        return None if price is None else on_tick(price, terms)

    def dividends(self, terms: Instrument, before: date = date.max) -> int:
        """What is known of a dividend future's period (MEFF Contracts 6.4)."""
        mark, (first, last) = self.mark(terms.symbol), dividend_period(terms.expiry)
        first = max(first, mark.carried_until or first)
        total, state = Fraction(mark.carried), self._underlyings.state(terms.underlying)
        ratios = mark.ratios if mark.ratios or mark.carried_until else state.ratios  # it was listed after them
        for ex_date, paid in state.dividends.items():
            if first <= ex_date <= last and ex_date < before and ex_date not in mark.carried_days:
                total += paid * prod(Fraction(new, old) for effective, new, old in ratios if ex_date < effective)
        return nearest(total)

    def basket(self, future: Instrument) -> list[Deliverable]:
        bonds = (
            each.instrument
            for each in self._context.listings.in_market(future.market)
            if not each.instrument.is_derivative
        )
        return basket(future, ((each, self._underlyings.parameters(each.symbol).monthly_turnover) for each in bonds))

    def cheapest(self, future: Instrument) -> tuple[int, Deliverable] | None:
        """The future's price that the cheapest bond to deliver implies, and that bond."""
        prices = ((self.price(self._context.listings.by_symbol[bond.symbol]), bond) for bond in self.basket(future))
        return min(((bond.implied_price(price), bond) for price, bond in prices if price), default=None)

    def bond_value(self, listing: Listing, value_date: date, price: int | None = None) -> int | None:
        """In millionths of a cent for each euro of nominal, with the interest accrued by then."""
        price = self.price(listing) if price is None else price
        return None if price is None else listing.figures(price, PRICE_SCALE, value_date).net

    @property
    def _today(self) -> date:
        return self._as_of or self._day.today

    @property
    def _rate(self) -> float:
        return float(self._day.market.rules.interest_percent) / 100

    def _stands_still(self, terms: Instrument) -> bool:
        """It waits for a final price of an earlier day, or for an adjustment without which no new price fits it."""
        has_expired = self._today > terms.expiry
        return self.follows_level(terms) and (
            has_expired or bool(self._underlyings.state(terms.underlying).action_overdue)
        )

    def _price_now(self, listing: Listing, mark: Mark) -> int | None:
        """None where nothing has happened since its last settlement price."""
        terms = listing.instrument
        if not self.follows_level(terms):
            prices = mark.provisional, self.with_known_hours(listing), self._last_traded(listing)
            return next((each for each in prices if each is not None), None)
        if not terms.is_option and (spot := self._spot_of_given(terms)):
            return on_tick(self.forward(terms.underlying, terms.expiry, spot) or 0, terms)
        has_news = mark.basis or terms.underlying in self.levels.rows or self._last_traded(listing) is not None
        return self.theoretical(terms) if has_news and self.basis(terms) not in (None, mark.basis) else None

    def _spot_of_given(self, future: Instrument) -> int | None:
        """What the price that was given to the closest earlier expiry implies."""
        for expiry, listings in reversed(self.futures_by_expiry(future.underlying).items()):
            if self._today <= expiry < future.expiry and (given := self.given(listings[0])):
                return self.implied_spot(listings[0].instrument, given)
        return None

    def _last_traded(self, listing: Listing) -> int | None:
        evidence = self.evidence.rows.get(listing.symbol)
        return evidence.last_price if evidence else None

    def _known_hours(self, listing: Listing) -> list[int]:
        terms = listing.instrument
        if terms.load is None or cascades(terms):
            return []
        return self._underlyings.known_hours(terms.underlying, period_of(terms), terms.load)

    def _carry_to(self, code: str, expiry: date) -> tuple[int, float]:
        """The dividends to take from a price, and what the rest grows by. Entered ones take the place of the yield."""
        entered = self._underlyings.state(code).dividends.items()
        dividends = sum(amount for ex_date, amount in entered if self._today < ex_date <= expiry)
        return dividends, exp((self._rate if dividends else self._carry(code)) * self._years(expiry))

    def _carry(self, code: str) -> float:
        return self._rate - float(self._underlyings.parameters(code).dividend_yield) / 100

    def _years(self, expiry: date) -> float:
        return max(0, (expiry - self._today).days) / 365
