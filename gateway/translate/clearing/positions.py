"""RequestForPositions, with its reports now and after each end of day."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from typing import Final, NamedTuple

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import read_date
from gateway.fix.writer import Body, plain
from gateway.translate.clearing.accounts import (
    BACK_OFFICE,
    SCOPE,
    SCOPE_ROLES,
    Accounts,
    Scope,
    echo_account,
    read_scope,
)
from gateway.translate.clearing.answers import business_day, final_statement, paced
from gateway.translate.clearing.position_fields import EXERCISED, PositionFields, quantity
from gateway.translate.instruments import (
    DETAILS,
    INSTRUMENT,
    check_market,
    names_instrument,
    read_listing,
    refuse_descriptions,
)
from gateway.translate.member_session import MemberSession
from gateway.translate.reading import Reading, refuse_present
from gateway.translate.router import MessageRouter
from gateway.translate.subscriptions import Subscriptions, is_unsubscription
from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.model.clearing.position import Holder, Position
from venue.model.clearing.records import Instruction
from venue.model.clearing.statement import Line, Statement

Instructions = dict[tuple[Holder, str], Instruction]

_EXERCISES: Final = "2"
_KINDS: Final[dict[str, Callable[[Position], object]]] = {  # by PosReqType (724)
    "0": lambda position: True,
    "1": lambda position: position.bought or position.sold,
    _EXERCISES: lambda position: position.exercised,
    "3": lambda position: position.assigned,
}

# PosReqResult (728)
_VALID: Final = 0
_INVALID: Final = 1
_NO_POSITIONS: Final = 2
_RESULTS: Final = {Reason.NOT_AUTHORISED: 3, Reason.UNSUPPORTED: 4}

# PosReqStatus (729)
_COMPLETED: Final = 0
_REJECTED: Final = 2

_SUBMITTED: Final = 0  # PosQtyStatus (706)

_REQUEST: Final = Reading(
    SCOPE | INSTRUMENT | {Tag.POS_REQ_ID, Tag.POS_REQ_TYPE, Tag.SUBSCRIPTION_REQUEST_TYPE, Tag.CLEARING_BUSINESS_DATE},
    values={Tag.MATCH_STATUS: ["0"]},  # every position comes of matched trades
    roles=SCOPE_ROLES,
    selects=True,
)


class _Query(NamedTuple):
    id: str
    kind: str
    scope: Scope
    symbol: str
    echo: Body
    address: str

    def select(self, lines: list[Line], instructions: Instructions) -> list[Line]:
        return [line for line in lines if self._wants(line.position, instructions)]

    def _wants(self, position: Position, instructions: Instructions) -> bool:
        holder, symbol = position.holder, position.contract.symbol
        is_of_kind = _KINDS[self.kind](position) or (self.kind == _EXERCISES and (holder, symbol) in instructions)
        return bool(is_of_kind) and self.symbol in ("", symbol) and self.scope.covers(holder.member, holder.account)


class Positions:
    def __init__(
        self, router: MessageRouter, house: ClearingHouse, subscriptions: Subscriptions, accounts: Accounts,
        describe: PositionFields,
    ) -> None:  # fmt: skip
        self._router = router
        self._house = house
        self._subscriptions = subscriptions
        self._accounts = accounts
        self._describe = describe
        self._followed: dict[MemberSession, dict[str, _Query]] = {}
        router.route(
            MsgType.REQUEST_FOR_POSITIONS, self._request, self._refuse, _REQUEST, BACK_OFFICE, is_unsubscription
        )

    def publish(self, session: MemberSession, statement: Statement) -> None:
        for query in self._followed.get(session, {}).values():
            lines = query.select(statement.lines, {})
            with session.fix.answering(query.address):
                self._acknowledge(session, query, statement.day, len(lines), unsolicited=True)
                for report in self._reports(session, query, statement.day, lines, None, unsolicited=True):
                    session.fix.write(MsgType.POSITION_REPORT, report)

    def _request(self, session: MemberSession, message: Message) -> None:
        if self._subscriptions.ended(session, message, Tag.POS_REQ_ID):
            self._answer(session, _echo(session, message), _VALID, _COMPLETED)
            return
        query, day = self._query(session, message), read_date(message.get(Tag.CLEARING_BUSINESS_DATE))
        self._accounts.check(session, Scope("", ""))
        statement = final_statement(self._router, self._house, session.firm, day)
        instructions = None if statement else self._instructions()
        held = statement.lines if statement else self._house.statements.lines(session.firm)
        lines = query.select(held, instructions or {})
        if not lines:  # only now, since a past statement may hold accounts and series that are gone
            self._accounts.check(session, query.scope)
            if query.symbol and query.symbol not in self._house.underlyings.by_code:
                self._router.context.listings.get(query.symbol)
        if (ends := self._subscriptions.begin(session, message, Tag.POS_REQ_ID, 1)) is not None:
            followed = self._followed.setdefault(session, {})
            followed[query.id] = query
            ends.append(partial(followed.pop, query.id))
        self._acknowledge(session, query, day, len(lines), unsolicited=False)
        reports = self._reports(session, query, day, lines, instructions, unsolicited=False)
        session.job = paced(session, MsgType.POSITION_REPORT, reports)

    def _query(self, session: MemberSession, message: Message) -> _Query:
        kind, symbol = message.get(Tag.POS_REQ_TYPE), message.get(Tag.SYMBOL)
        if kind not in _KINDS:
            text = "PosReqType (724) must be 0 (positions), 1 (trades), 2 (exercises) or 3 (assignments)"
            raise Refusal(Reason.UNSUPPORTED, text)
        context = self._router.context
        check_market(session, self._house.day.market, message, "all that is cleared")
        if not names_instrument(message):
            refuse_descriptions(session, message)
            refuse_present(session, message, DETAILS, "as a filter of positions")
            symbol = ""
        elif message.get(Tag.SECURITY_ID) or message.has_any(DETAILS):  # a symbol alone may be of what is not listed
            symbol = read_listing(context, session, message).symbol
        scope, echo = read_scope(context, session, message), _echo(session, message)
        return _Query(message.get(Tag.POS_REQ_ID), kind, scope, symbol, echo, session.fix.address)

    def _instructions(self) -> Instructions:
        given = self._house.exercise.instructions.rows.values()
        return {(each.holder, each.symbol): each for each in given if each.exercise or each.abandon}

    def _reports(
        self, session: MemberSession, query: _Query, day: date, lines: list[Line], instructions: Instructions | None,
        unsolicited: bool,
    ) -> Iterator[Body]:  # fmt: skip
        """`instructions` are those that wait for the end of the day, and None once it has run."""
        is_final = instructions is None
        shared = business_day(session, day, is_final) | {
            Tag.POS_REQ_ID: query.id,
            Tag.POS_REQ_TYPE: query.kind,
            Tag.TOTAL_NUM_POS_REPORTS: len(lines),
            Tag.UNSOLICITED_INDICATOR: unsolicited,
            Tag.POS_REQ_RESULT: _VALID,
        }
        for count, line in enumerate(lines, 1):
            report = self._describe.of(session, line, is_final)
            if waiting := (instructions or {}).get((line.position.holder, line.position.contract.symbol)):
                _add_instruction(report, waiting)
            own = {Tag.POS_MAINT_RPT_ID: self._router.serial(), Tag.LAST_RPT_REQUESTED: count == len(lines)}
            yield shared | report | own

    def _acknowledge(self, session: MemberSession, query: _Query, day: date, total: int, unsolicited: bool) -> None:
        counted = {Tag.TOTAL_NUM_POS_REPORTS: total, Tag.UNSOLICITED_INDICATOR: unsolicited}
        body = query.echo | counted | {Tag.CLEARING_BUSINESS_DATE: day}
        self._answer(session, body, _VALID if total else _NO_POSITIONS, _COMPLETED)

    def _refuse(self, session: MemberSession, request: Message, refusal: Refusal) -> None:
        body = _echo(session, request) | {Tag.TEXT: plain(refusal.text)}
        self._answer(session, body, _RESULTS.get(refusal.reason, _INVALID), _REJECTED)

    def _answer(self, session: MemberSession, body: Body, result: int, status: int) -> None:
        outcome = {Tag.POS_MAINT_RPT_ID: self._router.serial(), Tag.POS_REQ_RESULT: result, Tag.POS_REQ_STATUS: status}
        session.fix.write(MsgType.REQUEST_FOR_POSITIONS_ACK, body | outcome)


def _echo(session: MemberSession, request: Message) -> Body:
    return echo_account(session, request) | {Tag.POS_REQ_ID: request.get(Tag.POS_REQ_ID)}


def _add_instruction(report: Body, instruction: Instruction) -> None:
    if instruction.exercise:
        submitted = quantity(EXERCISED, instruction.exercise, 0) | {Tag.POS_QTY_STATUS: _SUBMITTED}
        report[Tag.NO_POSITIONS].insert(-1, submitted)
    if instruction.abandon:
        report[Tag.TEXT] = "; ".join(filter(None, (report[Tag.TEXT], f"{instruction.abandon} not to be exercised")))
