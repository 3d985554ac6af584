"""The simulated members of the `medip` sample: makers, dealers and an aderente."""

from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.member import messages
from gateway.member.demo.maker import Maker
from gateway.member.demo.panellist import Panellist
from gateway.member.demo.robot import Robot, Simulation, Stage
from gateway.member.demo.trader import Outlook
from gateway.member.messages import Deal
from gateway.translate.fields import read_side
from venue.common.side import Side

MEMBERS: Final = ("ALBA", "BRIO", "CIMA", "DUNA", "EBRO", "GAIA", "HAYA", "ISLA")
BENCHMARK: Final = "OT36"

_DISPUTED: Final = 0.02  # the share of a dealer's trades that it asks to cancel


class Member(Maker, Panellist):
    def begin(self) -> None:
        self.propose_all()

    def take_turn(self) -> None:
        self.curve.drift()
        luck, symbol = self.random.random(), self.pick()
        if self.made() and luck < 0.4:
            self.propose_all()
        elif symbol in self.made() and luck < 0.9:
            self.propose(symbol)
        elif luck > 0.9 and symbol not in self.made():
            self.take(symbol, self.bonds[symbol].lot * self.random.randint(1, 20))  # an odd lot
        elif luck > 0.5 and symbol not in self.made():
            self.take(symbol, self.size(symbol))

    def react(self, message: Message) -> None:
        self.keep_proposals(message)
        self.answer_review(message)
        if message.type == MsgType.QUOTE_REQUEST:
            self.answer_referral(message)
        elif message.get(Tag.EXEC_TYPE) == "F" and not self.made() and self.random.random() < _DISPUTED:
            self._dispute(message)

    def _dispute(self, fill: Message) -> None:
        firms = (self.firm, "") if read_side(fill) is Side.SELL else ("", self.firm)
        deal = Deal(fill.get(Tag.SYMBOL), int(fill.get(Tag.LAST_QTY)), fill.get(Tag.LAST_PX), *firms)
        self.send(messages.reversal(fill.get(Tag.SECONDARY_EXEC_ID), deal))


def _cast(stage: Stage) -> list[Robot]:
    outlook = Outlook.of(stage, (), BENCHMARK)
    return [Member(stage, firm, outlook) for firm in MEMBERS]


SIMULATION: Final = Simulation(
    _cast,
    free_firm="NOVA",
    suggestions={
        f"order buy 5m {BENCHMARK} 101 --ioc": "accept the makers' best offer",
        f"watch {BENCHMARK}": "the proposals and trades, live",
        f"order sell 500k {BENCHMARK} 99 --ioc": "an odd lot, which its maker confirms",
        "dispute --last": "ask to cancel it: five members are polled",
        "trades": "what you have traded today",
    },
)
