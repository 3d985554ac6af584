"""What members have deposited, and what it is worth (MEFF Clearing 22.1)."""

from collections import Counter, defaultdict
from collections.abc import Callable
from decimal import Decimal
from typing import Final

from msgspec.structs import replace

from venue.clearing.margin import FINE
from venue.clearing.members import Members
from venue.clearing.position import Holder
from venue.clearing.records import BANK_GUARANTEE, CASH, Holdings, Pot, Purpose, pot_key
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.floor import Floor
from venue.market_day import MarketDay
from venue.reference.underlying import Kind
from venue.refusal import Reason, Refusal
from venue.units import CASH_SCALE

_SOVEREIGN_HAIRCUT: Final = Decimal(5)


class Collateral:
    def __init__(
        self, floor: Floor, day: MarketDay, members: Members, underlyings: Underlyings, valuation: Valuation
    ) -> None:
        self._floor = floor
        self._day = day
        self._members = members
        self._underlyings = underlyings
        self._valuation = valuation
        self.table = floor.store.table("collateral", Holdings)
        self.on_change: list[Callable[[Pot], None]] = []
        self._bond_values: dict[str, tuple[object, int | None]] = {}
        self._keys: defaultdict[str, set[str]] = defaultdict(set)  # by member
        for key, holdings in self.table.rows.items():
            self._keys[holdings.pot.member].add(key)

    def held(self, pot: Pot, asset: str) -> int:
        holdings = self.table.rows.get(pot_key(pot))
        return holdings.assets.get(asset, 0) if holdings else 0

    def of_member(self, member: str) -> list[Holdings]:
        return [self.table.rows[key] for key in sorted(self._keys.get(member, ()))]

    def add(self, pot: Pot, asset: str, quantity: int) -> None:
        key = pot_key(pot)
        holdings = self.table.rows.get(key) or Holdings(pot)
        holdings.assets[asset] = holdings.assets.get(asset, 0) + quantity
        if not holdings.assets[asset]:
            del holdings.assets[asset]
        self.table.put(key, holdings)
        self._keys[pot.member].add(key)
        if not holdings.assets:
            self.table.remove(key)
            self._keys[pot.member].remove(key)
        for hook in self.on_change:
            hook(pot)

    def take(self, pot: Pot) -> dict[str, int]:
        """Empties a pot, and returns what was in it."""
        assets = dict(self.table.rows[pot_key(pot)].assets)
        for asset, quantity in assets.items():
            self.add(pot, asset, -quantity)
        return assets

    def values(self, haircuts: bool = True) -> Counter[Pot]:
        """In cents. Accounts that are margined together appear under their pool's."""
        values: Counter[Pot] = Counter()
        for holdings in self.table.rows.values():
            values[self.pooled(holdings.pot)] += self.worth_of(holdings, haircuts)
        return values

    def value(self, pot: Pot, haircuts: bool = True) -> int:
        """One of those."""
        accounts = self._members.pooled_with(Holder(pot.member, pot.account))
        pots = [replace(pot, account=each.account) for each in accounts] if pot.account else [pot]
        found = (self.table.rows.get(pot_key(each)) for each in pots)
        return sum(self.worth_of(holdings, haircuts) for holdings in found if holdings)

    def pooled(self, pot: Pot) -> Pot:
        holder = Holder(pot.member, pot.account)
        if not self._members.exists(holder):
            return pot
        return replace(pot, account=self._members.standing(holder).pool.account)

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
        listing = self._floor.listings.get(symbol)
        if listing is None:
            return None
        inputs = listing.instrument, self._day.today, self._valuation.price(listing)
        known = self._bond_values.get(symbol)
        if known is None or known[0] != inputs:
            known = self._bond_values[symbol] = inputs, self._valuation.bond_value(listing, self._day.today)
        return known[1]

    def haircut(self, asset: str) -> Decimal | None:
        """None where it is not accepted: a security needs a haircut, unless it is a sovereign bond that is cleared."""
        parameters, listing = self._underlyings.parameters(asset), self._floor.listings.get(asset)
        if parameters.kind is not Kind.DEBT:
            return parameters.haircut if parameters.kind is Kind.STOCK else None
        if listing is None or listing.day is not self._day or listing.unlisted or listing.instrument.is_derivative:
            return None
        usual = _SOVEREIGN_HAIRCUT if listing.instrument.sovereign else None
        return usual if parameters.haircut is None else parameters.haircut

    def check_accepted(self, pot: Pot, asset: str, quantity: int) -> None:
        if asset == BANK_GUARANTEE:  # MEFF Energy 2.12
            groups = [each.name for each in self._day.market.rules.groups if each.bank_guarantees]
            if pot.purpose is not Purpose.POSITION or pot.group not in groups:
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
