"""A trade that lowers a defaulter's risk while its positions wait to be closed out (MEFF Clearing 34.1 C)."""

from venue.clearing.admission import Admission, changes_of
from venue.clearing.members import Members
from venue.clearing.risk import Risk
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import cash_text
from venue.derivatives.doubts import Doubts
from venue.market.checks import check_quantity, check_trade_price, check_trading
from venue.market.clearer import Bargain
from venue.market.context import VenueContext
from venue.market.value_dates import negotiated_value_date
from venue.model.clearing.commands import Hedge
from venue.model.messages import FollowUp
from venue.model.trade import Mode, Party, TradeType
from venue.post_trade.register import Register


class Hedging:
    def __init__(
        self,
        context: VenueContext,
        register: Register,
        members: Members,
        risk: Risk,
        admission: Admission,
        doubts: Doubts,
    ) -> None:
        self._context = context
        self._register = register
        self._members = members
        self._risk = risk
        self._admission = admission
        self._doubts = doubts

    def hedge(self, command: Hedge) -> None:
        """It is confirmed and published as a reported trade. The defaulter's suspension does not bind it."""
        context, members, side = self._context, self._members, command.side
        holder, other = members.holder(command.holder), members.holder(command.counterparty)
        defaulter = holder.member if holder.member in members.defaults.rows else members.standing(holder).clearer
        members.open_default(defaulter)
        listing = context.listings.get(command.symbol)
        if not listing.is_cleared:
            raise Refusal(Reason.UNSUPPORTED, f"{listing.symbol} is not cleared here: enter such a hedge as a cost")
        check_trading(listing)
        check_quantity(listing, command.quantity)
        check_trade_price(listing, command.price)
        context.firms.get(other.member).check_admitted(listing.market)
        bargain = Bargain(command.quantity, command.price, negotiated_value_date(listing, None, context.clock.now))
        parties = {
            its_side: Party(each.member, each.account, each.member, entered_at=context.clock.now)
            for its_side, each in ((side, holder), (side.opposite, other))
        }
        self._admission.admit_side(listing, parties[side.opposite], side.opposite, bargain)
        portfolio = self._risk.portfolio(holder, listing.instrument.group)
        before = portfolio.margin().risk
        with self._risk.supposing(changes_of(listing, holder, side, bargain)):
            if (after := portfolio.margin().risk) >= before:
                text = f"that is no hedge: the account's risk would go from {cash_text(before)} to {cash_text(after)}"
                raise Refusal(Reason.LIMIT, text)
        if doubt := self._doubts.about(listing.symbol, command.price):
            context.output.events.append(FollowUp(doubt))
        terms = listing.mic, command.quantity, command.price, listing.value_date, parties[Side.BUY], parties[Side.SELL]
        trade = self._register.add(listing, Mode.BILATERAL, TradeType.AGREED_PRICE, *terms)
        self._register.announce(trade, listing)
        text = f"The clearing house has made trade {trade.deal.number} in account {holder.account}, to lower its risk."
        context.output.tell(defaulter, "Hedge", text)  # 34.2 A
