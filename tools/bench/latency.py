"""Latency percentiles without coordinated omission. Times are in nanoseconds."""

from collections.abc import Iterable, Iterator, Sequence

from hdrh.histogram import HdrHistogram  # type: ignore[import-untyped]

_LONGEST = 600 * 10**9
_TICK = 500_000  # to wake for each message would cost the generator half a core

Arrival = tuple[int, int]  # when a read ended, and how many answers the session had by then


class Latencies:
    def __init__(self, values: Iterable[int]) -> None:
        self._histogram = HdrHistogram(1, _LONGEST, 3)
        for value in values:
            self._histogram.record_value(min(value, _LONGEST))

    def micros(self, percentile: float) -> float:
        return float(self._histogram.get_value_at_percentile(percentile)) / 1000


def schedule(senders: Sequence[int], sessions: int, rate: float) -> list[list[int]]:
    """For each session, when its messages fall due. The whole flow is spread evenly over ticks, from time 0."""
    due: list[list[int]] = [[] for _ in range(sessions)]
    for position, session in enumerate(senders):
        due[session].append(round(position * 1e9 / rate) // _TICK * _TICK)
    return due


def delays(due: Sequence[int], arrivals: Iterable[Arrival]) -> Iterator[int]:
    """From when each message was due, not when it was sent: a stall on either side counts against all that waited.

    A session is answered in order, so the nth answer belongs to the nth message.
    """
    answered = 0
    for moment, total in arrivals:
        yield from (moment - scheduled for scheduled in due[answered:total])
        answered = total
