"""The simulated members of the `send` sample: four dealers who trade in all three ways, and a broker."""

from typing import Final

from gateway.member.demo.dealer import Broker, Dealer
from gateway.member.demo.robot import Robot, Simulation, Stage
from gateway.member.demo.trader import Outlook

DEALERS: Final = ("ALBA", "BRIO", "CIMA", "DUNA")
BROKER: Final = "FARO"
BENCHMARK: Final = "OB36"


def _cast(stage: Stage) -> list[Robot]:
    outlook = Outlook.of(stage, DEALERS, BENCHMARK)
    return [*(Dealer(stage, firm, outlook) for firm in DEALERS), Broker(stage, BROKER, outlook)]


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
