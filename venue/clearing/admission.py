"""What the clearing house accepts for registration (MEFF Clearing 12 and 24, MEFF Fixed Income 2.2 and 2.4)."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Final

from venue.clearing.disruption import Disruptions
from venue.clearing.exposures import Exposures
from venue.clearing.ledger import contract_of
from venue.clearing.limits import Limits, worst_price
from venue.clearing.margin import FINE
from venue.clearing.members import Members
from venue.clearing.requirements import Requirements
from venue.clearing.risk import Change, Intent, Risk
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import CASH_SCALE, cash_text, divide
from venue.market.clearer import Bargain
from venue.market.context import VenueContext
from venue.market.listing import Listing
from venue.model.clearing.position import Holder
from venue.model.clearing.records import CollateralAccount, Purpose
from venue.model.trade import Deal, Party, Trade
from venue.post_trade.register import figures_of
from venue.reference.underlying import Group

# How far a repo's cash may be from what its bonds are worth, and its second leg from its first, for a haircut, a
# coupon and the interest of each year.
_REPO_PERCENT: Final = 15


def holder_of(party: Party) -> Holder:
    return Holder(party.member, party.account)


def bargain_of(deal: Deal) -> Bargain:
    return Bargain(deal.quantity, deal.price, deal.value_date, deal.buy_back)


def changes_of(listing: Listing, holder: Holder, side: Side, bargain: Bargain) -> list[Change]:
    """What one side of a trade does to its account. A repo is two contracts (MEFF Fixed Income 2.3.3)."""
    quantity, price, value_date, buy_back = bargain
    cash = figures_of(listing, price, quantity, value_date or listing.value_date, buy_back).net
    changes = [Change(holder, contract_of(listing, value_date), side.sign * quantity, side.sign * cash, price)]
    if buy_back:
        back = contract_of(listing, buy_back.end_date)
        changes.append(Change(holder, back, -side.sign * quantity, -side.sign * buy_back.end_cash, price))
    return changes


class Admission:
    def __init__(
        self, context: VenueContext, members: Members, exposures: Exposures, risk: Risk, requirements: Requirements,
        limits: Limits, disruptions: Disruptions,
    ) -> None:  # fmt: skip
        self._context = context
        self._members = members
        self._exposures = exposures
        self._risk = risk
        self._requirements = requirements
        self._limits = limits
        self._disruptions = disruptions

    def admit_order(
        self, listing: Listing, party: Party, side: Side, quantity: int, price: int | None, may_rest: bool
    ) -> None:
        holder, contract = holder_of(party), contract_of(listing)
        self.check_access(holder, contract.group)
        price = worst_price(listing, side) if price is None else price
        if self._limits.applies_to(holder, contract):
            net = side.sign * quantity
            fill = Change(holder, contract, net, divide(net * self._exposures.value(contract, price), FINE), price)
            self._limits.check_order(Intent(holder, contract, side.sign, price), quantity, may_rest, party.order, fill)

    def admit_side(self, listing: Listing, party: Party, side: Side, bargain: Bargain) -> None:
        _check_repo(listing, bargain)
        self.admit_changes(changes_of(listing, holder_of(party), side, bargain))

    def admit_trade(self, listing: Listing, buyer: Party, seller: Party, bargain: Bargain) -> None:
        _check_repo(listing, bargain)
        changes = _both_sides(listing, buyer, seller, bargain)
        if buyer.member == seller.member:  # a series that has no price gets none from it
            changes = [each._replace(price=None) for each in changes]
        with without_cause():
            self.admit_changes(changes)
        self._check_disruption(listing, changes)

    def admit_amendment(self, trade: Trade, new: Deal | None) -> None:
        listing, deal = self._context.listings.get(trade.deal.symbol), trade.deal
        old = _both_sides(listing, trade.buyer, trade.seller, bargain_of(deal))
        changes = [each._replace(net=-each.net, cost=-each.cost) for each in old]
        if new is not None:
            changes += _both_sides(listing, trade.buyer, trade.seller, bargain_of(new))
        is_new_business = new is not None and (new.quantity > deal.quantity or new.value_date != deal.value_date)
        with without_cause():
            if is_new_business:
                self.admit_changes(_netted(changes))
            else:
                self._limits.check_own_moves(changes)
        if is_new_business:
            self._check_disruption(listing, _netted(changes))

    def admit_transfer(self, taken: Sequence[Change], giver: Holder, by_member: bool = True) -> None:
        """`taken` is what the receiving account gets. Within a pool, no risk changes hands."""
        to, members = taken[0].holder, self._members
        if to == giver:
            raise Refusal(Reason.ACCOUNT, "name another account")
        if members.standing(to).pool != members.standing(giver).pool:
            self.check_access(to, taken[0].contract.group)
            given = [Change(giver, each.contract, -each.net, -each.cost) for each in taken]
            check_moves = self._limits.check_own_moves if by_member else self._limits.check_moves
            if to.member == giver.member:
                check_moves([*taken, *given])
            else:
                self._limits.check_changes(taken)
                with without_cause():
                    check_moves([*taken, *given])

    def admit_changes(self, changes: Sequence[Change]) -> None:
        for each in changes:
            self.check_access(each.holder, each.contract.group, is_closing=self._limits.closes(each))
        self._limits.check_changes(changes)

    def check_access(self, holder: Holder, group: Group, is_closing: bool = False) -> None:
        if obstacle := self._members.obstacle(holder, group):
            raise Refusal(Reason.NOT_AUTHORISED, obstacle)
        rules, clearer = self._requirements.rules[group], self._members.standing(holder).clearer
        if not rules.guarantees_first or is_closing:
            return
        needs = {Purpose.INDIVIDUAL: rules.individual_minimum, Purpose.FUND: rules.fund_minimum}
        if not self._members.is_clearing(clearer):  # MEFF Clearing 36.2 B
            needs = {Purpose.INDIVIDUAL: sum(needs.values())}
        for purpose, euros in needs.items():
            if self._risk.value(CollateralAccount(clearer, purpose, group)) < euros * CASH_SCALE:
                text = f"{clearer} must first deposit {euros} euros as its {purpose} guarantee for the {group} group"
                raise Refusal(Reason.LIMIT, text)

    def _check_disruption(self, listing: Listing, changes: Sequence[Change]) -> None:
        if self._disruptions.affects(listing) and not any(map(self._limits.closes, changes)):
            text = f"a market disruption affects {listing.symbol}: only a trade that closes a position is registered"
            raise Refusal(Reason.MARKET_CLOSED, text)  # MEFF Energy 2.7.25 c


@contextmanager
def without_cause() -> Iterator[None]:
    """For a refusal that one firm will read, and that may be about another."""
    try:
        yield
    except Refusal as refusal:
        raise Refusal(refusal.reason, "the clearing house does not accept this trade for one of its sides") from None


def _both_sides(listing: Listing, buyer: Party, seller: Party, bargain: Bargain) -> list[Change]:
    bought = changes_of(listing, holder_of(buyer), Side.BUY, bargain)
    return [*bought, *changes_of(listing, holder_of(seller), Side.SELL, bargain)]


def _netted(changes: Sequence[Change]) -> list[Change]:
    netted: dict[object, Change] = {}
    for each in changes:
        before = netted.get((each.holder, each.contract), each._replace(net=0, cost=0))
        netted[each.holder, each.contract] = each._replace(net=before.net + each.net, cost=before.cost + each.cost)
    return list(netted.values())


def _check_repo(listing: Listing, bargain: Bargain) -> None:
    """2.4: a contract's price is the ratio of its cash to its nominal, so the cash cannot be just any."""
    quantity, price, value_date, buy_back = bargain
    if buy_back is None:
        return
    start = value_date or listing.value_date
    worth, years = listing.figures(price, quantity, start).net, 1 + (buy_back.end_date - start).days // 365
    for name, cash, near, percent in (
        ("first", buy_back.start_cash, worth, _REPO_PERCENT),
        ("second", buy_back.end_cash, buy_back.start_cash, _REPO_PERCENT * years),
    ):
        if abs(cash - near) * 100 > near * percent:
            what = "the bonds' worth at the price given" if name == "first" else "the first leg's"
            raise Refusal(
                Reason.PRICE, f"the cash of the {name} leg must be within {percent}% of {what}, {cash_text(near)}"
            )
