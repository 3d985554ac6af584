"""Each pool's margin as it stands, and how much of it no collateral covers (MEFF Clearing 20.2 and 24).

Nothing is worked out until it is asked for. From then on an order, a trade or a deposit costs the same however many
positions there are, and a new price costs the positions that it touches.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from venue.clearing.apportion import apportion
from venue.clearing.collateral import Collateral
from venue.clearing.exposures import Exposures
from venue.clearing.ledger import Ledger
from venue.clearing.margin import Exposure, Portfolio
from venue.clearing.members import Members
from venue.clearing.payments import Payments
from venue.derivatives.valuation import Valuation
from venue.model.clearing.position import OUTSIDE, Contract, Holder, Position
from venue.model.clearing.records import CollateralAccount, Purpose
from venue.reference.underlying import Group

Pool = tuple[Holder, Group]


class Scope(NamedTuple):
    """The accounts that a member holds or clears; or, with a clearer, those of its own which that one clears."""

    member: str
    clearer: str = ""


class Change(NamedTuple):
    """To a position."""

    holder: Holder
    contract: Contract
    net: int
    cost: int
    price: int | None = None  # it serves for margin if the contract has none


class Intent(NamedTuple):
    """What may come to change a position: an open order, or an instruction to exercise."""

    holder: Holder
    contract: Contract
    sign: int
    price: int | None
    is_exercise: bool = False


class Risk:
    def __init__(
        self, members: Members, ledger: Ledger, valuation: Valuation, exposures: Exposures, collateral: Collateral,
        payments: Payments,
    ) -> None:  # fmt: skip
        self._members = members
        self._ledger = ledger
        self._exposures = exposures
        self._collateral = collateral
        self._payments = payments
        self._intents: defaultdict[str, Counter[Intent]] = defaultdict(Counter)  # by underlying
        self._touched: set[str] = set()  # the members whose figures may have changed since the last review
        self._clear()
        ledger.on_change.append(self._position_changed)
        ledger.on_pay.append(self._paid)
        collateral.on_change.append(self._collateral_changed)
        payments.on_change.append(self._payment_changed)
        valuation.on_move.append(self._price_moved)

    def forget(self) -> None:
        """Terms or accounts have changed, or a day has passed."""
        self._exposures.forget()
        self._clear()

    def _clear(self) -> None:
        self._portfolios: defaultdict[Pool, Portfolio] | None = None
        self._pools_of: defaultdict[str, set[Pool]] = defaultdict(set)  # by holder, and by clearer
        self._counted: dict[Intent, tuple[Exposure, int]] = {}  # as each stands in its portfolio
        self._pending: defaultdict[str, Counter[Pool]] = defaultdict(Counter)  # cash since the end of day, by clearer
        self._debts: dict[str, dict[Pool, int]] = {}
        self._values: dict[CollateralAccount, int] = {}
        self._uncovered: dict[Pool, tuple[int, int]] = {}  # without its orders, and with them
        self._totals: dict[bool, Counter[Scope]] = {False: Counter(), True: Counter()}
        # What the figures above are not up to date for
        self._moved: set[tuple[str, str]] = set()  # an underlying, and a symbol if only that series has
        self._stale: set[Pool] = set()
        self._stale_debts: set[str] = set()
        self._is_all_touched = True

    # As things stand

    def portfolios(self) -> defaultdict[Pool, Portfolio]:
        if self._portfolios is None:
            self._build()
        while self._moved:
            self._reprice(*self._moved.pop())
        assert self._portfolios is not None
        return self._portfolios

    def held(self) -> dict[Pool, Portfolio]:
        """Those with a position, as against open orders alone."""
        portfolios = self.portfolios()
        return {pool: portfolios[pool] for pools in self._pools_of.values() for pool in pools}

    def portfolios_of(self, member: str) -> dict[Pool, Portfolio]:
        """Those with a position that it holds or clears, in order."""
        portfolios = self.portfolios()
        return {pool: portfolios[pool] for pool in sorted(self._pools_of.get(member, ()))}

    def portfolio(self, holder: Holder, group: Group) -> Portfolio:
        return self.portfolios()[self._members.standing(holder).pool, group]

    def uncovered(self, member: str, clearer: str = "", with_orders: bool = False) -> int:
        """The margin and the unpaid cash of a scope, less each account's own collateral."""
        self._bring_up_to_date()
        return self._totals[with_orders][Scope(member, clearer)]

    def debts(self, member: str) -> dict[Pool, int]:
        """The cash that it owes the clearing house, shared out among the pools that lost it."""
        self._bring_up_to_date()
        return self._debts.get(member, {})

    def value(self, collateral_account: CollateralAccount) -> int:
        self.portfolios()
        if collateral_account not in self._values:
            self._values[collateral_account] = self._collateral.value(collateral_account)
        return self._values[collateral_account]

    def take_touched(self) -> list[str]:
        everyone = (each.code for each in self._members.everyone()) if self._is_all_touched else ()
        touched = sorted({*self._touched, *everyone})
        self._touched, self._is_all_touched = set(), False
        return touched

    @property
    def is_touched(self) -> bool:
        return self._is_all_touched or bool(self._touched)

    def touch(self, member: str = "") -> None:
        """It is to be reviewed; or, without a name, all are."""
        if member:
            self._touched.add(member)
        else:
            self._is_all_touched = True

    def intend(self, intent: Intent, quantity: int) -> None:
        """A negative quantity takes it out again."""
        intents = self._intents[self._exposures.parameters(intent.contract).code]
        intents[intent] += quantity
        if self._portfolios is not None:
            self._count(intent, quantity)
        if not intents[intent]:
            del intents[intent]
            self._counted.pop(intent, None)

    # As they would stand

    @contextmanager
    def supposing(self, changes: Iterable[Change] = (), intents: Iterable[tuple[Intent, int]] = ()) -> Iterator[None]:
        self.portfolios()
        added = [(each, self._exposures.offered_at(each.contract, each.price)) for each in changes]
        intents = list(intents)
        self._suppose(added, intents, 1)
        try:
            yield
        finally:
            self._suppose(added, intents, -1)

    @contextmanager
    def supposing_released(self, collateral_account: CollateralAccount, amount: int) -> Iterator[None]:
        value = self.value(collateral_account)
        self._invalidate(collateral_account)
        self._values[collateral_account] = value - amount
        try:
            yield
        finally:
            self._invalidate(collateral_account)

    def _suppose(self, added: list[tuple[Change, Exposure]], intents: list[tuple[Intent, int]], sign: int) -> None:
        for each, exposure in added:
            self._change(each.holder, each.contract).add(exposure, sign * each.net, sign * each.cost)
        for intent, quantity in intents:
            self.intend(intent, sign * quantity)

    # Keeping up

    def _position_changed(self, position: Position, net: int, cost: int) -> None:
        if position.holder != OUTSIDE:
            clearer = self._members.standing(position.holder).clearer
            self._touched.update((position.holder.member, clearer))
            if self._portfolios is not None:
                self._add(position, net, cost)

    def _paid(self, position: Position, amount: int) -> None:
        if position.holder != OUTSIDE:
            standing = self._members.standing(position.holder)
            self._pending[standing.clearer][standing.pool, position.contract.group] += amount
            self._payment_changed(standing.clearer)

    def _payment_changed(self, member: str) -> None:
        self._stale_debts.add(member)
        self._touched.update(self._members.with_cleared(member))

    def _collateral_changed(self, collateral_account: CollateralAccount) -> None:
        self._invalidate(self._collateral.pooled(collateral_account))
        self._touched.update(
            scope.member for scope in self.scopes(Holder(collateral_account.member, collateral_account.account))
        )

    def _price_moved(self, code: str, only: str) -> None:
        self._moved.add((code, only))
        self._is_all_touched = True

    def _invalidate(self, collateral_account: CollateralAccount) -> None:
        self._values.pop(collateral_account, None)
        if collateral_account.group and collateral_account.account:
            self._stale.add((Holder(collateral_account.member, collateral_account.account), collateral_account.group))

    def _build(self) -> None:
        self._portfolios = defaultdict(Portfolio)
        self._exposures.forget()
        self._moved.clear()
        self._pending.clear()
        for position in self._ledger.everything():
            if position.holder != OUTSIDE:
                standing = self._members.standing(position.holder)
                self._pending[standing.clearer][standing.pool, position.contract.group] += sum(position.cash.values())
                if position.is_open:
                    self._add(position, position.net, position.cost)
        self._stale_debts.update(self._pending, self._payments.members())
        for intents in self._intents.values():
            for intent, quantity in intents.items():
                self._count(intent, quantity)

    def _add(self, position: Position, net: int, cost: int) -> None:
        standing = self._members.standing(position.holder)
        pool = standing.pool, position.contract.group
        self._pools_of[standing.pool.member].add(pool)
        self._pools_of[standing.clearer].add(pool)
        self._change(position.holder, position.contract).add(self._exposures.of(position.contract), net, cost)

    def _count(self, intent: Intent, quantity: int) -> None:
        if not self._members.exists(intent.holder):  # the account has left the configuration, and its order will follow
            return
        if intent not in self._counted:
            exposures, contract = self._exposures, intent.contract
            self._counted[intent] = (
                exposures.of_exercise(contract)
                if intent.is_exercise
                else (exposures.offered_at(contract, intent.price), exposures.value(contract, intent.price))
            )
        exposure, cost = self._counted[intent]
        self._change(intent.holder, intent.contract).add_order(exposure, intent.sign, quantity, cost)

    def _change(self, holder: Holder, contract: Contract) -> Portfolio:
        assert self._portfolios is not None
        pool = self._members.standing(holder).pool, contract.group
        self._stale.add(pool)
        return self._portfolios[pool]

    def _reprice(self, code: str, only: str) -> None:
        for contract, before, after in self._exposures.refresh(code, only):
            for position in self._ledger.in_contract(contract):
                if position.net and position.holder != OUTSIDE:
                    portfolio = self._change(position.holder, contract)
                    portfolio.add(before, -position.net, 0)
                    portfolio.add(after, position.net, 0)
        for intent, quantity in self._intents.get(code, Counter()).items():
            if only and intent.contract.symbol != only:
                continue
            self._count(intent, -quantity)
            self._counted.pop(intent, None)
            self._count(intent, quantity)
        for collateral_account in self._collateral.holding(code):
            self._invalidate(self._collateral.pooled(collateral_account))

    def _bring_up_to_date(self) -> None:
        portfolios = self.portfolios()
        while self._stale_debts:
            member = self._stale_debts.pop()
            before, self._debts[member] = self._debts.get(member, {}), self._share_out_debt(member)
            self._stale.update(before, self._debts[member])
        while self._stale:
            holder, group = pool = self._stale.pop()
            scopes, portfolio = self.scopes(holder), portfolios.get(pool) or Portfolio()
            lack = self._debts.get(scopes[-1].member, {}).get(pool, 0)
            lack -= self.value(CollateralAccount(holder.member, Purpose.POSITION, group, holder.account))
            now, with_orders = (max(0, portfolio.margin(with_orders=each).required + lack) for each in (False, True))
            was, was_with_orders = self._uncovered.get(pool, (0, 0))
            self._uncovered[pool] = now, with_orders
            for scope in scopes:
                self._totals[False][scope] += now - was
                self._totals[True][scope] += with_orders - was_with_orders

    def _share_out_debt(self, member: str) -> dict[Pool, int]:
        """What it is owed is set against what it owes (37.4 B), but not what its clients are owed (37.4 A).

        A debt whose account has gone is the member's own.
        """
        members, balances = self._members, self._pending[member].copy()
        for each in self._payments.unpaid(member):
            is_its = members.exists(each.pool) and members.standing(each.pool).clearer == member
            balances[members.standing(each.pool).pool if is_its else Holder(member, ""), each.group] += each.amount
        for holder, group in +balances:
            if holder.member == member and members.exists(holder) and members.standing(holder).kind.is_protected:
                del balances[holder, group]
        debits = dict(sorted((-balances).items()))
        return {pool: debt for pool, debt in apportion(max(0, -balances.total()), debits).items() if debt}

    def scopes(self, holder: Holder) -> list[Scope]:
        """Those that an account counts in. The last is of the member that answers for it."""
        clearer = self._members.standing(holder).clearer if self._members.exists(holder) else ""
        if clearer in ("", holder.member):
            return [Scope(holder.member)]
        return [Scope(holder.member), Scope(holder.member, clearer), Scope(clearer)]
