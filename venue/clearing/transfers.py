"""Moving trades and positions between accounts (MEFF Clearing 13.6, 13.11 A and 13.13)."""

from collections import Counter

from msgspec.structs import replace

from venue.clearing.commands import AnswerGiveUp, GiveUpNotice, NetDown, Stage, TransferPosition, TransferTrade
from venue.clearing.ledger import Ledger
from venue.clearing.members import Members
from venue.clearing.novation import Novation, contract_of
from venue.clearing.position import Contract, Holder, Position
from venue.clearing.records import GiveUp
from venue.derivatives.valuation import Valuation
from venue.events import Audience
from venue.floor import Floor
from venue.market_day import MarketDay
from venue.post_trade.amendment import Amendments
from venue.post_trade.trade import Deal, Trade
from venue.reference.instrument import Product
from venue.reference.participant import AccountKind
from venue.refusal import Reason, Refusal
from venue.side import Side
from venue.units import contract_cash, divide


class Transfers:
    def __init__(
        self, floor: Floor, day: MarketDay, members: Members, ledger: Ledger, valuation: Valuation, novation: Novation,
        amendments: Amendments,
    ) -> None:  # fmt: skip
        self._floor = floor
        self._day = day
        self._members = members
        self._ledger = ledger
        self._valuation = valuation
        self._novation = novation
        self._amendments = amendments
        self.give_ups = floor.store.table("give-up", GiveUp)
        self._offered: Counter[tuple[int, Side]] = Counter()
        self._per_firm = Counter(each.giver.member for each in self.give_ups.rows.values())
        for each in self.give_ups.rows.values():
            self._offered[each.trade, each.side] += each.quantity

    def transfer_trade(self, command: TransferTrade) -> None:
        floor, trader, side, quantity = self._floor, command.trader, command.side, command.quantity
        known = floor.history.trade(command.trade)
        party = known and dict(known.sides())[side]
        if not known or not party or party.member != trader.firm or known.deal.market != self._day.market.name:
            raise Refusal(Reason.NOT_FOUND, f"you have no cleared trade {command.trade} in which you {side}")
        deal, giver = self._amendments.standing(command.trade).deal, Holder(party.member, party.account)
        floor.listings[deal.symbol].check_quantity(quantity)
        if quantity > (left := self._left(deal, side) - self._offered[deal.number, side]):
            raise Refusal(Reason.QUANTITY, f"{left} of trade {deal.number} are left to transfer")
        self._members.participant(command.to.member)
        taker, account = command.to.member, command.to.account
        if taker == giver.member:
            to = self._members.holder(command.to)
            self._check_receiver(giver, to, contract_of(floor.listings[deal.symbol]), side.sign * quantity)
            account = to.account
        elif self._per_firm[giver.member] >= floor.limits.open_requests:
            raise Refusal(Reason.LIMIT, f"a firm may have {floor.limits.open_requests} unanswered give-ups")
        terms = deal.number, side, quantity, giver, taker, account, trader.session, command.request_id
        give_up = GiveUp(floor.next_reference("G"), *terms)
        if taker == giver.member:
            self._novation.transfer(deal, side, giver, Holder(taker, account), quantity)
        else:
            self.give_ups.put(give_up.id, give_up)
            self._count(give_up, 1)
        self._tell(Stage.TAKEN if taker == giver.member else Stage.OFFERED, give_up, deal)

    def answer(self, command: AnswerGiveUp) -> None:
        give_up, firm = self.give_ups.rows.get(command.id), command.trader.firm
        if give_up is None or firm not in (give_up.taker, "" if command.accept else give_up.giver.member):
            raise Refusal(Reason.NOT_FOUND, f"no give-up {command.id} waits for your answer")
        if not command.accept:
            self._end(Stage.DECLINED if firm == give_up.taker else Stage.WITHDRAWN, give_up)
            return
        deal, side = self._amendments.standing(give_up.trade).deal, give_up.side
        if give_up.quantity > self._left(deal, side):
            raise Refusal(Reason.QUANTITY, f"trade {deal.number} has been corrected to less: decline the give-up")
        to = self._members.holder(Holder(firm, command.account or give_up.account))
        contract = contract_of(self._floor.listings[deal.symbol])
        self._check_receiver(give_up.giver, to, contract, side.sign * give_up.quantity)
        self._novation.transfer(deal, side, give_up.giver, to, give_up.quantity)
        self._end(Stage.TAKEN, give_up, to.account)

    def transfer_position(self, command: TransferPosition) -> None:
        members, long, short = self._members, command.long, command.short
        holder, to = members.holder(command.holder, command.trader), members.holder(command.to, command.trader)
        if command.trader and to.member != holder.member:
            raise Refusal(Reason.NOT_AUTHORISED, "only supervision moves a position to another member")
        listing = self._floor.listing(command.symbol)
        terms = listing.instrument
        position = self._ledger.get(holder, Contract(terms.symbol, terms.group, command.value_date))
        if not (0 <= long <= position.long and 0 <= short <= position.short and long + short):
            raise Refusal(Reason.QUANTITY, f"the account is {position.long} long and {position.short} short in it")
        if not members.is_sound(holder):
            raise Refusal(Reason.NOT_AUTHORISED, "an account in default is ported or closed out instead")
        self._check_receiver(holder, to, position.contract, long - short)
        if terms.product is Product.FUTURE:  # what it has gained so far stays behind
            cost = (long - short) * contract_cash(self._valuation.price(listing) or 0, terms.multiplier)
        else:
            cost = 0 if terms.is_option else _share(position, long - short)
        self._ledger.change(holder, position.contract, -long, -short, -cost)
        self._ledger.change(to, position.contract, long, short, cost)

    def net_down(self, command: NetDown) -> None:
        holder, terms = (
            self._members.holder(command.holder, command.trader),
            self._floor.listing(command.symbol).instrument,
        )
        position = self._ledger.get(holder, Contract(terms.symbol, terms.group))
        if not 0 < command.quantity <= min(position.long, position.short):
            raise Refusal(Reason.QUANTITY, f"the account is {position.long} long and {position.short} short in it")
        self._ledger.change(holder, position.contract, -command.quantity, -command.quantity)

    def end_day(self) -> None:
        for _, give_up in sorted(self.give_ups.rows.items()):
            self._end(Stage.LAPSED, give_up)
        moved = self._novation.moved
        for key in [key for key, each in moved.rows.items() if each.value_date <= self._day.today]:
            moved.remove(key)
        for position in self._ledger.everything():  # 13.11 A
            is_daily = position.is_open and self._members.standing(position.holder).kind is AccountKind.DAILY
            if is_daily and (own := self._members.own_account(position.holder)):
                self._ledger.move(position, own)

    def _left(self, deal: Deal, side: Side) -> int:
        return deal.quantity - sum(quantity for _, quantity in self._novation.parts(deal.number, side))

    def _check_receiver(self, holder: Holder, to: Holder, contract: Contract, net: int) -> None:
        if to == holder:
            raise Refusal(Reason.ACCOUNT, "name another account")
        if self._members.standing(to).pool != self._members.standing(holder).pool:
            self._novation.admit_change(to, contract, net)

    def _count(self, give_up: GiveUp, sign: int) -> None:
        self._offered[give_up.trade, give_up.side] += sign * give_up.quantity
        self._per_firm[give_up.giver.member] += sign

    def _end(self, stage: Stage, give_up: GiveUp, taken_into: str = "") -> None:
        self.give_ups.remove(give_up.id)
        self._count(give_up, -1)
        trade: Trade | None = self._floor.history.trade(give_up.trade)
        if trade:
            self._tell(stage, give_up, trade.deal, taken_into)

    def _tell(self, stage: Stage, give_up: GiveUp, deal: Deal, taken_into: str = "") -> None:
        giver = give_up.giver.member
        seen = replace(
            give_up, giver=Holder(giver, ""), account=taken_into or give_up.account, session="", request_id=""
        )
        for firm, shown in ({give_up.taker: seen} | {giver: give_up}).items():
            to = Audience(firm, drop_copy=stage is Stage.TAKEN)
            self._floor.events.append(GiveUpNotice(to, stage, shown, deal.symbol, deal.price, deal.trade_date))


def _share(position: Position, net: int) -> int:
    """Of its cost, at the average price."""
    return divide(position.cost * net * position.net, position.net**2) if position.net else 0
