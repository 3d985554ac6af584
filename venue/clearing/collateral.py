"""What members have deposited, and what it is worth (MEFF Clearing 22.1)."""

from collections import Counter, defaultdict
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Final

from msgspec.structs import replace

from venue.clearing.margin import FINE
from venue.clearing.members import Members
from venue.common.refusal import Reason, Refusal
from venue.common.units import CASH_SCALE, PRICE_SCALE, cash_text, nearest
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.model.clearing.position import Holder
from venue.model.clearing.records import BANK_GUARANTEE, CASH, CollateralAccount, Holdings, Purpose, pot_key
from venue.pricing.coupons import Coupons
from venue.reference.calendar import DAY
from venue.reference.underlying import Kind

_SOVEREIGN_HAIRCUT: Final = Decimal(5)


class Collateral:
    def __init__(
        self, context: VenueContext, day: MarketDay, members: Members, underlyings: Underlyings, valuation: Valuation
    ) -> None:
        self._context = context
        self._day = day
        self._members = members
        self._underlyings = underlyings
        self._valuation = valuation
        self.table = context.store.table("collateral", Holdings)
        self.on_change: list[Callable[[CollateralAccount], None]] = []
        self._bond_values: dict[str, tuple[object, int | None]] = {}
        self._keys: defaultdict[str, set[str]] = defaultdict(set)  # by member
        self._holding: defaultdict[str, set[CollateralAccount]] = defaultdict(set)  # by asset
        for key, holdings in self.table.rows.items():
            self._keys[holdings.collateral_account.member].add(key)
            for asset in holdings.assets:
                self._holding[asset].add(holdings.collateral_account)

    def held(self, collateral_account: CollateralAccount, asset: str) -> int:
        holdings = self.table.rows.get(pot_key(collateral_account))
        return holdings.assets.get(asset, 0) if holdings else 0

    def of_member(self, member: str) -> list[Holdings]:
        return [self.table.rows[key] for key in sorted(self._keys.get(member, ()))]

    def holding(self, asset: str) -> list[CollateralAccount]:
        return sorted(self._holding.get(asset, ()), key=pot_key)

    def add(self, collateral_account: CollateralAccount, asset: str, quantity: int) -> None:
        key = pot_key(collateral_account)
        holdings = self.table.rows.get(key) or Holdings(collateral_account)
        holdings.assets[asset] = holdings.assets.get(asset, 0) + quantity
        self._holding[asset].add(collateral_account)
        if not holdings.assets[asset]:
            del holdings.assets[asset]
            self._holding[asset].remove(collateral_account)
        self.table.put(key, holdings)
        self._keys[collateral_account.member].add(key)
        if not holdings.assets:
            self.table.remove(key)
            self._keys[collateral_account.member].remove(key)
        for hook in self.on_change:
            hook(collateral_account)

    def take(self, collateral_account: CollateralAccount) -> dict[str, int]:
        """Empties a pot, and returns what was in it."""
        assets = dict(self.table.rows[pot_key(collateral_account)].assets)
        for asset, quantity in assets.items():
            self.add(collateral_account, asset, -quantity)
        return assets

    def realise(self, collateral_account: CollateralAccount, amount: int) -> None:
        """Takes that much from a pot: cash first, and then securities, which are sold at their prices (34.1 F)."""
        for asset in sorted(self.table.rows[pot_key(collateral_account)].assets.keys() - {CASH}):
            held, lacking = self.held(collateral_account, asset), amount - self.held(collateral_account, CASH)
            if lacking > 0 and (worth := self.worth(asset, held, haircuts=False)):
                sold = min(held, -(-lacking * held // worth))
                self.add(collateral_account, CASH, worth - self.worth(asset, held - sold, haircuts=False))
                self.add(collateral_account, asset, -sold)
        self.add(collateral_account, CASH, -amount)

    def exchange(self, asset: str, into: str, shares: Fraction, cash: Fraction, price: int) -> None:
        """Each share becomes `shares` of `into`, which are at `price`, and `cash`. Part of a share is paid in cash."""
        for collateral_account in self.holding(asset):
            held = self.held(collateral_account, asset)
            whole, part = divmod(held * shares, 1)
            paid = nearest((held * cash + part * price) * CASH_SCALE / PRICE_SCALE)
            self.add(collateral_account, asset, -held)
            self.add(collateral_account, into, whole)
            self.add(collateral_account, CASH, paid)
            text = f"The {held} {asset} that you have pledged are now {whole} {into} and {cash_text(paid)} euros."
            self._context.output.tell(collateral_account.member, "Collateral", text)

    def redeem_matured(self) -> None:
        """A bond becomes the cash that it repays, with its last coupon."""
        for symbol in sorted(self._holding):
            listing = self._context.listings.by_symbol.get(symbol)
            if listing is None or listing.instrument.expiry > self._day.today:
                continue
            bond, coupons = listing.instrument, Coupons(listing.instrument)
            percent = 100 + Fraction(bond.coupon) * coupons.years(*coupons.period(bond.expiry - DAY))
            for collateral_account in self.holding(symbol):
                nominal = self.held(collateral_account, symbol)
                self.add(collateral_account, CASH, paid := nearest(nominal * percent * CASH_SCALE / 100))
                self.add(collateral_account, symbol, -nominal)
                text = f"The {nominal} {symbol} that you have pledged have matured, and are {cash_text(paid)} euros."
                self._context.output.tell(collateral_account.member, "Collateral", text)

    def values(self, haircuts: bool = True) -> Counter[CollateralAccount]:
        """In cents. Accounts that are margined together appear under their pool's."""
        values: Counter[CollateralAccount] = Counter()
        for holdings in self.table.rows.values():
            values[self.pooled(holdings.collateral_account)] += self.worth_of(holdings, haircuts)
        return values

    def value(self, collateral_account: CollateralAccount, haircuts: bool = True) -> int:
        """One of those."""
        accounts = self._members.pooled_with(Holder(collateral_account.member, collateral_account.account))
        collateral_accounts = (
            [replace(collateral_account, account=each.account) for each in accounts]
            if collateral_account.account
            else [collateral_account]
        )
        found = (self.table.rows.get(pot_key(each)) for each in collateral_accounts)
        return sum(self.worth_of(holdings, haircuts) for holdings in found if holdings)

    def pooled(self, collateral_account: CollateralAccount) -> CollateralAccount:
        holder = Holder(collateral_account.member, collateral_account.account)
        if not self._members.exists(holder):
            return collateral_account
        return replace(collateral_account, account=self._members.standing(holder).pool.account)

    def worth_of(self, holdings: Holdings, haircuts: bool = True) -> int:
        return sum(self.worth(asset, quantity, haircuts) for asset, quantity in holdings.assets.items())

    def worth(self, asset: str, quantity: int, haircuts: bool = True) -> int:
        """Nothing, for an asset that has lost its price or is no longer accepted."""
        if asset in (CASH, BANK_GUARANTEE):
            return quantity
        haircut = self.haircut(asset)
        if self._underlyings.parameters(asset).kind is Kind.DEBT:
            unit = self._bond_value(asset)
        else:
            unit = CASH_SCALE * (self._underlyings.price(asset) or 0)
        if not unit or (haircuts and haircut is None):
            return 0
        percent = 100 - haircut if haircuts and haircut else 100
        return int(quantity * unit * percent / Decimal(100 * FINE))

    def _bond_value(self, symbol: str) -> int | None:
        """It is slow to work out, and many pots hold the same bond, so it is kept while nothing in it changes."""
        listing = self._context.listings.by_symbol.get(symbol)
        if listing is None:
            return None
        inputs = listing.instrument, self._day.today, self._valuation.price(listing)
        known = self._bond_values.get(symbol)
        if known is None or known[0] != inputs:
            known = self._bond_values[symbol] = inputs, self._valuation.bond_value(listing, self._day.today)
        return known[1]

    def haircut(self, asset: str) -> Decimal | None:
        """None where it is not accepted: a security needs a haircut, unless it is a sovereign bond that is cleared."""
        parameters, listing = self._underlyings.parameters(asset), self._context.listings.by_symbol.get(asset)
        if parameters.kind is not Kind.DEBT:
            return parameters.haircut if parameters.kind is Kind.STOCK else None
        if listing is None or listing.day is not self._day or listing.unlisted or listing.instrument.is_derivative:
            return None
        usual = _SOVEREIGN_HAIRCUT if listing.instrument.sovereign else None
        return usual if parameters.haircut is None else parameters.haircut

    def check_movable(self, asset: str) -> None:
        if self._underlyings.state(asset).action_overdue:
            raise Refusal(Reason.OTHER, f"{asset} cannot move until its corporate action is applied")

    def check_accepted(self, collateral_account: CollateralAccount, asset: str, quantity: int) -> None:
        if asset == BANK_GUARANTEE:  # MEFF Energy 2.12
            groups = [each.name for each in self._day.market.rules.groups if each.bank_guarantees]
            if collateral_account.purpose is not Purpose.POSITION or collateral_account.group not in groups:
                raise Refusal(
                    Reason.UNSUPPORTED, f"a bank guarantee covers only position margin in: {', '.join(groups)}"
                )
        elif asset != CASH and self.haircut(asset) is None:
            text = (
                f"give {CASH}, a {BANK_GUARANTEE}, a sovereign bond that is cleared here, or a security with a haircut"
            )
            raise Refusal(Reason.UNSUPPORTED, f"{asset} is not accepted as collateral: {text}")
        elif asset != CASH and not self.worth(asset, quantity, haircuts=False):
            raise Refusal(Reason.PRICE, f"{asset} has no price yet")
