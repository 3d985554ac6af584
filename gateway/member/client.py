"""`lonja client`: one errand at the venue, from logon to logout."""

import asyncio
import math
from collections.abc import Awaitable, Callable
from contextlib import suppress
from datetime import date
from typing import Final

from rich.console import Console
from rich.live import Live
from rich.text import Text

from gateway.common.errors import LonjaError
from gateway.fix.framing import SOH
from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import read_date
from gateway.member import messages
from gateway.member.initiator import Initiator, Login, logged_on
from gateway.member.ladder import Ladder
from gateway.member.messages import Outgoing
from gateway.member.quotes import Quotes
from gateway.member.readable import printable
from gateway.member.wording import describe, refusal

_TRADE_CANCELLED: Final = "H"  # ExecType (150)


class Client:
    """A refusal raises LonjaError."""

    def __init__(self, session: Initiator, raw: bool) -> None:
        self._session = session
        self._raw = raw

    async def ask(self, request: Outgoing) -> list[Message]:
        """Sends a message, and shows all that comes of it at once."""
        self._session.send(*request)
        replies = await self._session.replies()
        for reply in replies:
            self._show(reply)
        return replies

    async def order(self, order: Outgoing, wait: float) -> None:
        """An odd lot, or an order at the market, may still be open after the venue's answer."""

        def ends(reply: Message) -> bool:
            return reply.get(Tag.CL_ORD_ID) == order.body[Tag.CL_ORD_ID] and reply.get(Tag.LEAVES_QTY) == "0"

        if not await self._ask_until(order, ends, wait) and wait:
            self._say("The order waits: `lonja client orders` shows whether it is still open.")

    async def cancel(self, order_id: str) -> None:
        """A cancel repeats its order's terms, so they are looked up first."""
        for status in await self._fetch(messages.mass_status()):
            is_open = status.get(Tag.MASS_STATUS_REQ_ID) and status.get(Tag.CL_ORD_ID)
            if is_open and order_id in (status.get(Tag.ORDER_ID), status.get(Tag.CL_ORD_ID)):
                await self.ask(messages.cancel(status))
                return
        raise LonjaError(f"this session has no open order {order_id!r}: `lonja client orders` lists them")

    async def rfq(self, request: Outgoing, destinations: list[str], wait: float, accept: bool) -> None:
        quotes = Quotes(request.body[Tag.QUOTE_REQ_ID], destinations)
        for reply in await self.ask(request):
            quotes.update(reply)
        try:
            if not quotes.complete:
                async for reply in self._session.during(wait):
                    self._show(reply)
                    quotes.update(reply)
                    if quotes.complete:
                        break
            if quotes.silent:
                self._say(f"No answer from {', '.join(sorted(quotes.silent))}")
            best = quotes.best()
            if best is None:
                raise LonjaError("nobody quoted")
            self._say(f"{'Accepting' if accept else 'The best is'} {best.get(Tag.QUOTE_ID)}")
            if accept:
                await self.ask(messages.accept_quote(best.get(Tag.QUOTE_ID), best.get(Tag.SYMBOL)))
                quotes.ended = True
        finally:
            if not quotes.ended:  # or the destinations would stay bound by their quotes until the close
                with suppress(LonjaError):
                    await self.ask(messages.withdraw_request(quotes.venue_id))

    async def report(self, report: Outgoing, wait: float) -> None:
        def settles(reply: Message) -> bool:
            if reply.get(Tag.TRADE_REPORT_REF_ID) != report.body[Tag.TRADE_REPORT_ID]:
                return False
            if reply.get(Tag.MATCH_STATUS) != "0":
                raise LonjaError("the trade was not registered")
            return True

        if not await self._ask_until(report, settles, wait):
            self._say("The buyer has not answered yet. The report waits for it until the close.")

    async def dispute(self, number: str, wait: float) -> None:
        """Of the firm's trades of today, the one with this number, or else the latest that stands."""
        trades = {
            report.get(Tag.SECONDARY_EXEC_ID): report
            for report in await self._fetch(messages.trades_request())
            if report.get(Tag.TRADE_REQUEST_ID) and report.get(Tag.MATCH_STATUS) == "0"
            if report.get(Tag.EXEC_TYPE) != _TRADE_CANCELLED
        }
        number = number or max(trades, key=int, default="")
        if number not in trades:
            raise LonjaError("your firm has no such trade today: `lonja client trades` lists them")
        request = messages.reversal(number, messages.Deal.of(trades[number]))

        def decides(reply: Message) -> bool:
            is_cancelled = (reply.get(Tag.EXEC_TYPE), reply.get(Tag.SECONDARY_EXEC_ID)) == (_TRADE_CANCELLED, number)
            return is_cancelled or reply.get(Tag.TRADE_REPORT_REF_ID) == request.body[Tag.TRADE_REPORT_ID]

        if not await self._ask_until(request, decides, wait):
            self._say("There is no decision yet: `lonja client trades` will show whether the trade stands.")

    async def indicate(self, indication: Outgoing) -> None:
        await self.ask(indication)  # only a refusal is answered
        self._say(f"The desk has your indication {indication.body[Tag.IOI_ID]}")

    async def ask_today(self, request: Callable[[date], Outgoing]) -> None:
        """The venue's business day need not be this machine's, so it is asked for first."""
        reports = (each for each in await self._fetch(messages.collateral_inquiry()) if each.get(Tag.COLL_RPT_ID))
        await self.ask(request(read_date(next(reports).get(Tag.CLEARING_BUSINESS_DATE))))

    async def listen(self, seconds: float) -> None:
        async for message in self._session.during(seconds):
            self._say(*describe(message))

    async def watch(self, symbol: str, depth: int, once: bool) -> None:
        listed = await self._fetch(messages.security_list_request(symbol))
        ladder = Ladder(next(m for m in listed if m.type == MsgType.SECURITY_LIST).group(Tag.NO_RELATED_SYM)[0])
        requests = messages.status_request(symbol, not once), messages.market_data_request(symbol, depth, not once)
        for reply in await self._fetch(*requests):
            ladder.update(reply)
        console = Console()
        if once:
            self._say(*ladder.lines())
        elif console.is_terminal and not self._raw:
            with Live(console=console, auto_refresh=False) as live:
                await self._follow(ladder, lambda lines: live.update(Text(_text(*lines)), refresh=True))
        else:
            await self._follow(ladder, lambda lines: self._say(*lines, ""))

    async def _follow(self, ladder: Ladder, draw: Callable[[list[str]], None]) -> None:
        draw(ladder.lines())
        async for update in self._session.during(math.inf):
            ladder.update(update)
            async for close_behind in self._session.during(0.1):
                ladder.update(close_behind)
            draw(ladder.lines())

    async def _ask_until(self, request: Outgoing, is_last: Callable[[Message], bool], wait: float) -> bool:
        if any(map(is_last, await self.ask(request))):
            return True
        async for reply in self._session.during(wait):
            self._show(reply)
            if is_last(reply):
                return True
        return False

    async def _fetch(self, *requests: Outgoing) -> list[Message]:
        for request in requests:
            self._session.send(*request)
        replies = await self._session.replies()
        for reply in replies:
            _check(reply)
        return replies

    def _show(self, reply: Message) -> None:
        _check(reply)
        self._say(*describe(reply))

    def _say(self, *lines: str) -> None:
        if not self._raw:
            print(_text(*lines), flush=True)


def run(login: Login, raw: bool, errand: Callable[[Client], Awaitable[object]]) -> None:
    async def visit() -> None:
        async with logged_on(login, _print_raw if raw else None) as session:
            await errand(Client(session, raw))

    asyncio.run(visit())


def _check(reply: Message) -> None:
    if why := refusal(reply):
        raise LonjaError(f"the venue refused it: {printable(why)}")


def _text(*lines: str) -> str:
    return "\n".join(map(printable, lines))


def _print_raw(direction: str, message: Message) -> None:
    print(f"{direction:8}", printable(message.raw.decode("latin-1").replace(SOH, "|")), flush=True)
