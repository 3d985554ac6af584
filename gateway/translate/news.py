"""News: the venue's announcements, and a maker's nil report."""

from textwrap import wrap
from typing import Final

from gateway.fix.charset import latin_1
from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import LONGEST_TEXT, plain
from gateway.translate.member_session import MemberSession
from gateway.translate.reading import Reading
from gateway.translate.router import MessageRouter
from venue.common.refusal import Reason, Refusal
from venue.model.messages import Announcement
from venue.model.quoting import NilReport

_NIL: Final = ("NIL", "SIN OPERACIONES")  # AIAF 44.2
_MOST_LINES: Final = 100


def send_news(session: MemberSession, headline: str, text: str) -> None:
    pieces = [piece for line in text.splitlines() for piece in wrap(latin_1(line), LONGEST_TEXT)]
    lines = [{Tag.TEXT: plain(piece)} for piece in pieces or [headline]]
    for start in range(0, len(lines), _MOST_LINES):
        body = {Tag.HEADLINE: plain(headline), Tag.NO_LINES_OF_TEXT: lines[start : start + _MOST_LINES]}
        session.fix.write(MsgType.NEWS, body)


class News:
    def __init__(self, router: MessageRouter) -> None:
        self._router = router
        router.on(Announcement, self._announced)
        if any(day.market.rules.nil_reports for day in router.context.markets.by_name.values()):
            router.route(MsgType.NEWS, self._nil_report, router.refuse_business, Reading({Tag.HEADLINE}))

    def _announced(self, event: Announcement) -> None:
        for session in self._router.audience(event.to):
            send_news(session, event.headline, event.text)

    def _nil_report(self, session: MemberSession, message: Message) -> None:
        if message.get(Tag.HEADLINE).strip().upper() not in _NIL:
            raise Refusal(
                Reason.UNSUPPORTED, "the only News that a member sends is a nil report, with Headline (148) NIL"
            )
        self._router.execute(NilReport(session.trader))
