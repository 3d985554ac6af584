"""The simulated members of the `send` sample: four dealers who trade in all three ways, and a broker."""

from collections import deque
from datetime import datetime
from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.member import messages
from gateway.member.demo.curve import Curve
from gateway.member.demo.robot import Robot, Simulation, Stage
from gateway.member.messages import IMMEDIATE_OR_CANCEL, Deal
from gateway.member.quotes import Quotes
from gateway.translate import trade_capture
from gateway.translate.fields import read_price, read_side
from gateway.translate.rfq import TRADEABLE
from venue.reference.instrument import Quotation
from venue.side import Side
from venue.units import PRICE_SCALE, price_text

DEALERS: Final = ("ALBA", "BRIO", "CIMA", "DUNA")
BROKER: Final = "FARO"
BENCHMARK: Final = "OB36"

_STEP: Final = PRICE_SCALE // 1000  # they quote three decimals
_LEVELS: Final = 2  # a dealer's orders on each side of a book
_HALF_SPREAD: Final = 0.4  # basis points of yield; an illiquid issue has three times as much
_REQUEST_SECONDS: Final = 180
_QUOTE_SECONDS: Final = 300
_REASONABLE_PERCENT: Final = 2  # how far from the market a reported price may be
_REASONABLE_YIELD: Final = PRICE_SCALE // 4


class _Trader(Robot):
    def __init__(self, stage: Stage, comp_id: str, curve: Curve) -> None:
        super().__init__(stage, comp_id)
        self.bonds = stage.config.directory.instruments
        self.curve = curve

    def pick(self) -> str:
        symbols = sorted(self.trading)
        weights = [12 if symbol == BENCHMARK else 4 if self.bonds[symbol].liquid else 1 for symbol in symbols]
        return self.random.choices(symbols, weights)[0]

    def price(self, symbol: str, side: Side = Side.BUY, half_spreads: float = 0.0) -> str:
        """So far from fair value in the favour of `side`, but within the band."""
        bond, (low, high) = self.bonds[symbol], self.trading[symbol]
        margin = half_spreads * _HALF_SPREAD * (1 if bond.liquid else 3)
        fair, price = (self.curve.quotation(bond, x) for x in (0, margin if side is Side.BUY else -margin))
        if not low < fair < high:  # supervision has moved the band, so the market follows it
            price += (low + high) // 2 - fair
        return price_text(max(low, min(high, round(price / _STEP) * _STEP)))

    def size(self, symbol: str) -> int:
        bond = self.bonds[symbol]
        return max(bond.lot, 250_000 if bond.liquid else 100_000) * self.random.randint(1, 8)

    def report(self, symbol: str, seller: str, buyer: str) -> None:
        """A block. That of an illiquid issue, or one large enough, has its publication deferred (SEND Smart 4.4)."""
        bond = self.bonds[symbol]
        quantity = (bond.lis_pre or self.size(symbol)) * self.random.randint(1, 5)
        deferred = not bond.liquid or quantity >= (bond.lis_post or quantity + 1)
        self.send(messages.trade_report(Deal(symbol, quantity, self.price(symbol), seller, buyer), deferred=deferred))


class Broker(_Trader):
    """It has a mandate from both sides, so its reports register at once."""

    def __init__(self, stage: Stage, comp_id: str, curve: Curve) -> None:
        super().__init__(stage, comp_id, curve)
        self._clients = sorted(stage.config.directory.participants[self.firm].acts_for)

    def begin(self) -> None:
        for symbol in {self.bonds[symbol].liquid: symbol for symbol in self.trading}.values():
            self.report(symbol, *self.random.sample(self._clients, 2))

    def take_turn(self) -> None:
        if self.random.random() < 0.1:
            self.report(self.pick(), *self.random.sample(self._clients, 2))


class Dealer(_Trader):
    def __init__(self, stage: Stage, comp_id: str, curve: Curve) -> None:
        super().__init__(stage, comp_id, curve)
        self._others = [firm for firm in DEALERS if firm != self.firm]
        self._shown: dict[str, None] = {}  # the symbols in which it has orders, stalest first
        self._asking: Quotes | None = None
        self._tray: dict[str, Deal] = {}  # other dealers' reports, which wait until the next one comes
        self._seen: deque[str] = deque(maxlen=100)  # a report may come twice: by itself, and in a look-up

    def begin(self) -> None:
        self._shown, self._asking, self._tray = {}, None, {}
        self._seen.clear()
        self.send(messages.mass_cancel())
        self.send(messages.trades_request(unanswered=True))
        for symbol in self.trading:
            self._make_market(symbol)
        if self.trading:
            self._make_market(self.pick(), take=True)
            self._ask(to_trade=False)
            self._ask(to_trade=True)
            self.report(self.pick(), self.firm, self.random.choice(self._others))

    def take_turn(self) -> None:
        self.curve.drift()
        self._conclude()
        for symbol in [symbol for symbol in self.trading if symbol not in self._shown]:
            self._make_market(symbol)
        luck = self.random.random()
        if luck < 0.4:
            self._make_market(self.pick(), take=True)
        elif luck < 0.85:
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
            self._quote(message)
        elif message.type == MsgType.TRADE_CAPTURE_REPORT:
            self._consider(message)

    def _make_market(self, symbol: str, take: bool = False) -> None:
        """Its orders are cancelled first, so that their number stays bounded and it never trades with itself."""
        self.send(messages.mass_cancel(symbol))
        if take:
            side = self.random.choice(list(Side))
            limit = self.price(symbol, side, -3)
            self.send(messages.order(side, self.size(symbol), symbol, limit, IMMEDIATE_OR_CANCEL))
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

    def _quote(self, request: Message) -> None:
        """It takes a firm price that is no worse than fair value, and otherwise names its own."""
        request_id, wish = request.get(Tag.QUOTE_REQ_ID), request.group(Tag.NO_RELATED_SYM)[0]
        symbol, side = wish.get(Tag.SYMBOL), read_side(wish).opposite
        if symbol not in self.trading:
            return
        if wish.get(Tag.QUOTE_TYPE) == TRADEABLE and self._suits(symbol, side, wish.get(Tag.PRICE)):
            self.send(messages.accept_quote(request_id, symbol))
            return
        price = self.price(symbol, side, self.random.uniform(0.3, 1.5))
        quote = messages.quote(request_id, side, int(wish.get(Tag.ORDER_QTY)), symbol, price)
        self.send(quote.adding({Tag.VALID_UNTIL_TIME: self.market_time_in(_QUOTE_SECONDS)}))

    def _suits(self, symbol: str, side: Side, price: str) -> bool:
        wants_low = (side is Side.BUY) != (self.bonds[symbol].quoted is Quotation.YIELD)
        return (read_price(self.price(symbol)) - read_price(price)) * (1 if wants_low else -1) >= 0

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
            self.send(messages.answer_report(report_id, deal, self._is_reasonable(deal)))

    def _is_reasonable(self, deal: Deal) -> bool:
        if deal.symbol not in self.trading:
            return False
        fair = read_price(self.price(deal.symbol))
        in_yield = self.bonds[deal.symbol].quoted is Quotation.YIELD
        tolerance = _REASONABLE_YIELD if in_yield else fair * _REASONABLE_PERCENT // 100
        return abs(read_price(deal.price) - fair) <= tolerance


def _cast(stage: Stage) -> list[Robot]:
    curve = Curve(stage.random, datetime.now(stage.config.directory.zone).date())
    return [*(Dealer(stage, firm, curve) for firm in DEALERS), Broker(stage, BROKER, curve)]


SIMULATION: Final = Simulation(
    _cast,
    free_firm="NOVA",
    suggestions={
        f"order buy 1000 {BENCHMARK} 101": "a first trade",
        f"watch {BENCHMARK}": "the book and its trades, live",
        f"rfq buy 2000000 {BENCHMARK} --accept": "ask four dealers, and take the best quote",
        f"report 5000000 {BENCHMARK} 100 --buyer ALBA": "register a trade that was agreed elsewhere",
        "trades": "what you have traded today",
    },
)
