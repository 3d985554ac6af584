"""The demo from start to stop."""

import asyncio
import logging
import socket
from contextlib import suppress
from datetime import UTC, datetime, time, tzinfo
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Final

from gateway.app import server
from gateway.common.logs import configure_logs
from gateway.config import load_config
from gateway.config.settings import Listener
from gateway.member.demo.robot import Simulation, Stage, all_ready
from gateway.member.demo.simulations import SIMULATIONS
from gateway.member.demo.timeless import first_day, keep_first_day, write_timeless
from gateway.member.demo.welcome import welcome
from gateway.node.node import Launch, Node
from venue.common.units import to_time
from venue.reference.calendar import DAY

_NOBODY: Final = Simulation(lambda _: [], "", {"instruments": "what is listed"})


def run_demo(sample: str, fix_port: int | None, http_port: int | None, data: Path | None) -> None:
    configure_logs(logging.WARNING)
    simulation = SIMULATIONS.get(sample, _NOBODY)
    with TemporaryDirectory(prefix="lonja-demo-") as scratch:
        folder, today = data or Path(scratch, "data"), datetime.now(UTC).date()
        written_for = first_day(folder, today)
        write_timeless(sample, Path(scratch, "config"), written_for)
        config = load_config(Path(scratch, "config"))

        async def play(node: Node) -> None:
            stage = Stage(config, node.fix.port, Random())
            names: dict[str, str] = {}
            if simulation.eve and node.engine:
                keep_first_day(folder, written_for)
                names = await simulation.eve(stage, node.engine)
            suggestions = {words.format(**names): why for words, why in simulation.suggestions.items()}
            shown, robots = simulation._replace(suggestions=suggestions), simulation.cast(stage)
            async with asyncio.TaskGroup() as members:
                for robot in robots:
                    members.create_task(robot.run())
                await all_ready(robots)
                if simulation.staff and node.engine:
                    members.create_task(simulation.staff(stage, node.engine))
                with suppress(BrokenPipeError):
                    print(welcome(node, shown, robots, config.fix.port, data is not None), flush=True)
                await asyncio.Event().wait()

        ports = choose_port(config.fix, fix_port), choose_port(config.http, http_port)
        clock = _yesterday(config.directory.zone) if simulation.eve else None
        server.serve(config, Launch(folder, *ports, clock), beside=play)


def _yesterday(zone: tzinfo) -> int:
    return to_time(datetime.combine(datetime.now(zone).date() - DAY, time(17), zone))


def choose_port(listener: Listener, wanted: int | None) -> int:
    """The one asked for; or else the configured one if it is free; or else 0, for any."""
    if wanted is not None:
        return wanted
    try:
        socket.create_server((listener.host, listener.port)).close()
    except OSError:
        return 0
    return listener.port
