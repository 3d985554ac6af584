"""The simulated members of the `aiaf` sample, who use the screens, the blind broker and the matador makers."""

from typing import Final

from gateway.fix.message import Message
from gateway.member import messages
from gateway.member.demo.dealer import Broker, Dealer
from gateway.member.demo.maker import Maker
from gateway.member.demo.robot import Robot, Simulation, Stage
from gateway.member.demo.trader import Outlook
from gateway.member.messages import CLIENT_MARK, DAY, Deal
from venue.common.side import Side
from venue.common.units import to_price
from venue.reference.rulebook import System

MEMBERS: Final = ("ALBA", "BRIO", "CIMA", "DUNA")
BROKER: Final = "FARO"
BLIND: Final = "RIOS33"
MATADOR: Final = "BOREAL34"


class Member(Dealer, Maker):
    def begin(self) -> None:
        super().begin()  # first, as its mass cancel would take the proposals too
        self.propose_all()
        for symbol in self.trading_by(System.BLIND_BROKER):
            self._post(symbol)

    def take_turn(self) -> None:
        super().take_turn()
        luck, symbol = self.random.random(), self.pick()
        if luck < 0.2:
            self.propose_all()
        elif luck < 0.25:
            self._buy_from_client(symbol)
        elif luck < 0.6 and self.rules(symbol).system is System.BLIND_BROKER:
            self._post(symbol)
        elif luck < 0.6 and symbol not in self.made():
            self.take(symbol, self.size(symbol))

    def react(self, message: Message) -> None:
        self.keep_proposals(message)
        super().react(message)

    def answer_request(self, request: Message) -> None:
        if not self.answer_referral(request):
            super().answer_request(request)

    def sweep(self, symbol: str) -> None:
        """Now and then for more than the screen holds, so that a remainder is offered (AIAF 37.9)."""
        if self.random.random() < 0.1:
            self.take(symbol, 8 * self.size(symbol), DAY)
        else:
            super().sweep(symbol)

    def _post(self, symbol: str) -> None:
        prices = self.two_way(symbol, self.random.uniform(3, 6), to_price(self.rules(symbol).screen_tick))
        self.send(messages.two_way_quote(prices, indicative=True))

    def _buy_from_client(self, symbol: str) -> None:
        client, quantity = f"{CLIENT_MARK}C{self.random.randint(100, 999)}", 1000 * self.random.randint(5, 90)
        self.send(messages.trade_report(Deal(symbol, quantity, self.price(symbol, Side.BUY, 6), client, self.firm)))


def _cast(stage: Stage) -> list[Robot]:
    outlook = Outlook.of(stage, MEMBERS, BLIND, MATADOR)
    return [*(Member(stage, firm, outlook) for firm in MEMBERS), Broker(stage, BROKER, outlook)]


SIMULATION: Final = Simulation(
    _cast,
    free_firm="NOVA",
    suggestions={
        f"order buy 600k {BLIND} 101": "a first trade, through the blind broker",
        f"watch {BLIND}": "its positions and trades, live",
        "screen": "the named quotes of both markets",
        f"order sell 600k {MATADOR} 99 --ioc": "accept a matador maker's bid",
        f"quote 600k {BLIND} 99.5 100.5 --indicative": "put your own prices on the screen",
        f"report 20k {BLIND} 100 --buyer client:C1": "report a sale to a client",
        "trades": "what you have traded today",
    },
)
