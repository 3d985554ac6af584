"""How the venue is doing, and failover."""

from http import HTTPStatus
from typing import Any, Final

from aiohttp import web
from msgspec import Struct
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from gateway.console.alerts import Alert, alerts
from gateway.console.api_call import ApiCall
from gateway.console.errors import HttpError
from gateway.console.inputs import Action
from gateway.console.monitor import Second
from gateway.console.routing import ANYONE, Done, Routes
from venue.common.refusal import Reason, Refusal

_ALONE: Final = "this venue runs on one node"

routes: Final = Routes("Health")


class Ready(Struct):
    status: str


class Health(Struct):
    """`seconds` has the last five minutes, oldest first. Latency runs from a turn's first input to its answers."""

    seconds: list[Second]
    disk_free_bytes: int
    disk_size_bytes: int
    clustered: bool
    alerts: list[Alert]


@routes.get("/healthz", ANYONE, gives=Ready)
async def ready(call: ApiCall) -> web.Response:
    """200 while the venue accepts logons, and otherwise 503 with the reason."""
    why = call.node.why_not_ready
    if why or call.node.engine is None:
        return web.json_response({"status": why, "error": why}, status=HTTPStatus.SERVICE_UNAVAILABLE)
    return web.json_response({"status": "ok"})


@routes.get("/metrics", ANYONE, gives="text/plain")
async def metrics(call: ApiCall) -> web.Response:
    """Metrics for Prometheus."""
    return web.Response(body=generate_latest(call.console.metrics), headers={"Content-Type": CONTENT_TYPE_PLAIN_0_0_4})


@routes.get("/api/health", shared=True)
async def health(call: ApiCall) -> Health:
    """Throughput, latency, commit time, disk space and alerts. A standby answers too."""
    node, monitor = call.node, call.console.monitor
    disk = monitor.disk_free, monitor.disk_total
    return Health(list(monitor.seconds), *disk, node.cluster is not None, alerts(node, monitor))


@routes.get("/api/cluster")
async def cluster(call: ApiCall) -> dict[str, Any]:
    """Each node's role and lag, and whether the journal has a quorum. It is 404 on a single node."""
    if call.node.cluster is None:
        raise HttpError(HTTPStatus.NOT_FOUND, _ALONE)
    return call.node.cluster.status()


@routes.post("/api/cluster/switchover")
async def switch_over(call: ApiCall, body: Action) -> Done:
    """Hands the lead to a standby. Members are disconnected, and log on again there."""
    if call.node.cluster is None:
        raise Refusal(Reason.UNSUPPORTED, _ALONE)
    await call.node.cluster.switch_over(call.operator.username, body.reason, call.key)
    return Done()
