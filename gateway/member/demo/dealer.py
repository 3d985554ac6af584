"""Simulated members that keep orders in a book, ask each other for quotes, and report trades."""

from collections import deque
from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.member import messages
from gateway.member.demo.robot import Stage
from gateway.member.demo.trader import Outlook, Trader
from gateway.member.messages import Deal
from gateway.member.quotes import Quotes
from gateway.translate import trade_capture
from gateway.translate.fields import read_side
from gateway.translate.rfq import TRADEABLE
from venue.common.side import Side
from venue.reference.rulebook import System

_LEVELS: Final = 2  # a dealer's orders on each side of a book
_REQUEST_SECONDS: Final = 180
_QUOTE_SECONDS: Final = 300


class Broker(Trader):
    """It has a mandate from both sides, so its reports register at once."""

    def __init__(self, stage: Stage, comp_id: str, outlook: Outlook) -> None:
        super().__init__(stage, comp_id, outlook)
        self._clients = sorted(self.participant.acts_for)

    def begin(self) -> None:
        for symbol in {self.bonds[symbol].liquid: symbol for symbol in self.trading}.values():
            self.report(symbol, *self.random.sample(self._clients, 2))

    def take_turn(self) -> None:
        if self.random.random() < 0.1:
            self.report(self.pick(), *self.random.sample(self._clients, 2))


class Dealer(Trader):
    def __init__(self, stage: Stage, comp_id: str, outlook: Outlook) -> None:
        super().__init__(stage, comp_id, outlook)
        self._others = [firm for firm in outlook.dealers if firm != self.firm]
        self._shown: dict[str, None] = {}  # the symbols in which it has orders, stalest first
        self._asking: Quotes | None = None
        self._tray: dict[str, Deal] = {}  # other dealers' reports, which wait until the next one comes
        self._seen: deque[str] = deque(maxlen=100)  # a report may come twice: by itself, and in a look-up

    def begin(self) -> None:
        self._shown, self._asking, self._tray = {}, None, {}
        self._seen.clear()
        self.send(messages.mass_cancel())
        self.send(messages.trades_request(unanswered=True))
        for symbol in self._books():
            self._make_market(symbol)
        if books := self._books():
            self._make_market(self.pick(books), take=True)
            self._ask(to_trade=False)
            self._ask(to_trade=True)
            self.report(self.pick(), self.firm, self.random.choice(self._others))

    def take_turn(self) -> None:
        self.curve.drift()
        self._conclude()
        books = self._books()
        for symbol in [symbol for symbol in books if symbol not in self._shown]:
            self._make_market(symbol)
        luck = self.random.random()
        if books and luck < 0.4:
            self._make_market(self.pick(books), take=True)
        elif books and luck < 0.85:
            self._make_market(next(symbol for symbol in self._shown if symbol in self.trading))
        elif luck < 0.95:
            self._ask(to_trade=luck < 0.93)
        else:
            self.report(self.pick(), self.firm, self.random.choice(self._others))

    def react(self, message: Message) -> None:
        if self._asking:
            self._asking.update(message)
            if self._asking.complete:
                self._conclude()
        if message.type == MsgType.SECURITY_STATUS:
            self._shown.pop(message.get(Tag.SYMBOL), None)  # a close or a new band may have taken its orders
        elif message.type == MsgType.QUOTE_REQUEST:
            self.answer_request(message)
        elif message.type == MsgType.TRADE_CAPTURE_REPORT:
            self._consider(message)

    def sweep(self, symbol: str) -> None:
        self.take(symbol, self.size(symbol))

    def _books(self) -> list[str]:
        return self.trading_by(System.CONTINUOUS, System.BLIND_BROKER)

    def _make_market(self, symbol: str, take: bool = False) -> None:
        """Its orders are cancelled first, so that their number stays bounded and it never trades with itself."""
        self.send(messages.mass_cancel(symbol))
        if take:
            self.sweep(symbol)
        for level in range(_LEVELS):
            for side in Side:
                price = self.price(symbol, side, self.random.uniform(1, 3) + 2 * level)
                self.send(messages.order(side, self.size(symbol), symbol, price))
        self._shown.pop(symbol, None)
        self._shown[symbol] = None

    def _ask(self, to_trade: bool) -> None:
        """A request that only sounds out the market stays open until it expires."""
        symbol, side = self.pick(), self.random.choice(list(Side))
        validity = {Tag.VALID_UNTIL_TIME: self.market_time_in(_REQUEST_SECONDS)}
        request = messages.quote_request(side, 4 * self.size(symbol), symbol, self._others, more=validity)
        self.send(request)
        if to_trade:
            self._asking = Quotes(request.body[Tag.QUOTE_REQ_ID], self._others)

    def _conclude(self) -> None:
        best, self._asking = self._asking and self._asking.best(), None
        if best and best.get(Tag.SYMBOL) in self.trading:
            self.send(messages.accept_quote(best.get(Tag.QUOTE_ID), best.get(Tag.SYMBOL)))

    def answer_request(self, request: Message) -> None:
        """It takes a firm price that is no worse than fair value, and otherwise names its own."""
        request_id, wish = request.get(Tag.QUOTE_REQ_ID), request.group(Tag.NO_RELATED_SYM)[0]
        symbol, side = wish.get(Tag.SYMBOL), read_side(wish).opposite
        if symbol not in self.trading:
            return
        if wish.get(Tag.QUOTE_TYPE) == TRADEABLE and self.suits(symbol, side, wish.get(Tag.PRICE)):
            self.send(messages.accept_quote(request_id, symbol))
            return
        price = self.price(symbol, side, self.random.uniform(0.3, 1.5))
        quote = messages.quote(request_id, side, int(wish.get(Tag.ORDER_QTY)), symbol, price)
        self.send(quote.adding({Tag.VALID_UNTIL_TIME: self.market_time_in(_QUOTE_SECONDS)}))

    def _consider(self, report: Message) -> None:
        report_id, deal = report.get(Tag.TRADE_REPORT_ID), Deal.of(report)
        is_own = deal.seller == self.firm and report.get(Tag.TRADE_REQUEST_ID)  # a look-up lists those too
        if report.get(Tag.TRADE_REPORT_TYPE) != trade_capture.ALLEGED or is_own:
            self._tray.pop(report_id, None)
            return
        if report_id in self._seen:
            return
        self._seen.append(report_id)
        if deal.seller in self._others:
            for waiting in [key for key, earlier in self._tray.items() if earlier.symbol in self.trading]:
                self.send(messages.answer_report(waiting, self._tray.pop(waiting), accept=True))
            self._tray[report_id] = deal
        else:
            agrees = deal.symbol in self.trading and self.is_reasonable(deal)
            self.send(messages.answer_report(report_id, deal, agrees))
