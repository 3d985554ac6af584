"""What an operator should look at now."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from statistics import median
from typing import Final, Literal

from msgspec import Struct

from gateway.common.clock import wall_time
from gateway.config.settings import MIB
from gateway.console.clearing import Attention, attention
from gateway.console.monitor import Monitor, Second
from gateway.node.node import Node
from gateway.sequencer.core import Core
from venue.common.units import MINUTE, cash_text
from venue.model.clearing.records import Payment

GIB: Final = 1024 * MIB
_RECENT_SECONDS: Final = 10
_SLOW_ANSWER: Final = 100_000  # microseconds, as is the next
_SLOW_COMMIT: Final = 50_000
_HIGH_LOAD: Final = 90
_FAILURE_SHOWN: Final = 5 * MINUTE
_MOST: Final = 20
_NAMED: Final = 5


class Alert(Struct, frozen=True):
    level: Literal["warning", "critical"]
    text: str


def alerts(node: Node, monitor: Monitor) -> list[Alert]:
    found = [*_of_cluster(node), *of_disk(monitor.disk_free, monitor.disk_total)]
    if node.engine:
        found += of_speed(islice(reversed(monitor.seconds), _RECENT_SECONDS))
        found += islice(_of_sessions(node.engine.core), _MOST)
        venue = node.engine.core.venue
        if venue.clearing:
            found += _of_clearing(attention(venue.clearing, venue.context))
    return found


def of_disk(free: int, total: int) -> Iterator[Alert]:
    if total and free < 5 * GIB:
        text = f"The journal's disk has {free / GIB:.1f} GiB free. The venue stops when it is full"
        yield Alert("critical" if free < GIB else "warning", text)


def of_speed(seconds: Iterable[Second]) -> Iterator[Alert]:
    """One slow second is no alert: most of them must be."""
    recent = list(seconds)
    if not recent:
        return
    if (latency := median(second.latency.p99 if second.latency else 0 for second in recent)) > _SLOW_ANSWER:
        yield Alert("warning", f"Answers are slow: the 99th percentile is {latency / 1000:.0f} ms")
    if (commit := median(second.commit.p99 if second.commit else 0 for second in recent)) > _SLOW_COMMIT:
        yield Alert("warning", f"Commits are slow: the 99th percentile is {commit / 1000:.0f} ms")
    if (load := median(second.load for second in recent)) > _HIGH_LOAD:
        yield Alert("warning", f"The trading thread is {load:.0f}% busy")


def _of_cluster(node: Node) -> Iterator[Alert]:
    if node.cluster is not None and not node.cluster.status()["quorum"]:
        yield Alert("critical", "The journal has no quorum, so nothing can be committed")


def _of_clearing(amiss: Attention) -> Iterator[Alert]:
    for member in amiss.open_defaults[:_MOST]:
        yield Alert("critical", f"{member} is in default, and that is not settled yet")
    for member in amiss.overdue_calls[:_MOST]:
        yield Alert("critical", f"The margin call of {member} is overdue")
    for member, owed in _unpaid(amiss.failed_payments):
        yield Alert(
            "critical", f"{member} has failed to pay {owed} euros of net cash, and is in default unless it does"
        )
    for member, owed in _unpaid(each for each in amiss.overdue_payments if each.amount < 0):
        yield Alert("critical", f"{member} owes {owed} euros of net cash that is overdue")
    if waiting := sorted({each.member for each in amiss.overdue_payments if each.amount > 0}):
        yield Alert("warning", f"The clearing house's payment of net cash is overdue to {_some(waiting)}")
    if amiss.waiting_expiries:
        yield Alert("warning", f"Past expiry, for want of a final price or a decision: {_some(amiss.waiting_expiries)}")
    if amiss.waiting_actions:
        yield Alert("warning", f"A corporate action could not be applied: {_some(amiss.waiting_actions)}")
    if count := amiss.open_fails:
        yield Alert("warning", "A delivery has failed" if count == 1 else f"{count} deliveries have failed")


def _unpaid(payments: Iterable[Payment]) -> list[tuple[str, str]]:
    """By member, the largest first."""
    owed: Counter[str] = Counter()
    for each in payments:
        owed[each.member] += each.paid - each.amount
    return [(member, cash_text(amount)) for member, amount in owed.most_common(_MOST)]


def _some(names: list[str]) -> str:
    return ", ".join(names[:_NAMED]) + (f" and {len(names) - _NAMED} more" if names[_NAMED:] else "")


def _of_sessions(core: Core) -> Iterator[Alert]:
    since = wall_time() - _FAILURE_SHOWN
    for session in core.sessions.values():
        if session.backlog > core.config.limits.backlog_bytes // 4:
            yield Alert("warning", f"{session.comp_id} reads too slowly: {session.backlog / MIB:.1f} MiB wait for it")
        if session.connection is None and session.last_failure_at > max(since, session.logged_on_at):
            yield Alert("warning", f"{session.comp_id} cannot log on: {session.last_failure}")
