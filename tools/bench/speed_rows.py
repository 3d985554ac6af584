"""The rows that hold Lonja against the QuickFIX peer."""

from functools import cache, partial
from statistics import median

from tools.bench.chart import PERCENTILES, Series
from tools.bench.machine import sync_micros
from tools.bench.measure import Measure, at_least, at_most
from tools.bench.members import Paced
from tools.bench.rig import Contender, Rig, Round, median_rate
from tools.bench.setting import Setting

_LONGEST_PAUSE_MILLIS = 20


def compare_rates(title: str, against: str, least: float, rounds: list[list[Round]]) -> Measure:
    ours, theirs = map(median_rate, rounds)
    return Measure(title, "msg/s", ours, theirs, against, at_least(least), {"rounds": rounds})


def throughput(rig: Rig) -> list[Measure]:
    return [compare_rates("Messages a second, mixed flow, fsync on", "QuickFIX", 3, _top_rates(rig))]


def latency(rig: Rig) -> list[Measure]:
    count = rig.sizes.single_orders

    def acknowledge(contender: Contender) -> tuple[float, ...]:
        times = contender.members.one_by_one(contender.members.encode(contender.flow.resting(count)))
        contender.server.settle()
        return times.micros(50), times.micros(99)

    with rig.lonja(Setting()) as lonja, rig.peer(Setting()) as peer, rig.folder() as folder:
        runs = partial(acknowledge, lonja), partial(acknowledge, peer), partial(sync_micros, folder, count // 4)
        rounds = rig.in_turns(*runs)
    ours, theirs, syncs = (median(outcome[0] for outcome in outcomes) for outcomes in rounds)
    against = f"QuickFIX {theirs:,.0f} + two fdatasync {syncs:,.0f}"
    detail = dict(zip(("lonja_p50_p99", "peer_p50_p99", "two_syncs_appending_in_place"), rounds, strict=True))
    title = "Median order to acknowledgement, one in flight"
    return [Measure(title, "µs", ours, theirs + syncs, against, at_most(1), detail)]


def tail(rig: Rig) -> list[Measure]:
    series, rounds = _at_half_rate(rig)
    ours = series[0]
    longest = [each.latencies.micros(100) / 1000 for each in rounds]
    title = f"99th percentile on a fixed schedule of {ours.paced_rate:,.0f} a second"
    detail = {"longest_ms": longest, "generator_lag_ms": [each.own_lag / 1000 for each in rounds]}
    pause = "Longest wait on that schedule, in any round"
    return [
        Measure(title, "µs", ours.micros[99], ours.micros[50], "the median", at_most(5), {"series": series}),
        Measure(pause, "ms", max(longest), _LONGEST_PAUSE_MILLIS, "the limit", at_most(1), detail),
    ]


@cache
def _top_rates(rig: Rig) -> list[list[Round]]:
    with rig.lonja(Setting()) as lonja, rig.peer(Setting(), nagle=True) as peer:
        return rig.race(lonja, peer)


def _at_half_rate(rig: Rig) -> tuple[list[Series], list[Paced]]:
    """Both curves, each at half of its own top rate, and Lonja's rounds."""
    tops = [median_rate(rounds) for rounds in _top_rates(rig)]

    def pace(contender: Contender, top: float) -> Paced:
        script = contender.flow.mixed(round(top / 2 * rig.sizes.paced_seconds))
        paced = contender.members.pace(contender.members.encode(script), top / 2)
        contender.server.settle()
        return paced

    with rig.lonja(Setting()) as lonja, rig.peer(Setting()) as peer:
        rounds = rig.in_turns(partial(pace, lonja, tops[0]), partial(pace, peer, tops[1]))
    series = [
        Series(name, top, top / 2, {at: median(each.latencies.micros(at) for each in own) for at in PERCENTILES})
        for name, top, own in zip(("Lonja, fsync on", "QuickFIX C++, no fsync"), tops, rounds, strict=True)
    ]
    return series, rounds[0]
