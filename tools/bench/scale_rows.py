"""The rows that hold Lonja against itself under a lighter load."""

import sys
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from tools.bench.errors import BenchError
from tools.bench.house import house_with
from tools.bench.machine import describe_python
from tools.bench.measure import Measure, at_most
from tools.bench.rig import Rig, Round, median_rate
from tools.bench.servers import Standby
from tools.bench.setting import Setting
from tools.bench.speed_rows import compare_rates
from tools.cluster import NatsServers


def compare_costs(title: str, against: str, most: float, rounds: list[list[Round]]) -> Measure:
    """A message's cost is its share of the elapsed time at saturation."""
    heavy, light = (1e6 / median_rate(own) for own in rounds)
    return Measure(title, "µs", heavy, light, against, at_most(most), {"rounds": rounds})


def breadth(rig: Rig) -> list[Measure]:
    wide, narrow = Setting(rig.sizes.instruments, rig.sizes.sessions), Setting()
    with rig.lonja(wide) as heavy, rig.lonja(narrow) as light:
        rounds = rig.race(heavy, light)
    title = f"Cost of a message with {wide.instruments:,} instruments and {wide.sessions} sessions"
    return [compare_costs(title, f"{narrow.instruments} and {narrow.sessions}", 1.5, rounds)]


def subscribers(rig: Rig) -> list[Measure]:
    count = rig.sizes.subscribers
    with rig.lonja(Setting(instruments=1, subscribers=count)) as watched, rig.lonja(Setting(instruments=1)) as alone:
        rounds = rig.race(watched, alone)
    return [compare_rates(f"Throughput with {count} subscribers to the traded book", "none", 0.5, rounds)]


def replicated(rig: Rig) -> list[Measure]:
    with ExitStack() as stack:
        folder = stack.enter_context(rig.folder())
        nats = stack.enter_context(NatsServers(folder))
        leader = stack.enter_context(rig.lonja(Setting(), journal=nats.url))
        standby = Standby(rig.program, folder, Setting(), nats.url)
        stack.callback(standby.kill)
        standby.start_and_wait()
        embedded = stack.enter_context(rig.lonja(Setting()))

        def replicate() -> Round:
            standby.settle()
            outcome = leader.mixed(rig.sizes.messages)
            standby.settle()
            if not standby.is_running:
                raise BenchError(f"the standby stopped: {standby.log.read_text()[-1000:]}")
            return outcome

        rounds = rig.in_turns(replicate, lambda: embedded.mixed(rig.sizes.messages))
    return [compare_rates("Throughput on three NATS servers, with a standby", "embedded", 0.5, rounds)]


def quotes(rig: Rig) -> list[Measure]:
    count = rig.sizes.messages
    with rig.lonja(Setting(rulebook="medip"), warm=False) as makers, rig.lonja(Setting()) as orders:
        makers.play(makers.flow.quotes(rig.sizes.book))
        rounds = rig.in_turns(lambda: makers.play(makers.flow.quotes(count)), lambda: orders.mixed(count))
    return [compare_rates("MEDIP quote updates a second", "orders", 0.5, rounds)]


def margin(rig: Rig) -> list[Measure]:
    """No command asks for margin alone, so this row runs the source in its own process."""
    many, few = rig.sizes.positions, rig.sizes.positions // 10
    rig.python = rig.python or describe_python(Path(sys.executable).resolve())
    with rig.folder() as one, rig.folder() as other, house_with(many, one) as large, house_with(few, other) as small:
        ends = rig.in_turns(large.end_day, small.end_day)
        margins = rig.in_turns(large.margin, small.margin)

    def compare(what: str, rounds: list[list[float]]) -> Measure:
        heavy, light = (1000 * median(own) for own in rounds)
        return Measure(f"{what} {many:,} positions", "ms", heavy, light, f"{few:,}", at_most(12), {"seconds": rounds})

    return [compare("Margin for", margins), compare("End of day, until it is on disk, with", ends)]
