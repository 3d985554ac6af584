"""Prometheus metrics, worked out when they are asked for. They need no login, so they name no firm or session."""

from collections import Counter
from collections.abc import Iterator

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from gateway.console.alerts import alerts
from gateway.console.clearing import attention
from gateway.console.monitor import BUCKETS, Histogram, Monitor
from gateway.node.node import Node
from gateway.sequencer.engine import Engine
from venue.clearing.house import ClearingHouse
from venue.market.context import VenueContext


class VenueCollector(Collector):
    def __init__(self, node: Node, monitor: Monitor) -> None:
        self._node = node
        self._monitor = monitor

    def collect(self) -> Iterator[Metric]:
        node, monitor = self._node, self._monitor
        levels = Counter({"warning": 0, "critical": 0})
        levels.update(alert.level for alert in alerts(node, monitor))
        yield _gauge("ready", "1 while the venue accepts logons", not node.why_not_ready)
        yield _gauges("alerts", "Alerts on the console", "level", levels)
        yield _gauge("disk_free_bytes", "Free space on the journal's disk", monitor.disk_free)
        yield _gauge("disk_size_bytes", "Size of the journal's disk", monitor.disk_total)
        yield _histogram("turn_seconds", "From a turn's first input until its answers are written", monitor.latency)
        yield _histogram("commit_seconds", "Time to make a turn durable", monitor.commit)
        if node.cluster is not None:
            status = node.cluster.status()
            yield _gauge("cluster_leader", "1 on the leader", status["role"] == "leader")
            yield _gauge("cluster_quorum", "1 while the journal has a quorum", status["quorum"])
            yield _gauge("cluster_lag_batches", "Batches that this node has yet to apply", status["lag"])
        if node.engine:
            yield from _of_engine(node.engine)


def _of_engine(engine: Engine) -> Iterator[Metric]:
    venue, sessions = engine.core.venue, engine.core.sessions.values()
    connected = sum(session.connection is not None for session in sessions)
    orders = sum(len(blotter.by_client_id) for blotter in venue.trading.matching.blotters.values())
    yield _counter("messages_received", "FIX messages received", sum(session.fix.messages_in for session in sessions))
    yield _counter("messages_sent", "FIX messages sent", sum(session.fix.messages_out for session in sessions))
    yield _counter("rejects", "Reject and BusinessMessageReject sent", sum(session.fix.rejects for session in sessions))
    yield _counter("commits", "Turns committed to the journal", engine.commits)
    yield _gauges("sessions", "FIX sessions", "state", {"connected": connected, "away": len(sessions) - connected})
    yield _gauge("backlog_bytes", "Output that members have yet to read", sum(session.backlog for session in sessions))
    yield _gauge("open_orders", "Orders in the books", orders)
    is_open = {name: int(day.is_open) for name, day in venue.context.markets.by_name.items()}
    yield _gauges("market_open", "1 during trading hours", "market", is_open)
    if venue.clearing:
        yield from _of_clearing(venue.clearing, venue.context)


def _of_clearing(house: ClearingHouse, context: VenueContext) -> Iterator[Metric]:
    amiss, day = attention(house, context), house.day
    is_due = day.market.calendar.is_business_day(day.today) and not house.end_of_day.has_run
    yield _gauge("end_of_day_due", "1 on a business day until its end of day has run", is_due)
    yield _gauge(
        "clearing_files_due", "Days whose statement files are yet to be written", len(house.end_of_day.files_due.rows)
    )
    yield _gauge("overdue_calls", "Members whose margin call is overdue", len(amiss.overdue_calls))
    payers = Counter({"member": 0, "house": 0})
    payers.update("member" if each.amount < 0 else "house" for each in amiss.overdue_payments)
    yield _gauges("overdue_payments", "Payments of net cash that are overdue", "payer", payers)
    yield _gauge("failed_payments", "Payments of net cash that are recorded as failed", len(amiss.failed_payments))
    yield _gauge("open_defaults", "Defaults that are not settled", len(amiss.open_defaults))
    yield _gauge("waiting_expiries", "Series that are open past their expiry", len(amiss.waiting_expiries))
    yield _gauge("open_fails", "Deliveries that have failed", amiss.open_fails)


def _counter(name: str, text: str, value: int) -> Metric:
    return CounterMetricFamily(f"lonja_{name}", text, value)


def _gauge(name: str, text: str, value: int) -> Metric:
    return GaugeMetricFamily(f"lonja_{name}", text, value)


def _gauges(name: str, text: str, label: str, values: dict[str, int]) -> Metric:
    family = GaugeMetricFamily(f"lonja_{name}", text, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


def _histogram(name: str, text: str, histogram: Histogram) -> Metric:
    buckets = [*zip(map(str, BUCKETS), histogram.at_most, strict=True), ("+Inf", histogram.count)]
    return HistogramMetricFamily(f"lonja_{name}", text, buckets, histogram.total)
