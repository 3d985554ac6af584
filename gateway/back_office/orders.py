"""The order audit trail: all that the venue told members about their orders, read back from the journal."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import partial
from typing import Final

from gateway.back_office.scope import Scope
from gateway.back_office.sheets import Cell, Columns
from gateway.common.errors import LonjaError
from gateway.fix.framing import SOH
from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import read_date, read_timestamp
from gateway.journal.log import segments
from gateway.journal.reader import Logged
from gateway.translate.executions import EXEC_TYPES, TIME_IN_FORCE_CODES
from gateway.translate.fields import NO_ID, SIDES
from venue.common.units import to_datetime

_ABOUT_ORDERS: Final = (MsgType.EXECUTION_REPORT, MsgType.ORDER_CANCEL_REJECT)
_EVENTS: Final = {code: change.value for change, code in EXEC_TYPES.items()} | {"8": "refused"}  # by ExecType (150)
_REFUSED_CHANGES: Final = {"1": "cancel refused", "2": "replace refused"}  # by CxlRejResponseTo (434)
_STATUSES: Final = {"0": "open", "1": "partly filled", "2": "filled", "4": "cancelled", "8": "refused", "C": "expired"}
_TIMES_IN_FORCE: Final = {code: kind.name.lower().replace("_", " ") for kind, code in TIME_IN_FORCE_CODES.items()}
_NUMBER: Final = re.compile(r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")


@dataclass(slots=True)
class OrderEvent:
    name: str
    time: datetime
    session: str
    entered_by: str
    member: str
    fields: dict[str, str]

    def text(self, tag: int) -> str:
        return self.fields.get(str(tag), "")

    def number(self, tag: int) -> Cell:
        """A refusal repeats what the member sent, which need not be a number."""
        text = self.text(tag)
        return Decimal(text) if _NUMBER.fullmatch(text) else None if text == NO_ID else text


def events(scope: Scope) -> Iterator[OrderEvent]:
    """What fell due while the venue was down is in the journal's file of the day on which it came back."""
    journal, found = scope.journal, segments(scope.journal.data)
    if found and found[0].first > 1 and found[0].day > scope.day:
        raise LonjaError(f"the journal's files before {found[0].day} are not in {found[0].path.parent}: put them back")
    last = next((segment.day for segment in found if segment.day > scope.day), scope.day)
    read = partial(journal.messages, scope.day, last, times=scope.span)
    return _events(scope, scope.tracked(read, lambda logged: logged.batch))


def _events(scope: Scope, traffic: Iterator[Logged]) -> Iterator[OrderEvent]:
    zone, sessions = scope.config.directory.zone, scope.config.sessions
    for logged in traffic:
        if logged.received:
            continue
        parts = logged.raw.decode("latin-1").split(SOH)
        if parts[2].partition("=")[2] not in _ABOUT_ORDERS:
            continue
        fields = dict(part.split("=", 1) for part in parts[-2::-1])  # of a repeated tag, the first
        entered_by = sessions[logged.session].participant if logged.session in sessions else ""
        member = fields.get(str(Tag.PARTY_ID), entered_by)  # the order's member comes before its counterparty
        if scope.covers(member, entered_by) and (name := _name(fields)):
            time = to_datetime(read_timestamp(fields[str(Tag.TRANSACT_TIME)]), zone)
            if time.date() == scope.day:
                yield OrderEvent(name, time, logged.session, entered_by, member, fields)


def _name(fields: dict[str, str]) -> str | None:
    """None for an answer to a status request, and for a fill that no order is behind."""
    order = fields[str(Tag.ORDER_ID)]
    if order != NO_ID and not order.isdigit():
        return None
    refused_change = _REFUSED_CHANGES.get(fields.get(str(Tag.CXL_REJ_RESPONSE_TO), ""))
    return refused_change or _EVENTS.get(fields[str(Tag.EXEC_TYPE)])


COLUMNS: Final[Columns[OrderEvent]] = {
    "time": lambda e: e.time,
    "event": lambda e: e.name,
    "order": lambda e: e.number(Tag.ORDER_ID),
    "history": lambda e: e.number(Tag.SECONDARY_ORDER_ID),  # SEND Smart 4.3.1.1
    "status": lambda e: _STATUSES.get(e.text(Tag.ORD_STATUS), e.text(Tag.ORD_STATUS)),
    "member": lambda e: e.member,
    "entered_by": lambda e: e.entered_by,
    "session": lambda e: e.session,
    "sequence": lambda e: e.number(Tag.MSG_SEQ_NUM),
    "client_reference": lambda e: e.text(Tag.CL_ORD_ID),
    "previous_reference": lambda e: e.text(Tag.ORIG_CL_ORD_ID),
    "external_reference": lambda e: e.text(Tag.SECONDARY_CL_ORD_ID),
    "account": lambda e: e.text(Tag.ACCOUNT),
    "symbol": lambda e: e.text(Tag.SYMBOL),
    "side": lambda e: str(SIDES.get(e.text(Tag.SIDE), e.text(Tag.SIDE))),
    "quantity": lambda e: e.number(Tag.ORDER_QTY),
    "price": lambda e: e.number(Tag.PRICE),
    "time_in_force": lambda e: _TIMES_IN_FORCE.get(e.text(Tag.TIME_IN_FORCE)),
    "expire_date": lambda e: read_date(text) if (text := e.text(Tag.EXPIRE_DATE)) else None,
    "min_quantity": lambda e: e.number(Tag.MIN_QTY),
    "filled": lambda e: e.number(Tag.CUM_QTY),
    "leaves": lambda e: e.number(Tag.LEAVES_QTY),
    "trade": lambda e: e.number(Tag.SECONDARY_EXEC_ID),
    "trade_quantity": lambda e: e.number(Tag.LAST_QTY),
    "trade_price": lambda e: e.number(Tag.LAST_PX),
    "execution": lambda e: e.text(Tag.EXEC_ID),
    "text": lambda e: e.text(Tag.TEXT),
}
