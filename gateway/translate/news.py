"""News: the venue's announcements, and a maker's nil report."""

from textwrap import wrap
from typing import Final

from gateway.fix.charset import latin_1
from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import LONGEST_TEXT, plain
from gateway.translate.reading import Reading
from gateway.translate.seat import Seat
from gateway.translate.switchboard import Switchboard
from venue.events import Announcement
from venue.quotes.records import NilReport
from venue.refusal import Reason, Refusal

_NIL: Final = ("NIL", "SIN OPERACIONES")  # AIAF 44.2
_MOST_LINES: Final = 100


def send_news(seat: Seat, headline: str, text: str) -> None:
    pieces = [piece for line in text.splitlines() for piece in wrap(latin_1(line), LONGEST_TEXT)]
    lines = [{Tag.TEXT: plain(piece)} for piece in pieces or [headline]]
    for start in range(0, len(lines), _MOST_LINES):
        body = {Tag.HEADLINE: plain(headline), Tag.NO_LINES_OF_TEXT: lines[start : start + _MOST_LINES]}
        seat.session.write(MsgType.NEWS, body)


class News:
    def __init__(self, board: Switchboard) -> None:
        self._board = board
        board.on(Announcement, self._announced)
        if any(day.market.rules.nil_reports for day in board.floor.days.values()):
            board.route(MsgType.NEWS, self._nil_report, board.refuse_business, Reading({Tag.HEADLINE}))

    def _announced(self, event: Announcement) -> None:
        for seat in self._board.audience(event.to):
            send_news(seat, event.headline, event.text)

    def _nil_report(self, seat: Seat, message: Message) -> None:
        if message.get(Tag.HEADLINE).strip().upper() not in _NIL:
            raise Refusal(
                Reason.UNSUPPORTED, "the only News that a member sends is a nil report, with Headline (148) NIL"
            )
        self._board.execute(NilReport(seat.trader))
