"""Moving a trade to another account, or giving it up to another member, as an allocation."""

import re
from typing import Final

from gateway.fix.message import Fields, Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain
from gateway.translate import fields
from gateway.translate.clearing.accounts import POSITION_ACCOUNT
from gateway.translate.instruments import (
    INSTRUMENT,
    read_listing,
)
from gateway.translate.market_data import MarketData
from gateway.translate.member_session import MemberSession
from gateway.translate.parties import (
    ALLOCATION,
    CLEARING_FIRM,
    MEMBER_ROLES,
    NESTED_PARTIES,
    PARTIES,
    check_sender,
    firm_code,
)
from gateway.translate.reading import Reading
from gateway.translate.router import LONGEST_ID, MessageRouter
from gateway.translate.stated_figures import (
    TRADE_FIGURES,
)
from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.market.context import VenueContext
from venue.model.clearing.commands import AnswerGiveUp, GiveUpNotice, Stage, TransferTrade
from venue.model.clearing.position import Holder

_TAKER: Final = "14"  # PartyRole (452): give-up clearing firm
_EXECUTION: Final = re.compile(r"T(\d+)[BS](\.\d+)?")

# AllocTransType (71)
_NEW: Final = "0"
_CANCEL: Final = "2"

# AllocStatus (87)
_ACCEPTED: Final = "0"
_REJECTED: Final = "1"
_ACCOUNT_REJECTED: Final = "2"
_RECEIVED: Final = "3"
_STATUSES: Final = {Stage.OFFERED: _RECEIVED, Stage.TAKEN: _ACCEPTED}

# AllocRejCode (88)
_OTHER: Final = 7
_REJECT_CODES: Final = {Reason.ACCOUNT: 0, Reason.QUANTITY: 1, Reason.NOT_FOUND: 10}

_REQUEST_TO_INTERMEDIARY: Final = 8  # AllocReportType (794)

# A trade moves whole in all but its quantity, so its other terms say nothing new.
_OF_THE_TRADE: Final = fields.UNITS.union(fields.VALUE_DATE, TRADE_FIGURES, {
    Tag.AVG_PX, Tag.TRADE_DATE, Tag.LAST_QTY, Tag.LAST_PX, Tag.TRADE_ID, Tag.CLEARING_BUSINESS_DATE, Tag.NO_ORDERS,
    Tag.ORDER_ID, Tag.ORDER_QTY, Tag.ALLOC_NO_ORDERS_TYPE, Tag.PREVIOUSLY_REPORTED,
})  # fmt: skip
_INSTRUCTION: Final = Reading(
    INSTRUMENT.union(PARTIES, ALLOCATION, NESTED_PARTIES, {
        Tag.ALLOC_ID, Tag.ALLOC_TRANS_TYPE, Tag.REF_ALLOC_ID, Tag.SECONDARY_ALLOC_ID, Tag.NO_EXECS, Tag.EXEC_ID,
        Tag.SECONDARY_EXEC_ID, Tag.SIDE, Tag.QUANTITY,
    }),
    _OF_THE_TRADE | {Tag.ALLOC_TYPE},
    {Tag.TOT_NO_ALLOCS: ["1"]},
    MEMBER_ROLES,
)  # fmt: skip
_ANSWER: Final = Reading(
    ALLOCATION | {Tag.ALLOC_REPORT_ID, Tag.ALLOC_STATUS, Tag.QUANTITY},
    _OF_THE_TRADE.union(INSTRUMENT, PARTIES, NESTED_PARTIES, {
        Tag.SECONDARY_ALLOC_ID, Tag.ALLOC_TRANS_TYPE, Tag.ALLOC_REPORT_TYPE, Tag.ALLOC_REJ_CODE,
    }),
    roles=(*MEMBER_ROLES, POSITION_ACCOUNT, _TAKER),
)  # fmt: skip


class GiveUps:
    def __init__(self, router: MessageRouter, house: ClearingHouse, market_data: MarketData) -> None:
        self._router = router
        self._house = house
        self._market_data = market_data
        router.route(
            MsgType.ALLOCATION_INSTRUCTION,
            self._instruction,
            self._refuse,
            _INSTRUCTION,
            is_cancel=_withdraws,
            own_id=Tag.ALLOC_ID,
        )
        router.route(MsgType.ALLOCATION_REPORT_ACK, self._answer, router.refuse_business, _ANSWER)
        router.on(GiveUpNotice, self._notice)

    def _instruction(self, session: MemberSession, message: Message) -> None:
        own_id = message.get(Tag.ALLOC_ID)
        command = (
            self._withdrawal(session, message) if _withdraws(message) else self._transfer(session, message, own_id)
        )
        events = self._router.venue.execute(command)
        waits = isinstance(command, TransferTrade) and command.to.member != session.firm
        self._acknowledge(session, message, {Tag.ALLOC_STATUS: _RECEIVED if waits else _ACCEPTED})
        self._router.deliver(events)

    def _transfer(self, session: MemberSession, message: Message, own_id: str) -> TransferTrade:
        if message.get(Tag.ALLOC_TRANS_TYPE) != _NEW:
            raise Refusal(Reason.UNSUPPORTED, "AllocTransType (71) must be 0 (new) or 2 (withdraw)")
        executions, allocations = message.group(Tag.NO_EXECS), message.group(Tag.NO_ALLOCS)
        if len(executions) != 1 or len(allocations) != 1:
            raise Refusal(Reason.UNSUPPORTED, "give one trade in NoExecs (124), and one account in NoAllocs (78)")
        number, allocation = _trade_number(executions[0]), allocations[0]
        symbol, trade = read_listing(self._router.context, session, message).symbol, self._router.lookup.trade(number)
        if trade and session.firm in trade.firms() and trade.deal.symbol != symbol:
            raise Refusal(Reason.NOT_FOUND, f"trade {number} is in {trade.deal.symbol}")
        quantity = fields.read_quantity(message.get(Tag.QUANTITY))
        if fields.optional_quantity(allocation, Tag.ALLOC_QTY) not in (None, quantity):
            raise Refusal(Reason.QUANTITY, "AllocQty (80) must equal Quantity (53)")
        check_sender(self._router.context, session, message)
        to = Holder(_taker(self._router.context, allocation) or session.firm, _account(allocation))
        return TransferTrade(session.trader, own_id, number, fields.read_side(message), quantity, to)

    def _withdrawal(self, session: MemberSession, message: Message) -> AnswerGiveUp:
        """By the AllocID that this session gave it, or from any session by the venue's id."""
        known_as, give_up_id = (session.comp_id, message.get(Tag.REF_ALLOC_ID)), message.get(Tag.SECONDARY_ALLOC_ID)
        for each in self._house.give_ups.waiting.rows.values():
            if each.giver.member == session.firm and (
                (each.session, each.request_id) == known_as or each.id == give_up_id
            ):
                return AnswerGiveUp(session.trader, each.id, False)
        raise Refusal(Reason.NOT_FOUND, "RefAllocID (72) names no give-up of yours that waits for an answer")

    def _answer(self, session: MemberSession, message: Message) -> None:
        """An engine may acknowledge every report. Only a verdict on an offer means anything."""
        report_id, status = message.get(Tag.ALLOC_REPORT_ID), message.get(Tag.ALLOC_STATUS)
        if status == _RECEIVED or report_id.rpartition(".")[2] in set(Stage):
            return
        if status not in (_ACCEPTED, _REJECTED, _ACCOUNT_REJECTED):
            raise Refusal(Reason.UNSUPPORTED, "AllocStatus (87) must be 0 to take the trade, or 1 to decline it")
        accounts = [_account(entry) for entry in message.group(Tag.NO_ALLOCS)]
        if len(accounts) > 1:
            raise Refusal(Reason.ACCOUNT, "a give-up is taken into one account")
        stated = [fields.optional_quantity(entry, Tag.ALLOC_QTY) for entry in message.group(Tag.NO_ALLOCS)]
        quantities = {*stated, fields.optional_quantity(message, Tag.QUANTITY)} - {None}
        offer = self._house.give_ups.waiting.rows.get(report_id)
        if status == _ACCEPTED and offer and offer.taker == session.firm and quantities - {offer.quantity}:
            raise Refusal(
                Reason.QUANTITY, f"a give-up is taken whole, so 53 and AllocQty (80) must be {offer.quantity}"
            )
        self._router.execute(AnswerGiveUp(session.trader, report_id, status == _ACCEPTED, "".join(accounts)))

    def _notice(self, notice: GiveUpNotice) -> None:
        """A clearing member's copy names only the accounts that it clears."""
        give_up, stage, price = notice.give_up, notice.stage, fields.price_text(notice.price)
        giver, is_giver = give_up.giver, notice.to.firm == give_up.giver.member
        clearer = "" if is_giver or notice.to.firm == give_up.taker else notice.to.firm
        status, trade = _STATUSES.get(stage, _REJECTED), self._router.lookup.trade(give_up.trade)
        allocation: Body = {
            Tag.ALLOC_ACCOUNT: give_up.account or fields.NO_ID,
            Tag.ALLOC_QTY: give_up.quantity,
            Tag.NO_NESTED_PARTY_IDS: fields.nested_parties(give_up.taker, _TAKER),
        }
        body: Body = {
            Tag.ALLOC_REPORT_ID: give_up.id if stage is Stage.OFFERED and not is_giver else f"{give_up.id}.{stage}",
            Tag.ALLOC_ID: give_up.request_id or give_up.id,
            Tag.SECONDARY_ALLOC_ID: give_up.id,
            Tag.ALLOC_TRANS_TYPE: _CANCEL if stage in (Stage.WITHDRAWN, Stage.LAPSED) else _NEW,
            Tag.ALLOC_REPORT_TYPE: _REQUEST_TO_INTERMEDIARY,
            Tag.ALLOC_STATUS: status,
            Tag.ALLOC_REJ_CODE: _OTHER if status == _REJECTED else None,
            Tag.ALLOC_NO_ORDERS_TYPE: 0,
            Tag.NO_EXECS: [{Tag.LAST_QTY: give_up.quantity, Tag.SECONDARY_EXEC_ID: give_up.trade, Tag.LAST_PX: price}],
            Tag.SIDE: fields.SIDE_CODES[give_up.side],
            Tag.SYMBOL: notice.symbol,
            Tag.QUANTITY: give_up.quantity,
            Tag.AVG_PX: fields.price_text(trade.deal.figures.price) if trade else price,  # never a yield
            Tag.NO_PARTY_IDS: fields.parties(giver.member, fields.EXECUTING_FIRM)
            + fields.parties(giver.account, POSITION_ACCOUNT)
            + fields.parties(clearer, CLEARING_FIRM),
            Tag.TRADE_DATE: notice.trade_date,
            Tag.TRANSACT_TIME: self._router.transact_time(),
            Tag.TEXT: str(stage),
            Tag.NO_ALLOCS: [allocation],
        }
        for session in self._router.audience(notice.to):
            session.fix.write(MsgType.ALLOCATION_REPORT, body)
        if stage is Stage.TAKEN:
            self._market_data.refresh()  # the open interest may have changed

    def _refuse(self, session: MemberSession, message: Message, refusal: Refusal) -> None:
        code = _REJECT_CODES.get(refusal.reason, _OTHER)
        self._acknowledge(
            session, message, {Tag.ALLOC_STATUS: _REJECTED, Tag.ALLOC_REJ_CODE: code, Tag.TEXT: plain(refusal.text)}
        )

    def _acknowledge(self, session: MemberSession, message: Message, outcome: Body) -> None:
        body: Body = {Tag.ALLOC_ID: message.get(Tag.ALLOC_ID), Tag.TRANSACT_TIME: self._router.transact_time()}
        session.fix.write(MsgType.ALLOCATION_INSTRUCTION_ACK, body | outcome)


def _withdraws(message: Message) -> bool:
    return message.get(Tag.ALLOC_TRANS_TYPE) == _CANCEL


def _trade_number(execution: Fields) -> int:
    fill = _EXECUTION.fullmatch(execution.get(Tag.EXEC_ID))
    number = fields.optional_number(execution.get(Tag.SECONDARY_EXEC_ID) or (fill[1] if fill else ""))
    if not number:
        raise Refusal(Reason.NOT_FOUND, "name the trade by its number in 527, or by the fill's ExecID (17)")
    return number


def _taker(context: VenueContext, allocation: Fields) -> str:
    named = allocation.group(Tag.NO_NESTED_PARTY_IDS)
    if [party.get(Tag.NESTED_PARTY_ROLE) for party in named] not in ([], [_TAKER]):
        raise Refusal(Reason.PARTY, "name the member that takes the trade, and nobody else, in 524 with 538=14")
    return (
        firm_code(context, named[0].get(Tag.NESTED_PARTY_ID), named[0].get(Tag.NESTED_PARTY_ID_SOURCE)) if named else ""
    )


def _account(allocation: Fields) -> str:
    """The group cannot do without AllocAccount (79), so NONE stands for the default."""
    account = allocation.get(Tag.ALLOC_ACCOUNT)
    if len(account) > LONGEST_ID:
        raise Refusal(Reason.ACCOUNT, f"AllocAccount (79) may have {LONGEST_ID} characters")
    return "" if account == fields.NO_ID else account
