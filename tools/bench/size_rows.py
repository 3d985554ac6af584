"""The rows about a deep book and a long day."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache
from statistics import median
from time import perf_counter
from typing import NamedTuple

from tools.bench.measure import Measure, at_most
from tools.bench.members import Load
from tools.bench.rig import Rig
from tools.bench.scale_rows import compare_costs
from tools.bench.setting import Setting

_BYTES_AN_ORDER = 600
_FLAT = 1.05  # leaves room for the allocator's own drift
_SAMPLES = 50


class DeepBook(NamedTuple):
    depth: Measure
    memory: Measure
    restart: Measure


def depth(rig: Rig) -> list[Measure]:
    return [_deep_book(rig).depth]


def memory(rig: Rig) -> list[Measure]:
    return [_deep_book(rig).memory]


def restart(rig: Rig) -> list[Measure]:
    return [_deep_book(rig).restart]


def soak(rig: Rig) -> list[Measure]:
    """The first tenth of the run fills the caches. The last tenth is held against the second."""
    total, resident = rig.sizes.soak, []
    rig.need_disk(total)
    with rig.lonja(Setting()) as venue, ThreadPoolExecutor(1) as encoder:

        def next_chunk() -> Load:
            return venue.members.encode(venue.flow.mixed(total // _SAMPLES))

        began, coming = perf_counter(), encoder.submit(next_chunk)
        for left in reversed(range(_SAMPLES)):
            load = coming.result()
            if left:  # this row judges no speed, so encoding may overlap the run
                coming = encoder.submit(next_chunk)
            venue.members.saturate(load)
            resident.append(venue.server.resident_bytes() / 1e6)
        detail = {"resident_mb": resident, "rate": total / (perf_counter() - began)}
    tenth = _SAMPLES // 10
    early, late = median(resident[tenth : 2 * tenth]), median(resident[-tenth:])
    title = f"Memory in the last tenth of {total:,} messages at a steady book"
    return [Measure(title, "MB", late, early, "the second tenth", at_most(_FLAT), detail)]


@cache
def _deep_book(rig: Rig) -> DeepBook:
    """Three rows share one book, because it is slow to fill."""
    sizes, count = rig.sizes, rig.sizes.deep_book
    rig.need_disk(count + 2 * sizes.rounds * sizes.messages)
    with rig.lonja(Setting(), warm=False) as deep, rig.lonja(Setting()) as shallow:
        empty = deep.server.resident_bytes()
        entering = count / deep.play(deep.flow.resting(count)).rate
        full = deep.server.resident_bytes()
        deep.mixed(sizes.book)
        rounds = rig.race(deep, shallow)
        deep.crash()
        restarting = deep.start()
        deep.mixed(sizes.book)  # its cancels and replaces are refused unless the book came back
    orders, resident = f"{count:,} resting orders", {"empty_bytes": empty, "full_bytes": full}
    each = (full - empty) / count
    return DeepBook(
        compare_costs(f"Cost of a message with {orders}", f"{sizes.book:,}", 1.3, rounds),
        Measure(f"Memory an order, with {orders}", "bytes", each, _BYTES_AN_ORDER, "the limit", at_most(1), resident),
        Measure(f"Restart after kill -9 with {orders}", "s", restarting, entering, "entering them", at_most(1)),
    )
