"""The checks that every trade passes, however it arises or changes.

Orders, proposals, auctions, requests, reports, the desk, corrections, reassignments and changes of account all come
through here. A trading mode may add rules of its own, and takes none away. Each exemption stands beside the check
that it lifts, with its article.
"""

from datetime import date
from typing import Final

from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import PRICE_SCALE, price_text
from venue.market.checks import check_minimum, check_price, check_quantity, check_trade_price, check_trading
from venue.market.context import VenueContext
from venue.market.firms import Firm
from venue.market.listing import Listing
from venue.market.value_dates import negotiated_value_date
from venue.model.trade import Party
from venue.reference.participant import Capacity, Trader

_CLIENTS: Final = Capacity.CLIENTS


# Who may trade


def admit_party(
    context: VenueContext, trader: Trader, member: str, account: str, client_id: str, listing: Listing, quantity: int
) -> Party:
    """One side of a negotiated trade, once its sender has the right to commit it."""
    firm = context.firms.principal(trader, member, listing.market)
    check_size(context, trader.firm, firm, listing, quantity)
    return Party(
        member=firm.code,
        account=admit_account(listing, firm, account),
        entered_by=trader.firm,
        session=trader.session,
        client_id=client_id,
        entered_at=context.clock.now,
        return_address=trader.return_address,
    )


def admit_to_book(context: VenueContext, trader: Trader, member: str, listing: Listing) -> Firm:
    """The member whose order it is. A market may keep its book for some of its members (AIAF 10.4 and 15.3)."""
    firm = context.firms.principal(trader, member, listing.market)
    if listing.restricts_orders:
        if not context.firms.by_code[trader.firm].may_enter_orders(listing.market) and trader.firm != firm.code:
            raise Refusal(Reason.NOT_AUTHORISED, f"in {listing.market.name} members enter their orders themselves")
        if not firm.may_enter_orders(listing.market):
            raise Refusal(Reason.NOT_AUTHORISED, f"only the specialised members of {listing.market.name} enter orders")
    return firm


def admit_account(listing: Listing, member: Firm, code: str) -> str:
    """The account that is named, or else the member's default (SEND Smart 4.2, MEDIP 19)."""
    account = member.account(code)
    if listing.own_account_only and member.participant.accounts[account].capacity is _CLIENTS:
        raise Refusal(Reason.ACCOUNT, f"in {listing.market.name} members trade on their own account only")
    return account


def check_ccv(member: Firm, account: str, ccv: str) -> None:
    """SEND Smart, Annex II: only a general account takes its securities account from the order."""
    terms = member.participant.accounts[account]
    if ccv != terms.ccv and not terms.is_general:
        raise Refusal(Reason.ACCOUNT, f"an order gives a CCV only for a general account, and {account} is not one")


def check_size(context: VenueContext, entered_by: str, member: Firm, listing: Listing, quantity: int) -> None:
    """A broker's own limit holds as well as its client's."""
    member.check_size(listing, quantity)
    if entered_by != member.code:
        context.firms.by_code[entered_by].check_size(listing, quantity)


def is_still_admitted(context: VenueContext, listing: Listing, member: str, entered_by: str, account: str) -> bool:
    """Whether what was entered earlier could be entered now, by these firms and in this account."""
    firm, sender = context.firms.by_code.get(member), context.firms.by_code.get(entered_by)
    if firm is None or sender is None or None in (firm.status_in(listing.market), sender.status_in(listing.market)):
        return False
    if account:
        terms = firm.participant.accounts.get(account)
        if terms is None or (listing.own_account_only and terms.capacity is _CLIENTS):
            return False
    return sender is firm or member in sender.participant.acts_for


def check_committed(context: VenueContext, listing: Listing, party: Party, side: Side, quantity: int) -> None:
    """For a side that agreed earlier. The other side may read the refusal, so it gives no cause and no limit."""
    if is_still_admitted(context, listing, party.member, party.entered_by, party.account):
        firms = context.firms.by_code[party.member], context.firms.by_code[party.entered_by]
        if not any(firm.blocked or quantity > (firm.largest_order(listing) or quantity) for firm in firms):
            return
    raise Refusal(Reason.NOT_AUTHORISED, f"the {side}er may not make this trade now")


# On which terms


def check_limit_price(listing: Listing, side: Side, price: int) -> None:
    """Of an order or a proposal. Only its aggressive side is held to the band (SEND Smart 5.3)."""
    check_price(listing, price)
    if listing.band is not None:
        listing.band.check_limit(price, listing.book.own(side).sign)
    if listing.limits_yield and _is_off_market(listing, side, price):
        raise Refusal(Reason.PRICE_OUTSIDE_BAND, f"{price_text(price)} is off the market, by its yield")


def check_within_limit(listing: Listing, side: Side, limit: int, price: int, order: int) -> None:
    """An order trades at its limit or better (SEND Smart 4.3.1.1)."""
    if (limit - price) * listing.book.own(side).sign < 0:
        raise Refusal(Reason.PRICE, f"{price_text(price)} is outside the limit of order {order}")


def check_negotiated_size(listing: Listing, quantity: int) -> None:
    """A class's minimum is for the book alone (AIAF 35.4 and 40.4). The SSTI holds in every mode (CIMD 5.1)."""
    check_quantity(listing, quantity)
    if listing.market.rules.minimum_is_ssti and listing.instrument.liquid:
        check_minimum(listing, quantity)


def needs_public_price(listing: Listing, quantity: int) -> bool:
    """SEND Smart 4.3.1.2: below the large-in-scale size, a liquid issue trades only at a price that is public first."""
    threshold = listing.instrument.lis_pre if listing.market.rules.bilateral_needs_size else None
    return listing.instrument.liquid and threshold is not None and quantity < threshold


def check_negotiated(listing: Listing, quantity: int, price: int, value_date: date, now: int) -> None:
    """For a firm price that is about to be given or taken."""
    check_trading(listing)
    check_negotiated_size(listing, quantity)
    check_trade_price(listing, price)
    negotiated_value_date(listing, value_date, now)


def _is_off_market(listing: Listing, side: Side, price: int) -> bool:
    """AIAF 13.7: its yield is too good for whoever would take it, against the last price. A floater has no yield."""
    limit = listing.market.rules.off_market_basis_points
    reference = listing.state.statistics.last_or(listing.reference)
    if limit is None or reference is None:
        return False
    own, last = listing.yield_at(price), listing.yield_at(reference)
    if last is None:
        return False
    if own is None:  # so far from par that no yield gives it
        return (price > reference) == (side is Side.BUY)
    return (last - own if side is Side.BUY else own - last) > limit * PRICE_SCALE / 100
