"""The demo from start to stop."""

import asyncio
import logging
import socket
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Final

from gateway import server
from gateway.config import load_config
from gateway.config.settings import Listener
from gateway.logs import configure_logs
from gateway.member.demo.robot import Simulation, Stage
from gateway.member.demo.simulations import SIMULATIONS
from gateway.member.demo.timeless import write_timeless
from gateway.member.demo.welcome import welcome
from gateway.node import Launch, Node

_NOBODY: Final = Simulation(lambda _: [], "", {"instruments": "what is listed"})
_LONGEST_OPENING: Final = 5.0  # seconds; in data that was kept, an operator may have disabled a simulated member


def run_demo(sample: str, fix_port: int | None, http_port: int | None, data: Path | None) -> None:
    configure_logs(logging.WARNING)
    simulation = SIMULATIONS.get(sample, _NOBODY)
    with TemporaryDirectory(prefix="lonja-demo-") as scratch:
        write_timeless(sample, Path(scratch, "config"), datetime.now(UTC).date())
        config = load_config(Path(scratch, "config"))

        async def play(node: Node) -> None:
            stage = Stage(config, node.fix.port, Random())
            robots = simulation.cast(stage)
            async with asyncio.TaskGroup() as members:
                for robot in robots:
                    members.create_task(robot.run())
                with suppress(TimeoutError):
                    async with asyncio.timeout(_LONGEST_OPENING):
                        for robot in robots:
                            await robot.ready.wait()
                if simulation.staff and node.engine:
                    members.create_task(simulation.staff(stage, node.engine))
                with suppress(BrokenPipeError):
                    print(welcome(node, simulation, robots, config.fix.port, data is not None), flush=True)
                await asyncio.Event().wait()

        ports = choose_port(config.fix, fix_port), choose_port(config.http, http_port)
        server.serve(config, Launch(data or Path(scratch, "data"), *ports), beside=play)


def choose_port(listener: Listener, wanted: int | None) -> int:
    """The one asked for; or else the configured one if it is free; or else 0, for any."""
    if wanted is not None:
        return wanted
    try:
        socket.create_server((listener.host, listener.port)).close()
    except OSError:
        return 0
    return listener.port
