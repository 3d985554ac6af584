"""Connects each message to its workflow, and each event to the sessions that may see it."""

from collections.abc import Callable
from datetime import UTC, date
from sys import intern
from typing import Any, Final

import structlog

from gateway.config.settings import Limits, SessionKind
from gateway.fix.message import Message
from gateway.fix.session.address import address_problem, return_address
from gateway.fix.session.session import Session
from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import timestamp
from gateway.fix.writer import Body, plain
from gateway.journal.lookup import JournalLookup
from gateway.translate.deal_text import DealText
from gateway.translate.fields import optional_date, optional_time
from gateway.translate.member_session import Job, MemberSession
from gateway.translate.reading import Reading
from venue.common.refusal import Reason, Refusal
from venue.common.units import to_datetime
from venue.model.messages import Audience, Private
from venue.model.order_commands import AnyCommand, AnyEvent, OrderChanged
from venue.model.trade import Deal
from venue.reference.participant import Trader
from venue.venue import Venue

Handler = Callable[[MemberSession, Message], None]
Refuser = Callable[[MemberSession, Message, Refusal], None]
Test = Callable[[Message], bool]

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
    Tag.COLL_ASGN_ID,
    Tag.RISK_LIMIT_REQUEST_ID,
    Tag.PARTY_ACTION_REQUEST_ID,
)

log: Final = structlog.get_logger()


class AlreadySeen(Exception):
    """A PossResend of something that was handled the first time."""


class TooLateToRefuse(Exception):
    """A Refusal from work that had already changed the venue. It stops the process, as any other error there does."""


class Route:
    def __init__(
        self, handle: Handler, refuse: Refuser, reading: Reading, kinds: frozenset[SessionKind], is_cancel: Test,
        own_id: int, once: Test,
    ) -> None:  # fmt: skip
        self.handle = handle
        self.refuse = refuse
        self.reading = reading
        self.kinds = kinds
        self.is_cancel = is_cancel
        self.own_id = own_id
        self.once = once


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


class MessageRouter:
    def __init__(self, venue: Venue, lookup: JournalLookup, limits: Limits, training: bool) -> None:
        self.venue = venue
        self.context = venue.context
        self.queries = venue.queries
        self.lookup = lookup
        self.limits = limits
        self.training = training
        self.sessions: dict[str, MemberSession] = {}
        self._by_firm: dict[str, list[MemberSession]] = {}
        self.routes: dict[str, Route] = {}
        self._writers: dict[type[AnyEvent], Callable[[Any], None]] = {}
        self._serials = lookup.store.table("serial", int)
        self._serial = self._serials.rows.get("gateway", 0)
        self._deal_text: DealText | None = None
        self._time = -1
        self._time_text = ""

    def add(self, session: MemberSession) -> None:
        self.sessions[session.comp_id] = session
        self._by_firm.setdefault(session.trader.firm, []).append(session)

    def route(
        self,
        msg_type: str,
        handle: Handler,
        refuse: Refuser,
        reading: Reading,
        kinds: frozenset[SessionKind] = TRADING,
        is_cancel: Test = never,
        own_id: int = 0,
        once: Test = always,
    ) -> None:
        """`refuse` answers a Refusal from `reading` or `handle`. A cancel passes the rate limit.

        `own_id` is the tag of the sender's id for the message, which may be used only `once` a day, or else again.
        """
        self.routes[msg_type] = Route(handle, refuse, reading, kinds, is_cancel, own_id, once)
        for session in self.sessions.values():
            if msg_type in session.fix.dictionary.message_names:
                session.fix.dictionary.body(msg_type)  # read now, and not while a member waits

    def on(self, kind: type[AnyEvent], write: Callable[[Any], None]) -> None:
        self._writers[kind] = write

    def receive(self, session: MemberSession, message: Message) -> None:
        address = return_address(message)
        if not address:
            self._dispatch(session, message)
            return
        usual, fix = session.trader, session.fix
        session.trader, fix.address = Trader(session.comp_id, session.firm, intern(address)), address  # orders share it
        self._dispatch(session, message)
        session.trader, fix.address = usual, ""
        if session.job is not None:
            session.job = _addressed(session.job, fix, address)

    def _dispatch(self, session: MemberSession, message: Message) -> None:
        route = self.routes.get(message.type)
        if not session.throttle.allows(session.fix.context.elapsed) and not (route and route.is_cancel(message)):
            reason = _THROTTLE_LIMIT_EXCEEDED if session.fix.is_fixt else _OTHER
            self._reject(session, message, reason, f"over the rate limit of {session.throttle.rate} messages a second")
        elif route is None or not session.fix.speaks(message.type):
            name = session.fix.dictionary.message_names[message.type]
            self._reject(session, message, _UNSUPPORTED_MESSAGE_TYPE, f"Unsupported Message Type: {name}")
        elif session.kind not in route.kinds:
            self._reject(session, message, _NOT_AUTHORISED, f"a {session.kind} session may not send this message")
        else:
            begun = self.venue.commands_begun
            try:
                if route.own_id:
                    self._claim(session, message, route)
                route.reading.check(session.fix.dictionary, message)
                if session.fix.address:
                    self._check_address(session, message)
                route.handle(session, message)
            except Refusal as refusal:
                route.refuse(session, message, refusal)
            except AlreadySeen:
                pass
            except Exception:
                if self.venue.commands_begun != begun:  # memory may be half changed, so only a restart is safe
                    raise
                log.exception("a message could not be processed", session=session.comp_id, number=message.number)
                self._reject(session, message, _OTHER, "the venue could not process this message")

    def refuse_business(self, session: MemberSession, message: Message, refusal: Refusal) -> None:
        """For a message whose workflow has no refusal of its own."""
        self._reject(session, message, _OTHER, refusal.text)

    def execute(self, command: AnyCommand) -> None:
        self.deliver(self.venue.execute(command))

    def deliver(self, events: list[AnyEvent]) -> None:
        try:
            for event in events:
                write = self._writers[type(event)]
                if isinstance(event, OrderChanged) or not isinstance(event, Private) or not event.to.return_address:
                    write(event)
                elif session := self.sessions.get(event.to.session):
                    with session.fix.answering(event.to.return_address):
                        write(event)
        except Refusal as refusal:
            raise TooLateToRefuse(refusal.text) from refusal

    def audience(self, to: Audience) -> list[MemberSession]:
        sessions, comp_id = self._by_firm.get(to.firm, []), to.session
        if comp_id:
            return [session for session in sessions if session.comp_id == comp_id]
        trading = _TRADING if to.trading else None
        copy, but = _DROP_COPY if to.drop_copy else None, to.but
        return [
            session
            for session in sessions
            if session.kind is copy or (session.kind is trading and session.comp_id != but)
        ]

    def serial(self) -> int:
        """For ExecID and its like. None is given twice."""
        self._serial += 1
        return self._serial

    def save_serial(self) -> None:
        if self._serial != self._serials.rows.get("gateway", 0):
            self._serials.put("gateway", self._serial)

    def transact_time(self) -> str:
        if self._time != self.context.clock.now:
            self._time, self._time_text = self.context.clock.now, timestamp(self.context.clock.now)
        return self._time_text

    def stated_time(self, session: MemberSession, message: Message) -> int | None:
        """TransactTime (60). In training an engine takes it from the wall clock, which is not the market's."""
        stated, wall = optional_time(message, Tag.TRANSACT_TIME), session.fix.context.wall
        skew = self.limits.clock_skew_seconds * 1_000_000
        is_the_walls = stated is not None and abs(stated - wall) <= skew < abs(self.context.clock.now - wall)
        return None if self.training and is_the_walls else stated

    def stated_date(self, session: MemberSession, message: Message) -> date | None:
        """TradeDate (75), likewise. The wall's date counts only if a time by the market clock falls on it too."""
        stated, time, zone = (
            optional_date(message, Tag.TRADE_DATE),
            self.stated_time(session, message),
            self.context.clock.zone,
        )
        if stated is None or not self.training or stated == self.context.clock.today:
            return stated
        wall = to_datetime(session.fix.context.wall, zone)
        is_the_walls = stated in (wall.date(), wall.astimezone(UTC).date(), wall.astimezone().date())
        is_vouched_for = (
            time is not None and 0 < time < self.context.clock.now and to_datetime(time, zone).date() == stated
        )
        return None if is_the_walls and not is_vouched_for else stated

    def deal_text(self, deal: Deal) -> DealText:
        """A trade's reports follow one another, so the last one's terms are kept."""
        if self._deal_text is None or self._deal_text.deal is not deal:
            self._deal_text = DealText(deal)
        return self._deal_text

    def _claim(self, session: MemberSession, message: Message, route: Route) -> None:
        """The sender's own id for a message counts as used for the day, whatever becomes of the message."""
        tag = route.own_id
        own_id = message.get(tag)
        if not own_id or len(own_id) > LONGEST_ID or "\0" in own_id:
            name = session.fix.dictionary.describe(tag)
            raise Refusal(Reason.OTHER, f"{name} must have 1 to {LONGEST_ID} characters, and no NUL")
        if not self.lookup.claim(id_key(session.comp_id, tag, own_id)):
            if message.get(Tag.POSS_RESEND) == "Y":
                raise AlreadySeen
            if route.once(message):
                raise Refusal(Reason.DUPLICATE, f"{session.fix.dictionary.describe(tag)} was already used today")

    def _check_address(self, session: MemberSession, message: Message) -> None:
        """The header only says where answers go. It neither sends a message on, nor chooses the member."""
        firms, origin = self.context.firms, message.get(Tag.ON_BEHALF_OF_COMP_ID)
        if problem := address_problem(message):
            raise Refusal(Reason.OTHER, problem)
        if message.get(Tag.DELIVER_TO_COMP_ID) not in ("", session.fix.own_id):
            raise Refusal(Reason.UNSUPPORTED, "DeliverToCompID (128) is not supported: the venue forwards nothing")
        if origin != session.firm and origin in firms.by_code and not firms.represents(session.trader, origin):
            raise Refusal(Reason.NOT_AUTHORISED, f"OnBehalfOfCompID (115) names {origin}, which gave no mandate")

    def _reject(self, session: MemberSession, message: Message, reason: int, text: str) -> None:
        if message.type == MsgType.BUSINESS_MESSAGE_REJECT:
            return  # two sides that reject each other's rejects never stop
        body: Body = {
            Tag.REF_SEQ_NUM: message.number,
            Tag.REF_MSG_TYPE: message.type,
            Tag.BUSINESS_REJECT_REF_ID: plain(next(filter(None, map(message.get, _OWN_IDS)), "")),
            Tag.BUSINESS_REJECT_REASON: reason,
            Tag.TEXT: plain(text),
        }
        session.fix.refuse(message, MsgType.BUSINESS_MESSAGE_REJECT, body)
