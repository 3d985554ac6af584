"""PositionMaintenanceRequest: exercise, netting down, moving a position, and a delivery notice."""

from datetime import date
from typing import Final

from gateway.fix.message import Fields, Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import read_date
from gateway.fix.writer import Body, plain
from gateway.translate import fields
from gateway.translate.clearing.accounts import (
    EVERY_ACCOUNT,
    POSITION_ACCOUNT,
    SCOPE,
    SCOPE_ROLES,
    Accounts,
    echo_account,
    read_scope,
)
from gateway.translate.clearing.answers import open_day
from gateway.translate.clearing.position_fields import EXERCISED, quantity
from gateway.translate.instruments import (
    DETAILS,
    INSTRUMENT,
    check_market,
    read_listing,
)
from gateway.translate.market_data import MarketData
from gateway.translate.member_session import MemberSession
from gateway.translate.parties import (
    CODES,
    NESTED_PARTIES,
)
from gateway.translate.reading import Reading, refuse_present
from gateway.translate.router import MessageRouter
from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.model.clearing.commands import InstructExercise, NetDown, NotifyDelivery, TransferPosition
from venue.model.clearing.position import Contract, Holder
from venue.model.messages import Audience
from venue.reference.instrument import Instrument

Instruction = InstructExercise | NetDown | NotifyDelivery | TransferPosition

# PosTransType (709)
_EXERCISE: Final = "1"
_DO_NOT_EXERCISE: Final = "2"
_ADJUSTMENTS: Final = ("3", "4")

# PosMaintAction (712)
_NEW: Final = "1"
_REPLACE: Final = "2"
_CANCEL: Final = "3"

# PosType (703)
_NETTED: Final = "PA"
_TRANSFERRED: Final = "TRF"
_DELIVERED: Final = "DLV"

# AdjustmentType (718)
_ANY_ADJUSTMENT: Final = "0"
_DELTA_MINUS: Final = "2"
_FINAL: Final = "3"

# PosMaintStatus (722)
_ACCEPTED: Final = 0
_REJECTED: Final = 2
_COMPLETED: Final = 3

_REQUEST: Final = Reading(
    SCOPE.union(INSTRUMENT, NESTED_PARTIES, {
        Tag.POS_REQ_ID, Tag.POS_TRANS_TYPE, Tag.POS_MAINT_ACTION, Tag.CLEARING_BUSINESS_DATE, Tag.SETTL_DATE,
        Tag.ADJUSTMENT_TYPE, Tag.NO_POSITIONS, Tag.POS_TYPE, Tag.LONG_QTY, Tag.SHORT_QTY, Tag.SECURITY_DESC,
    }),
    # An account has one instruction in a series, and PosTransType says whether it is a contrary one.
    {Tag.ORIG_POS_REQ_REF_ID, Tag.POS_MAINT_RPT_REF_ID, Tag.CONTRARY_INSTRUCTION_INDICATOR},
    roles=SCOPE_ROLES,
)  # fmt: skip
_THE_BOND: Final = frozenset({Tag.NO_UNDERLYINGS})
_ADJUSTMENT: Final = frozenset({Tag.ADJUSTMENT_TYPE})
_OF_A_LISTING: Final = DETAILS | {Tag.SECURITY_ID}
_SETTL_DATE: Final = frozenset({Tag.SETTL_DATE})


class Maintenance:
    def __init__(
        self, router: MessageRouter, house: ClearingHouse, accounts: Accounts, market_data: MarketData
    ) -> None:
        self._router = router
        self._house = house
        self._accounts = accounts
        self._market_data = market_data
        router.route(MsgType.POSITION_MAINTENANCE_REQUEST, self._request, self._refuse, _REQUEST, own_id=Tag.POS_REQ_ID)

    def _request(self, session: MemberSession, message: Message) -> None:
        router = self._router
        command = self._command(session, message)
        events = router.venue.execute(command)
        holder, waits = command.holder, isinstance(command, InstructExercise | NotifyDelivery)
        outcome: Body = {
            **self._accounts.describe(holder, self._house.members.standing(holder).clearer),
            **_result(command),
            Tag.SYMBOL: command.symbol,
            Tag.POS_MAINT_STATUS: _ACCEPTED if waits else _COMPLETED,
            Tag.POS_MAINT_RESULT: 0,
        }
        self._report(session, message, _ids(message) | outcome)
        # The holder hears of what its clearing member does in its account.
        told = {session.firm: False} | ({} if holder.member == session.firm else {holder.member: True})
        for firm, trading in told.items():
            for other in router.audience(Audience(firm, trading=trading, drop_copy=True)):
                self._report(other, message, outcome | {Tag.ORIG_POS_REQ_REF_ID: fields.NO_ID})
        router.deliver(events)
        if not waits:
            self._market_data.refresh()  # the open interest may have changed

    def _command(self, session: MemberSession, message: Message) -> Instruction:
        house, kind, scope = (
            self._house,
            message.get(Tag.POS_TRANS_TYPE),
            read_scope(self._router.context, session, message),
        )
        self._accounts.check(session, scope)
        if message.get(Tag.ACCOUNT) == EVERY_ACCOUNT:
            raise Refusal(Reason.ACCOUNT, "an instruction is for one account: name it in Account (1)")
        if read_date(message.get(Tag.CLEARING_BUSINESS_DATE)) not in (house.day.today, open_day(house)):
            raise Refusal(Reason.OTHER, f"ClearingBusinessDate (715) must be today, {house.day.today:%Y%m%d}")
        holder = house.members.holder(Holder(scope.member or session.firm, scope.account), session.trader)
        types = {entry.get(Tag.POS_TYPE) for entry in message.group(Tag.NO_POSITIONS)}
        if kind in _ADJUSTMENTS and types == {_TRANSFERRED}:
            return self._transfer(session, message, holder)
        terms = read_listing(
            self._router.context, session, message, _THE_BOND if _DELIVERED in types else frozenset()
        ).instrument
        _check_use(session, message, types if kind in _ADJUSTMENTS else {EXERCISED}, is_delivery=False)
        if kind in (_EXERCISE, _DO_NOT_EXERCISE):
            return self._exercise(session, message, holder, terms.symbol, abandon=kind == _DO_NOT_EXERCISE)
        if kind not in _ADJUSTMENTS:
            text = "PosTransType (709) must be 1 (exercise), 2 (do not exercise), or 3 or 4 (change a position)"
            raise Refusal(Reason.UNSUPPORTED, text)
        entry = _entry(message)
        if entry.get(Tag.POS_TYPE) == _DELIVERED:
            return self._delivery(session, message, holder, terms.symbol)
        _check_is_new(message)
        if entry.get(Tag.POS_TYPE) != _NETTED:
            raise Refusal(Reason.UNSUPPORTED, "PosType (703) must be PA (net down), TRF (move) or DLV (deliver)")
        return NetDown(session.trader, holder, terms.symbol, self._to_net(message, entry, holder, terms))

    def _transfer(self, session: MemberSession, message: Message, holder: Holder) -> TransferPosition:
        """Shares have no listing. They go by their underlying's code, and by the series that they come from."""
        context, symbol, series = self._router.context, message.get(Tag.SYMBOL), ""
        if is_delivery := symbol in self._house.underlyings.by_code and symbol not in context.listings.by_symbol:
            refuse_present(session, message, _OF_A_LISTING, "for shares")
            check_market(session, self._house.day.market, message, symbol)
            series = message.get(Tag.SECURITY_DESC)
        else:
            terms = read_listing(context, session, message).instrument
            symbol, is_delivery = terms.symbol, not terms.is_derivative
        _check_use(session, message, {_TRANSFERRED}, is_delivery)
        entry, value_date = _entry(message), fields.optional_date(message, Tag.SETTL_DATE)
        _check_is_new(message)
        long, short = (fields.optional_quantity(entry, tag) or 0 for tag in (Tag.LONG_QTY, Tag.SHORT_QTY))
        to = Holder(holder.member, _receiving_account(entry))
        if is_delivery and value_date is None:
            value_date = self._only_value_date(holder, symbol, series)
        return TransferPosition(session.trader, holder, to, symbol, long, short, value_date, series)

    def _only_value_date(self, holder: Holder, symbol: str, series: str) -> date:
        """The message has SettlDate (64) only with the extension packs of FIX 5.0 SP2."""
        held = (
            each.contract for each in self._house.ledger.in_symbol(symbol) if each.holder == holder and each.is_open
        )
        days = sorted({each.value_date for each in held if each.value_date and series in ("", each.series)})
        if not days:
            raise Refusal(Reason.QUANTITY, f"the account has no {symbol} to settle{series and f' from {series}'}")
        if len(days) > 1:
            raise Refusal(Reason.OTHER, f"give SettlDate (64): the account has {symbol} for {len(days)} value dates")
        return days[0]

    def _exercise(
        self, session: MemberSession, message: Message, holder: Holder, symbol: str, abandon: bool
    ) -> InstructExercise:
        last = self._house.exercise.standing(holder, symbol)
        standing = last.abandon if abandon else last.exercise
        return InstructExercise(session.trader, holder, symbol, _total(message, Tag.LONG_QTY, standing), abandon)

    def _delivery(self, session: MemberSession, message: Message, holder: Holder, symbol: str) -> NotifyDelivery:
        bonds = [entry.get(Tag.UNDERLYING_SYMBOL) for entry in message.group(Tag.NO_UNDERLYINGS)]
        if len(bonds) != 1:
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, "name the one bond to deliver in UnderlyingSymbol (311)")
        chosen = self._house.bond_delivery.chosen(holder, symbol)
        total = _total(message, Tag.SHORT_QTY, chosen.get(bonds[0], 0))
        return NotifyDelivery(session.trader, holder, symbol, bonds[0], total)

    def _to_net(self, message: Message, entry: Fields, holder: Holder, terms: Instrument) -> int:
        how, long = message.get(Tag.ADJUSTMENT_TYPE), fields.read_quantity(entry.get(Tag.LONG_QTY))
        if how not in (_DELTA_MINUS, _FINAL):
            text = "to net down, AdjustmentType (718) must be 2 (by LongQty) or 3 (until LongQty is left)"
            raise Refusal(Reason.UNSUPPORTED, text)
        position = self._house.ledger.get(holder, Contract(terms.symbol, terms.group))
        netted = position.long - long if how == _FINAL else long
        short = position.short - netted if how == _FINAL else netted
        if fields.optional_quantity(entry, Tag.SHORT_QTY) not in (None, short):
            raise Refusal(Reason.QUANTITY, f"longs and shorts fall alike, so ShortQty (705) must be {short} or absent")
        return netted

    def _refuse(self, session: MemberSession, request: Message, refusal: Refusal) -> None:
        outcome = {Tag.POS_MAINT_STATUS: _REJECTED, Tag.POS_MAINT_RESULT: 1, Tag.TEXT: plain(refusal.text)}
        echo = _ids(request) | echo_account(session, request) | fields.echo_instrument(request)
        self._report(session, request, echo | outcome)

    def _report(self, session: MemberSession, request: Message, body: Body) -> None:
        shared: Body = {
            Tag.POS_MAINT_RPT_ID: self._router.serial(),
            Tag.POS_TRANS_TYPE: request.get(Tag.POS_TRANS_TYPE),
            Tag.POS_MAINT_ACTION: request.get(Tag.POS_MAINT_ACTION),
            Tag.CLEARING_BUSINESS_DATE: open_day(self._house),
            Tag.TRANSACT_TIME: self._router.transact_time(),
        }
        session.fix.write(MsgType.POSITION_MAINTENANCE_REPORT, shared | body)


def _ids(request: Message) -> Body:
    own_id = request.get(Tag.POS_REQ_ID)
    return {Tag.POS_REQ_ID: own_id, Tag.ORIG_POS_REQ_REF_ID: request.get(Tag.ORIG_POS_REQ_REF_ID) or own_id}


def _check_is_new(message: Message) -> None:
    if message.get(Tag.POS_MAINT_ACTION) != _NEW:
        raise Refusal(Reason.UNSUPPORTED, "this takes effect at once, so PosMaintAction (712) must be 1 (new)")


def _check_use(session: MemberSession, message: Message, types: set[str], is_delivery: bool) -> None:
    """The fields that only one kind of instruction reads."""
    if _NETTED not in types and message.get(Tag.ADJUSTMENT_TYPE) != _ANY_ADJUSTMENT:
        refuse_present(session, message, _ADJUSTMENT, "except to net down")
    if not is_delivery:
        refuse_present(session, message, _SETTL_DATE, "except to move a delivery of bonds or shares")
    for entry in message.group(Tag.NO_POSITIONS) if _TRANSFERRED not in types else []:
        refuse_present(session, entry, NESTED_PARTIES, "except to move a position")


def _entry(message: Message) -> Fields:
    entries = message.group(Tag.NO_POSITIONS)
    if len(entries) != 1:
        raise Refusal(Reason.QUANTITY, "give the quantity in one entry of NoPositions (702)")
    return entries[0]


def _total(message: Message, tag: int, standing: int) -> int:
    """A new instruction adds to the one that stands, a replacement overrides it, and a cancel removes it."""
    action = message.get(Tag.POS_MAINT_ACTION)
    if action == _CANCEL:
        if not standing:
            raise Refusal(Reason.NOT_FOUND, "the account has no such instruction to withdraw")
        return 0
    if action not in (_NEW, _REPLACE):
        raise Refusal(Reason.UNSUPPORTED, "PosMaintAction (712) must be 1 (add), 2 (replace) or 3 (withdraw)")
    given = fields.optional_quantity(_entry(message), tag) or 0
    if given <= 0:
        name = "LongQty" if tag == Tag.LONG_QTY else "ShortQty"
        raise Refusal(Reason.QUANTITY, f"{name} ({tag}) must be a positive number of contracts")
    if fields.optional_quantity(_entry(message), Tag.SHORT_QTY if tag == Tag.LONG_QTY else Tag.LONG_QTY):
        raise Refusal(Reason.QUANTITY, "this instruction is about LongQty (704) or ShortQty (705), and not both")
    return given + standing if action == _NEW else given


def _receiving_account(entry: Fields) -> str:
    named = entry.group(Tag.NO_NESTED_PARTY_IDS)
    if [party.get(Tag.NESTED_PARTY_ROLE) for party in named] != [POSITION_ACCOUNT]:
        raise Refusal(Reason.ACCOUNT, "name the account that receives it, and nothing else, in 524 with 538=38")
    if named[0].get(Tag.NESTED_PARTY_ID_SOURCE) not in CODES:
        raise Refusal(Reason.ACCOUNT, "an account has NestedPartyIDSource (525) D")
    return named[0].get(Tag.NESTED_PARTY_ID)


def _result(command: Instruction) -> Body:
    """All of the instruction that now stands, or what has just been done."""
    if isinstance(command, InstructExercise):
        return {Tag.NO_POSITIONS: [quantity(EXERCISED, command.quantity, 0)]}
    if isinstance(command, NetDown):
        netted = quantity(_NETTED, command.quantity, command.quantity)
        return {Tag.NO_POSITIONS: [netted], Tag.ADJUSTMENT_TYPE: _DELTA_MINUS}
    if isinstance(command, NotifyDelivery):
        bond = [{Tag.UNDERLYING_SYMBOL: command.bond}]
        return {Tag.NO_POSITIONS: [quantity(_DELIVERED, 0, command.quantity)], Tag.NO_UNDERLYINGS: bond}
    to = {Tag.NO_NESTED_PARTY_IDS: fields.nested_parties(command.to.account, POSITION_ACCOUNT)}
    moved = quantity(_TRANSFERRED, command.long, command.short) | to
    return {Tag.NO_POSITIONS: [moved], Tag.SECURITY_DESC: command.series}
