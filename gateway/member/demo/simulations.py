"""The simulated members of each sample configuration, by the sample's name."""

from typing import Final

from gateway.member.demo import aiaf, cimd, medip, send
from gateway.member.demo.meff import simulation as meff
from gateway.member.demo.robot import Simulation

SIMULATIONS: Final[dict[str, Simulation]] = {
    "send": send.SIMULATION,
    "medip": medip.SIMULATION,
    "aiaf": aiaf.SIMULATION,
    "cimd": cimd.SIMULATION,
    "meff": meff.SIMULATION,
}
