"""A trade moves to another account: at once within a member, and as a give-up between two (MEFF Clearing 13.6)."""

from collections import Counter, defaultdict

from msgspec.structs import replace

from venue.clearing.admission import bargain_of, changes_of
from venue.clearing.members import Members
from venue.clearing.novation import Novation
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.market.checks import check_quantity
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.model.clearing.commands import AnswerGiveUp, GiveUpNotice, Stage, TransferTrade
from venue.model.clearing.position import Holder
from venue.model.clearing.records import GiveUp
from venue.model.messages import Audience
from venue.model.trade import Deal, Trade


class GiveUps:
    def __init__(self, context: VenueContext, day: MarketDay, members: Members, novation: Novation) -> None:
        self._context = context
        self._day = day
        self._members = members
        self._novation = novation
        self.waiting = context.store.table("give-up", GiveUp)
        self._by_trade: defaultdict[int, dict[str, GiveUp]] = defaultdict(dict)
        self._per_firm: Counter[str] = Counter()
        for each in self.waiting.rows.values():
            self._index(each)
        novation.on_amendment.append(self._lapse_with)

    def transfer(self, command: TransferTrade) -> None:
        context, trader, side, quantity = self._context, command.trader, command.side, command.quantity
        trade, giver = self._transferable(command.trade, side, trader.firm)
        deal = trade.deal
        check_quantity(context.listings.get(deal.symbol), quantity)
        if quantity > (left := self._left(trade, side)):
            raise Refusal(Reason.QUANTITY, f"{left} of trade {deal.number} are left to transfer")
        to, is_own = command.to, command.to.member == giver.member
        self._members.participant(to.member)
        if is_own:
            to = self._members.holder(to)
            self._check_receiver(deal, side, giver, to, quantity)
        elif self._per_firm[giver.member] >= context.limits.open_requests:
            raise Refusal(Reason.LIMIT, f"a firm may have {context.limits.open_requests} unanswered give-ups")
        terms = deal.number, side, quantity, giver, to.member, to.account, trader.session, command.request_id
        give_up = GiveUp(context.numbering.next_reference("G"), *terms)
        if is_own:
            self._novation.transfer(deal, side, giver, to, quantity)
        else:
            self.waiting.put(give_up.id, give_up)
            self._index(give_up)
        self._tell(Stage.TAKEN if is_own else Stage.OFFERED, give_up, deal)

    def answer(self, command: AnswerGiveUp) -> None:
        give_up, firm = self.waiting.rows.get(command.id), command.trader.firm
        withdraws = give_up is not None and firm == give_up.giver.member and not command.accept
        if give_up is None or not (firm == give_up.taker or withdraws):
            raise Refusal(Reason.NOT_FOUND, f"no give-up {command.id} waits for your answer")
        if not command.accept:
            self._end(Stage.WITHDRAWN if withdraws else Stage.DECLINED, give_up)
            return
        trade, giver = self._transferable(give_up.trade, give_up.side, give_up.giver.member)
        deal = trade.deal
        if give_up.quantity > self._novation.still_held(trade, give_up.side):
            raise Refusal(Reason.TOO_LATE, f"{giver.member} no longer holds what it offered")
        to = self._members.holder(Holder(firm, command.account or give_up.account))
        self._check_receiver(deal, give_up.side, giver, to, give_up.quantity)
        self._novation.transfer(deal, give_up.side, giver, to, give_up.quantity)
        self._end(Stage.TAKEN, give_up, to.account)

    def end_day(self) -> None:
        for _, give_up in sorted(self.waiting.rows.items()):
            self._end(Stage.LAPSED, give_up)

    def _transferable(self, number: int, side: Side, member: str) -> tuple[Trade, Holder]:
        """The other side is no concern of the giver's, which in the book does not even know who that is."""
        trade = self._context.history.trade(number)
        party = trade and dict(trade.sides())[side]
        if not trade or not party or party.member != member or trade.deal.market != self._day.market.name:
            raise Refusal(Reason.NOT_FOUND, f"you have no cleared trade {number} in which you {side}")
        if trade.cancelled:
            raise Refusal(Reason.TOO_LATE, f"trade {number} is already cancelled")
        giver = Holder(party.member, party.account)
        self._novation.check_unsettled(trade.deal, [giver])
        return trade, self._novation.where_now(trade.deal, giver)

    def _left(self, trade: Trade, side: Side) -> int:
        offered = sum(each.quantity for each in self._by_trade.get(trade.deal.number, {}).values() if each.side is side)
        return max(0, self._novation.still_held(trade, side) - offered)

    def _check_receiver(self, deal: Deal, side: Side, giver: Holder, to: Holder, quantity: int) -> None:
        whole = changes_of(self._context.listings.get(deal.symbol), to, side, bargain_of(deal))
        part = [
            each._replace(net=each.net * quantity // deal.quantity, cost=each.cost * quantity // deal.quantity)
            for each in whole
        ]
        self._novation.admission.admit_transfer(part, giver)

    def _lapse_with(self, deal: Deal) -> None:
        """Nobody takes a trade on other terms than those that it was offered."""
        for _, give_up in sorted(self._by_trade.get(deal.number, {}).items()):
            self._end(Stage.LAPSED, give_up)

    def _index(self, give_up: GiveUp) -> None:
        self._by_trade[give_up.trade][give_up.id] = give_up
        self._per_firm[give_up.giver.member] += 1

    def _end(self, stage: Stage, give_up: GiveUp, taken_into: str = "") -> None:
        self.waiting.remove(give_up.id)
        self._per_firm[give_up.giver.member] -= 1
        del self._by_trade[give_up.trade][give_up.id]
        if not self._by_trade[give_up.trade]:
            del self._by_trade[give_up.trade]
        if trade := self._context.history.trade(give_up.trade):
            self._tell(stage, give_up, trade.deal, taken_into)

    def _tell(self, stage: Stage, give_up: GiveUp, deal: Deal, taken_into: str = "") -> None:
        giver, account = give_up.giver.member, taken_into or give_up.account
        for_taker = replace(give_up, giver=Holder(giver, ""), account=account, session="", request_id="")
        for firm, shown in ({give_up.taker: for_taker} | {giver: give_up}).items():
            to = Audience(firm, drop_copy=stage is Stage.TAKEN)
            self._context.output.events.append(GiveUpNotice(to, stage, shown, deal.symbol, deal.price, deal.trade_date))
        if stage is Stage.TAKEN:
            self._tell_clearers(give_up, deal, Holder(give_up.taker, account))

    def _tell_clearers(self, give_up: GiveUp, deal: Deal, taker: Holder) -> None:
        """Each learns of the accounts that it clears, and of no other."""
        clearers = {each: self._members.standing(each).clearer for each in (give_up.giver, taker)}
        for clearer in sorted(set(clearers.values()) - {give_up.giver.member, taker.member}):
            giver, to = (each if clearers[each] == clearer else Holder("", "") for each in (give_up.giver, taker))
            shown = replace(give_up, giver=giver, taker=to.member, account=to.account, session="", request_id="")
            audience = Audience(clearer, trading=False, drop_copy=True)
            self._context.output.events.append(
                GiveUpNotice(audience, Stage.TAKEN, shown, deal.symbol, deal.price, deal.trade_date)
            )
