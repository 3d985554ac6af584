"""The journal's FIX messages, decoded."""

from datetime import date, datetime, time
from typing import Annotated, Final, Literal

from msgspec import Struct
from pydantic import Field

from gateway.console.api_call import ApiCall
from gateway.console.inputs import Input, Name, Number, OnDay
from gateway.console.routing import Found, Routes
from gateway.console.search import Cursor, Search, field, value_of, with_requests
from gateway.fix.explain import explain
from gateway.fix.tags import MsgType, Tag
from gateway.journal.reader import JournalReader, Logged
from venue.common.refusal import Reason, Refusal
from venue.common.units import to_time

_HEARTBEAT: Final = field(Tag.MSG_TYPE, MsgType.HEARTBEAT)

routes: Final = Routes("Messages")


class Paged(Input):
    limit: int = Field(100, ge=1, le=500)
    cursor: Annotated[str, Field(pattern=r"^([0-9]{1,15}\.[0-9]{1,9})?$")] = ""


class MessageQuery(OnDay, Paged):
    session: Name = ""
    since: time = Field(time.min, description="Local market time")
    until: time = time.max
    type: Name = Field("", description="MsgType (35)")
    direction: Literal["in", "out"] | None = None
    cl_ord_id: Name = Field("", description="ClOrdID (11) or OrigClOrdID (41)")
    order: Number | None = Field(None, description="OrderID (37)")
    trade: Number | None = Field(None, description="The trade number (527)")
    text: Name = Field("", description="Any part of the message, with | for the delimiter")
    heartbeats: bool = True

    def search(self, day: date, times: tuple[int, int]) -> Search:
        """Each condition lists the alternatives that meet it, and the most selective comes first."""
        fields = (Tag.ORDER_ID, self.order), (Tag.SECONDARY_EXEC_ID, self.trade), (Tag.MSG_TYPE, self.type)
        conditions = [[field(tag, value)] for tag, value in fields if value]
        if self.text:
            conditions.insert(0, [self.text.replace("|", "\x01").encode("latin-1", "replace")])
        containing = conditions[0][0] if conditions else b""
        if self.cl_ord_id:
            conditions.append([field(tag, self.cl_ord_id) for tag in (Tag.CL_ORD_ID, Tag.ORIG_CL_ORD_ID)])
            containing = conditions[-1][0][2:]  # "1=...", which ends both

        def keeps(message: Logged) -> bool:
            return (
                self.direction in (None, _direction(message))
                and (self.heartbeats or _HEARTBEAT not in message.raw)
                and all(any(word in message.raw for word in words) for words in conditions)
            )

        return Search(day, day, containing, keeps, self.session, times)


class DecodedField(Struct):
    """`depth` is how many repeating groups it is in, and `meaning` that of an enumerated value."""

    depth: int
    tag: int
    name: str
    value: str
    meaning: str


class Decoded(Struct):
    batch: int
    time: datetime
    session: str
    direction: Literal["in", "out"]
    type: str
    name: str
    sequence_number: str
    fields: list[DecodedField]


@routes.get("/api/messages", shared=True)
async def messages(call: ApiCall, query: MessageQuery) -> Found[Decoded]:
    """Searches one day's messages, latest first. Market data is not journalled, and neither are passwords."""
    day, pace = query.date or call.context.clock.today, call.console.pace
    since, until = (to_time(datetime.combine(day, at, at.tzinfo or call.zone)) for at in (query.since, query.until))
    search = query.search(day, (since, until))

    def read(reader: JournalReader) -> Found[Decoded]:
        return _found(call, *search.page(reader, pace, Cursor.of(query.cursor), query.limit))

    return await call.read(read)


@routes.get("/api/orders/{number}/messages", shared=True)
async def order_life(call: ApiCall, query: Paged) -> Found[Decoded]:
    """An order's whole life, oldest first: each request about it, and each answer."""
    number, pace = call.number("order"), call.console.pace
    order = call.core.lookup.order(number)  # one row by its key, as for an OrderStatusRequest
    if order is None and not 0 < number <= call.context.numbering.last_order_number:
        raise Refusal(Reason.NOT_FOUND, f"there is no order {number}")
    # An order that ended days ago is known only to the log, which is then searched from its start.
    first, session = (call.time(order.entered_at).date(), order.session) if order else (date.min, "")
    wanted = field(Tag.ORDER_ID, number)
    search = Search(first, date.max, wanted, lambda message: not message.received, session, latest_first=False)

    def read(reader: JournalReader) -> Found[Decoded]:
        answers, cursor = search.page(reader, pace, Cursor.of(query.cursor), query.limit)
        return _found(call, with_requests(reader, pace, answers), cursor)

    return await call.read(read)


def _direction(message: Logged) -> Literal["in", "out"]:
    return "in" if message.received else "out"


def _found(call: ApiCall, found: list[Logged], cursor: Cursor | None) -> Found[Decoded]:
    rows = []
    for message in found:
        call.console.pace.rest()
        name, fields = explain(message.raw)
        kind, number = value_of(message.raw, Tag.MSG_TYPE), value_of(message.raw, Tag.MSG_SEQ_NUM)
        place = message.batch, call.time(message.time), message.session, _direction(message)
        rows.append(Decoded(*place, kind, name, number, [DecodedField(*each) for each in fields]))
    return Found(rows, str(cursor) if cursor else None)
