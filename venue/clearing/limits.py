"""The limits on a member's risk and positions (MEFF Clearing 24 and 32.2, MEFF Financial 5.8).

A limit holds for the worst that a member's open orders could do. So an order is checked with the others and with
itself, and no fill can pass a limit. Where a price or a loss does, orders are taken out until it holds again.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Final

from venue.clearing.calls import MarginCalls
from venue.clearing.exposures import Exposures
from venue.clearing.ledger import Ledger, contract_of
from venue.clearing.members import Members
from venue.clearing.risk import Change, Intent, Risk, Scope
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import CASH_SCALE
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.clearing.position import Contract, Holder
from venue.model.clearing.records import CollateralAccount, Purpose
from venue.model.order import Order, OrderStatus
from venue.reference.underlying import Group
from venue.trading.book.matching import Matching

_RAISE_LIMIT: Final = (Purpose.INDIVIDUAL, Purpose.EXTRAORDINARY, Purpose.OTHER)

Intents = Sequence[tuple[Intent, int]]


class Limits:
    def __init__(
        self, context: VenueContext, day: MarketDay, matching: Matching, members: Members, ledger: Ledger,
        exposures: Exposures, risk: Risk, calls: MarginCalls,
    ) -> None:  # fmt: skip
        self._context = context
        self._day = day
        self._matching = matching
        self._members = members
        self._ledger = ledger
        self._exposures = exposures
        self._risk = risk
        self._calls = calls
        self._orders: defaultdict[str, dict[int, Order]] = defaultdict(dict)  # by member
        self._counted: dict[int, tuple[Intent, int]] = {}  # by order number
        calls.on_overdue.append(risk.touch)
        for listing in context.listings.in_market(day.market.name):
            for order in listing.orders():
                self.follow(order, listing)

    def limit(self, scope: Scope) -> int | None:
        return self._members.clearers_limit(*scope) if scope.clearer else self._members.limit(scope.member)

    def excess(self, scope: Scope, with_orders: bool = False) -> int:
        """Individual, extraordinary and other guarantees raise the clearing house's limit (24.2)."""
        limit = self.limit(scope)
        if limit is None:
            return 0
        over = self._risk.uncovered(*scope, with_orders) - limit
        if over > 0 and not scope.clearer:
            collateral_accounts = (
                CollateralAccount(scope.member, purpose, group) for purpose in _RAISE_LIMIT for group in (*Group, None)
            )
            over -= sum(map(self._risk.value, collateral_accounts))
        return max(0, over)

    def applies_to(self, holder: Holder, contract: Contract) -> bool:
        return bool(self._limited([holder])) or self._position_limit(contract) is not None

    def follow(self, order: Order, listing: Listing) -> None:
        """An order has come to rest, changed or left."""
        if counted := self._counted.pop(order.number, None):
            self._risk.intend(counted[0], -counted[1])
            del self._orders[order.member][order.number]
        if order.leaves:
            is_at_market = order.special_terms is not None and order.special_terms.at_market
            price = worst_price(listing, order.side) if is_at_market else order.price
            intent = Intent(Holder(order.member, order.account), contract_of(listing), order.side.sign, price)
            self._counted[order.number] = intent, order.leaves
            self._orders[order.member][order.number] = order
            self._risk.intend(intent, order.leaves)

    # Checks. A broker may be the one to hear a refusal, so none gives the member's figures.

    def check_order(self, intent: Intent, quantity: int, may_rest: bool, replaces: int, fill: Change) -> None:
        """One that cannot rest and closes a position is judged by its trade: that is how a member gets back in."""
        replaced = [(old, -size) for old, size in filter(None, [self._counted.get(replaces)])]
        try:
            for scope in self._limited([intent.holder]):
                if stop := self._why_stopped(scope):
                    raise Refusal(Reason.LIMIT, stop)
            self.check_intents([*replaced, (intent, quantity)])
        except Refusal:
            if may_rest or not self.closes(fill):
                raise
            self.check_changes([fill])

    def check_intents(self, intents: Intents) -> None:
        self._check([intent.holder for intent, _ in intents], [], intents)

    def check_changes(self, changes: Sequence[Change]) -> None:
        """All at once, as in a trade or a transfer. A member that is stopped may only lower its risk."""
        for scope, why, rise in self._held_back(changes):
            own = (each for each in changes if scope in self._risk.scopes(each.holder))
            if rise > 0 or (rise == 0 and not all(map(self.closes, own))):
                raise Refusal(Reason.LIMIT, why)
        self._check([each.holder for each in changes], changes, [])

    def check_own_moves(self, changes: Sequence[Change]) -> None:
        """A member that is stopped or suspended hands over no gain and no hedge, by a transfer or an amendment."""
        for _, why, rise in self._held_back(changes):
            if rise > 0:
                raise Refusal(Reason.LIMIT, why)
        self.check_moves(changes)

    def check_moves(self, changes: Sequence[Change]) -> None:
        """What brings no new business, such as a transfer within a member, need only keep within the limits."""
        self._check([each.holder for each in changes], changes, [])

    def check_release(self, collateral_account: CollateralAccount, amount: int) -> None:
        scopes = self._limited([Holder(collateral_account.member, collateral_account.account)])
        before = [self.excess(scope, with_orders=True) for scope in scopes]
        with self._risk.supposing_released(collateral_account, amount):
            for scope, excess in zip(scopes, before, strict=True):
                if self.excess(scope, with_orders=True) > excess:
                    raise Refusal(Reason.LIMIT, f"with its open orders, that would take {_over(scope)}")

    def check_free(self, holder: Holder, group: Group) -> None:
        """For what gives money away, which a member that is stopped or suspended may not."""
        for why in (self._members.obstacle(holder, group), *map(self._why_stopped, self._limited([holder]))):
            if why:
                raise Refusal(Reason.LIMIT, why)

    def closes(self, change: Change) -> bool:
        held = self._ledger.get(change.holder, change.contract).net
        return held * change.net < 0 and abs(change.net) <= abs(held)

    def _check(self, holders: list[Holder], changes: Sequence[Change], intents: Intents) -> None:
        scopes = self._limited(holders)
        contracts = [(each.holder, each.contract) for each in changes]
        contracts += [(each.holder, each.contract) for each, _ in intents]
        capped = [(*each, limit) for each in contracts if (limit := self._position_limit(each[1])) is not None]
        if not (scopes or capped):
            return
        excesses = [self.excess(scope, with_orders=True) for scope in scopes]
        ranges = [self._latent_range(holder, contract) for holder, contract, _ in capped]
        with self._risk.supposing(changes, intents):
            for (holder, contract, limit), (shortest, longest) in zip(capped, ranges, strict=True):
                short, long = self._latent_range(holder, contract)
                if short < min(-limit, shortest) or long > max(limit, longest):
                    risk = self._exposures.latent(contract)[0]
                    raise Refusal(Reason.LIMIT, f"the net position in {risk} would be too large: its limit is {limit}")
            for scope, excess in zip(scopes, excesses, strict=True):
                if self.excess(scope, with_orders=True) > excess:
                    raise Refusal(Reason.LIMIT, f"that would take {_over(scope)}: deposit collateral, or cancel orders")

    def _position_limit(self, contract: Contract) -> int | None:
        return self._exposures.parameters(contract).position_limit

    def _latent_range(self, holder: Holder, contract: Contract) -> tuple[int, int]:
        return self._risk.portfolio(holder, contract.group).latent_range(self._exposures.latent(contract)[0])

    def _limited(self, holders: Iterable[Holder]) -> list[Scope]:
        scopes = dict.fromkeys(scope for holder in holders for scope in self._risk.scopes(holder))
        return [scope for scope in scopes if self.limit(scope) is not None]

    def _held_back(self, changes: Sequence[Change]) -> list[tuple[Scope, str, int]]:
        """The scopes that are stopped or suspended, each with why, and with what the changes add to its exposure."""
        scopes = self._limited(each.holder for each in changes)
        reasons = {scope: why for scope in scopes if (why := self._why_stopped(scope))}
        for each in changes:
            if obstacle := self._members.obstacle(each.holder, each.contract.group):
                reasons |= dict.fromkeys(self._risk.scopes(each.holder), obstacle)
        if not reasons:
            return []
        before = {scope: self._risk.uncovered(*scope) for scope in reasons}
        with self._risk.supposing(changes):
            return [(scope, why, self._risk.uncovered(*scope) - before[scope]) for scope, why in reasons.items()]

    def _why_stopped(self, scope: Scope) -> str:
        if self.excess(scope):
            who = (
                "the limit that its clearing member has set" if scope.clearer else "its risk limit: deposit collateral"
            )
            return f"{scope.member} is over {who}"
        is_overdue = not scope.clearer and self._calls.is_overdue(scope.member)
        return f"{scope.member} has not met its margin call" if is_overdue else ""

    # After each step

    def review(self) -> None:
        members = self._members
        for member in filter(None, self._risk.take_touched()):
            if member not in self._context.firms.by_code:
                continue
            if self._calls.is_overdue(member):
                self._calls.review(member)
            clearers = self._context.firms.by_code[member].participant.clears_through
            for scope in (Scope(member), *(Scope(member, clearer) for clearer in clearers)):
                if self.limit(scope) is not None:
                    self._pull_orders(scope)
            is_liable = members.answers_for_itself(member) and member not in members.defaults.rows
            if self._day.is_open and is_liable and self._needs_call(member):
                self._calls.call_if_due(member)

    def _needs_call(self, member: str) -> bool:
        if self._members.limit(member) is None:
            return self._risk.uncovered(member) > self._day.market.rules.intraday_call_above * CASH_SCALE
        return self.excess(Scope(member)) > 0

    def _pull_orders(self, scope: Scope) -> None:
        """All those of a member that is stopped, and else the latest."""
        stop = self._why_stopped(scope)
        if not stop and not self.excess(scope, with_orders=True):
            return
        firms = [scope.member] if scope.clearer else self._members.with_cleared(scope.member)
        orders = (order for firm in firms for order in self._orders.get(firm, {}).values())
        own = [each for each in orders if scope in self._risk.scopes(Holder(each.member, each.account))]
        for order in sorted(own, key=lambda each: -each.priority):
            if not stop and not self.excess(scope, with_orders=True):
                break
            if order.leaves:  # the two sides of a quote may go together
                self._matching.cancel(order, OrderStatus.CANCELLED, text=stop or f"it could take {_over(scope)}")


def worst_price(listing: Listing, side: Side) -> int | None:
    """Of an order without a limit: as far off as the band allows."""
    if listing.band is None:
        return None
    return listing.band.maximum if listing.book.own(side).sign > 0 else listing.band.minimum


def _over(scope: Scope) -> str:
    return f"{scope.member} over " + (
        "the limit that its clearing member has set" if scope.clearer else "its risk limit"
    )
