"""Simulated members that make markets in futures and options, and a broker of power and repos."""

from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body
from gateway.member import messages
from gateway.member.demo.robot import NO_BAND, Robot, Stage
from gateway.member.messages import IMMEDIATE_OR_CANCEL, Deal
from gateway.translate import trade_capture
from gateway.translate.fields import read_price
from venue.common.side import Side
from venue.common.units import PRICE_SCALE, cash_text, price_text

_CLIENTS: Final = "00002"  # each member's segregated account
_REASONABLE_PERCENT: Final = 2  # of the price, or of an option's strike: how far off a reported price may be
_BOND_STEP: Final = PRICE_SCALE // 1000
_ALLEGED: Final = MsgType.TRADE_CAPTURE_REPORT, trade_capture.ALLEGED


class Valuer(Robot):
    def __init__(self, stage: Stage, comp_id: str) -> None:
        super().__init__(stage, comp_id)
        self.stage = stage

    def price(self, symbol: str, side: Side = Side.BUY, half_spreads: float = 0.0) -> str:
        """So far from fair value in the favour of `side`. The band limits only a buyer's high and a seller's low."""
        (terms, fair), (low, high) = self.stage.board.values[symbol], self.trading.get(symbol, NO_BAND)
        tick = terms.tick or _BOND_STEP
        margin = half_spreads * max(tick, fair * (0.015 if terms.is_option else 0.0001))
        price = max(1, round((fair - side.sign * margin) / tick)) * tick
        return price_text(min(price, high) if side is Side.BUY else max(price, low))


class MarketMaker(Valuer):
    def __init__(self, stage: Stage, comp_id: str) -> None:
        super().__init__(stage, comp_id)
        self._followed: set[str] = set()
        self._shown: dict[str, None] = {}  # the series in which it has orders, stalest first

    def symbols(self) -> list[str]:
        self._followed = set(self.stage.board.quoted)
        return [*super().symbols(), *self.stage.board.quoted]

    def begin(self) -> None:
        self._shown = {}
        self.send(messages.mass_cancel())
        self._follow_board()

    def take_turn(self) -> None:
        self._follow_board()
        if shown := list(self._shown):
            self.make_market(shown[0])
            weights = [1 if self.stage.board.values[symbol].terms.is_option else 3 for symbol in shown]
            self.make_market(self.random.choices(shown, weights)[0], take=self.random.random() < 0.5)

    def react(self, message: Message) -> None:
        if message.type == MsgType.SECURITY_STATUS:
            self._shown.pop(message.get(Tag.SYMBOL), None)  # a close or a new band may have taken its orders
        elif (message.type, message.get(Tag.TRADE_REPORT_TYPE)) == _ALLEGED:
            deal = Deal.of(message)
            self.send(messages.answer_report(message.get(Tag.TRADE_REPORT_ID), deal, self._is_reasonable(deal)))

    def make_market(self, symbol: str, take: bool = False) -> None:
        """Its orders are cancelled first, so that their number stays bounded and it never trades with itself."""
        self.send(messages.mass_cancel(symbol))
        if take:
            side, account = self.random.choice(list(Side)), self.random.choice(("", "", _CLIENTS))
            order = messages.order(side, self._size(symbol), symbol, self.price(symbol, side, -4), IMMEDIATE_OR_CANCEL)
            self.send(order.adding({Tag.ACCOUNT: account}))
        for side in Side:
            price = self.price(symbol, side, self.random.uniform(1.1, 3))
            self.send(messages.order(side, 2 * self._size(symbol), symbol, price))
        self._shown.pop(symbol, None)
        self._shown[symbol] = None

    def _follow_board(self) -> None:
        """The series change as they near their expiry, and as the money moves."""
        quoted = self.stage.board.quoted
        for symbol in [symbol for symbol in self._shown if symbol not in quoted]:
            del self._shown[symbol]
            self.send(messages.mass_cancel(symbol))
        for symbol in quoted:
            if symbol not in self._followed:
                self._followed.add(symbol)
                self.send(messages.status_request(symbol))
            elif symbol in self.trading and symbol not in self._shown:
                self.make_market(symbol)

    def _size(self, symbol: str) -> int:
        terms, fair = self.stage.board.values[symbol]
        is_large = fair * terms.multiplier > 50_000 * PRICE_SCALE
        return self.random.randint(1, 4 if is_large else 20)

    def _is_reasonable(self, deal: Deal) -> bool:
        valued = self.stage.board.values.get(deal.symbol)
        if valued is None:
            return False
        tolerance = (valued.terms.strike or valued.fair) * _REASONABLE_PERCENT // 100
        return abs(read_price(deal.price) - valued.fair) <= tolerance


class Broker(Valuer):
    """It has a mandate from both sides, so its reports register at once."""

    def __init__(self, stage: Stage, comp_id: str, clients: tuple[str, ...]) -> None:
        super().__init__(stage, comp_id)
        self._clients = clients

    def begin(self) -> None:
        if self.trading:
            self._report_power()
            self._report_repo()

    def take_turn(self) -> None:
        luck = self.random.random()
        if luck < 0.1:
            self._report_power()
        elif luck < 0.11:
            self._report_repo()

    def report(self, symbol: str, quantity: int, seller: str, buyer: str) -> None:
        self.send(messages.trade_report(Deal(symbol, quantity, self.price(symbol), seller, buyer)))

    def _report_power(self) -> None:
        if symbols := self.stage.board.reported:
            self.report(self.random.choice(symbols), self.random.randint(1, 5), *self.random.sample(self._clients, 2))

    def _report_repo(self) -> None:
        repo, millions = self.stage.board.repo, self.random.randint(1, 5)
        if repo is None or repo.symbol not in self.trading:
            return
        seller, buyer = self.random.sample(self._clients, 2)
        report = messages.trade_report(Deal(repo.symbol, millions * 1_000_000, self.price(repo.symbol), seller, buyer))
        cash: Body = {
            Tag.START_CASH: cash_text(millions * repo.start_cash),
            Tag.END_CASH: cash_text(millions * repo.end_cash),
        }
        sides = report.body[Tag.NO_SIDES]
        assert isinstance(sides, list)
        self.send(report.adding({Tag.END_DATE: repo.end_date, Tag.NO_SIDES: [side | cash for side in sides]}))
