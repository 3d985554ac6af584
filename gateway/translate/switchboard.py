"""Connects each message to its workflow, and each event to the sessions that may see it."""

from collections.abc import Callable
from sys import intern
from typing import Any, Final

import structlog

from gateway.config.settings import Limits, SessionKind
from gateway.fix.message import Message
from gateway.fix.session.address import return_address
from gateway.fix.session.session import Session
from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import timestamp
from gateway.fix.writer import Body, plain
from gateway.journal.recall import Recall
from gateway.translate.deal_text import DealText
from gateway.translate.seat import Job, Seat
from venue.book.commands import AnyCommand, AnyEvent, OrderChanged
from venue.events import Audience, Private
from venue.post_trade.trade import Deal
from venue.reference.participant import Trader
from venue.refusal import Reason, Refusal
from venue.venue import Venue

Handler = Callable[[Seat, Message], None]
Refuser = Callable[[Seat, Message, Refusal], None]

TRADING: Final = frozenset({SessionKind.TRADING})
WATCHING: Final = frozenset({SessionKind.TRADING, SessionKind.MARKET_DATA})
LONGEST_ID: Final = 128

_TRADING: Final = SessionKind.TRADING
_DROP_COPY: Final = SessionKind.DROP_COPY

# BusinessRejectReason (380)
_OTHER: Final = 0
_UNSUPPORTED_MESSAGE_TYPE: Final = 3
_NOT_AUTHORISED: Final = 6
_THROTTLE_LIMIT_EXCEEDED: Final = 8  # FIX 5.0 SP2 only

_OWN_IDS: Final = (
    Tag.QUOTE_RESP_ID,
    Tag.IOI_ID,
    Tag.TRADE_REPORT_ID,
    Tag.CL_ORD_ID,
    Tag.QUOTE_ID,
    Tag.QUOTE_REQ_ID,
    Tag.MD_REQ_ID,
    Tag.POS_REQ_ID,
    Tag.ALLOC_REPORT_ID,
    Tag.ALLOC_ID,
)

log: Final = structlog.get_logger()


class AlreadySeen(Exception):
    """A PossResend of something that was handled the first time."""


class TooLateToRefuse(Exception):
    """A Refusal from work that had already changed the venue. It stops the process, as any other error there does."""


class _Route:
    def __init__(
        self, handle: Handler, refuse: Refuser, kinds: frozenset[SessionKind], is_cancel: Callable[[Message], bool]
    ) -> None:
        self.handle = handle
        self.refuse = refuse
        self.kinds = kinds
        self.is_cancel = is_cancel


def always(message: Message) -> bool:
    return True


def never(message: Message) -> bool:
    return False


def id_key(session: str, tag: int, own_id: str) -> str:
    return f"{session} {own_id}" if tag == Tag.CL_ORD_ID else f"{session}\t{tag} {own_id}"


def _addressed(job: Job, session: Session, address: str) -> Job:
    """Each piece of a long answer goes to whoever asked."""
    while True:
        with session.answering(address):
            progress = next(job, None)
        if progress is None:
            return
        yield progress


class Switchboard:
    def __init__(self, venue: Venue, recall: Recall, limits: Limits) -> None:
        self.venue = venue
        self.floor = venue.floor
        self.recall = recall
        self.limits = limits
        self.seats: dict[str, Seat] = {}
        self._by_firm: dict[str, list[Seat]] = {}
        self._routes: dict[str, _Route] = {}
        self._writers: dict[type[AnyEvent], Callable[[Any], None]] = {}
        self._serials = recall.store.table("serial", int)
        self._serial = self._serials.rows.get("gateway", 0)
        self._deal_text: DealText | None = None
        self._time = -1
        self._time_text = ""

    def add(self, seat: Seat) -> None:
        self.seats[seat.comp_id] = seat
        self._by_firm.setdefault(seat.trader.firm, []).append(seat)

    def route(
        self,
        msg_type: str,
        handle: Handler,
        refuse: Refuser,
        kinds: frozenset[SessionKind] = TRADING,
        is_cancel: Callable[[Message], bool] = never,
    ) -> None:
        """`refuse` answers a Refusal that `handle` raises. A cancel passes the rate limit."""
        self._routes[msg_type] = _Route(handle, refuse, kinds, is_cancel)
        for seat in self.seats.values():
            if msg_type in seat.session.dictionary.message_names:
                seat.session.dictionary.body(msg_type)  # read now, and not while a member waits

    def on(self, kind: type[AnyEvent], write: Callable[[Any], None]) -> None:
        self._writers[kind] = write

    def receive(self, seat: Seat, message: Message) -> None:
        address = return_address(message)
        if not address:
            self._dispatch(seat, message)
            return
        usual, session = seat.trader, seat.session
        seat.trader, session.address = Trader(seat.comp_id, seat.firm, intern(address)), address  # orders share it
        self._dispatch(seat, message)
        seat.trader, session.address = usual, ""
        if seat.job is not None:
            seat.job = _addressed(seat.job, session, address)

    def _dispatch(self, seat: Seat, message: Message) -> None:
        route = self._routes.get(message.type)
        if not seat.throttle.allows(seat.session.turn.elapsed) and not (route and route.is_cancel(message)):
            reason = _THROTTLE_LIMIT_EXCEEDED if seat.session.is_fixt else _OTHER
            self._reject(seat, message, reason, f"over the rate limit of {seat.throttle.rate} messages a second")
        elif route is None or not seat.session.speaks(message.type):
            name = seat.session.dictionary.message_names[message.type]
            self._reject(seat, message, _UNSUPPORTED_MESSAGE_TYPE, f"Unsupported Message Type: {name}")
        elif seat.kind not in route.kinds:
            self._reject(seat, message, _NOT_AUTHORISED, f"a {seat.kind} session may not send this message")
        else:
            begun = self.venue.commands_begun
            try:
                route.handle(seat, message)
            except Refusal as refusal:
                route.refuse(seat, message, refusal)
            except AlreadySeen:
                pass
            except Exception:
                if self.venue.commands_begun != begun:  # memory may be half changed, so only a restart is safe
                    raise
                log.exception("a message could not be processed", session=seat.comp_id, number=message.number)
                self._reject(seat, message, _OTHER, "the venue could not process this message")

    def refuse_business(self, seat: Seat, message: Message, refusal: Refusal) -> None:
        """For a message whose workflow has no refusal of its own."""
        self._reject(seat, message, _OTHER, refusal.text)

    def execute(self, command: AnyCommand) -> None:
        self.deliver(self.venue.execute(command))

    def deliver(self, events: list[AnyEvent]) -> None:
        try:
            for event in events:
                write = self._writers[type(event)]
                if isinstance(event, OrderChanged) or not isinstance(event, Private) or not event.to.return_address:
                    write(event)
                elif seat := self.seats.get(event.to.session):
                    with seat.session.answering(event.to.return_address):
                        write(event)
        except Refusal as refusal:
            raise TooLateToRefuse(refusal.text) from refusal

    def audience(self, to: Audience) -> list[Seat]:
        seats, session = self._by_firm.get(to.firm, []), to.session
        if session:
            return [seat for seat in seats if seat.comp_id == session]
        trading = _TRADING if to.trading else None
        copy, but = _DROP_COPY if to.drop_copy else None, to.but
        return [seat for seat in seats if seat.kind is copy or (seat.kind is trading and seat.comp_id != but)]

    def claim(self, seat: Seat, message: Message, tag: int, once: bool = True) -> str:
        """The sender's own id for a message, which counts as used for the day whatever becomes of the message."""
        own_id = message.get(tag)
        if not own_id or len(own_id) > LONGEST_ID or "\0" in own_id:
            name = seat.session.dictionary.describe(tag)
            raise Refusal(Reason.OTHER, f"{name} must have 1 to {LONGEST_ID} characters, and no NUL")
        if not self.recall.claim(id_key(seat.comp_id, tag, own_id)):
            if message.get(Tag.POSS_RESEND) == "Y":
                raise AlreadySeen
            if once:
                raise Refusal(Reason.DUPLICATE, f"{seat.session.dictionary.describe(tag)} was already used today")
        return own_id

    def serial(self) -> int:
        """For ExecID and its like. None is given twice."""
        self._serial += 1
        return self._serial

    def save_serial(self) -> None:
        if self._serial != self._serials.rows.get("gateway", 0):
            self._serials.put("gateway", self._serial)

    def transact_time(self) -> str:
        if self._time != self.floor.now:
            self._time, self._time_text = self.floor.now, timestamp(self.floor.now)
        return self._time_text

    def deal_text(self, deal: Deal) -> DealText:
        """A trade's reports follow one another, so the last one's terms are kept."""
        if self._deal_text is None or self._deal_text.deal is not deal:
            self._deal_text = DealText(deal)
        return self._deal_text

    def _reject(self, seat: Seat, message: Message, reason: int, text: str) -> None:
        if message.type == MsgType.BUSINESS_MESSAGE_REJECT:
            return  # two sides that reject each other's rejects never stop
        body: Body = {
            Tag.REF_SEQ_NUM: message.number,
            Tag.REF_MSG_TYPE: message.type,
            Tag.BUSINESS_REJECT_REF_ID: plain(next(filter(None, map(message.get, _OWN_IDS)), "")),
            Tag.BUSINESS_REJECT_REASON: reason,
            Tag.TEXT: plain(text),
        }
        seat.session.refuse(message, MsgType.BUSINESS_MESSAGE_REJECT, body)
