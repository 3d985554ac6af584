import asyncio
import json
import re
import threading

import pytest
from prometheus_client.parser import text_string_to_metric_families

from gateway.console.alerts import GIB, of_disk, of_speed
from gateway.console.errors import HttpError
from gateway.console.monitor import Second, Spread, spread
from gateway.console.routes import ROUTES
from gateway.console.workers import Pace, Workers
from tests.gateway.console.support import eventually, get
from tests.support.member import BUY


def test_metrics_count_what_happened_and_name_no_firm(venue):
    venue.log_on("ALBA").order(BUY, 1000, 99)
    eventually(lambda: any(second["latency"] for second in get(venue, "/api/health")["seconds"]))
    text = get(venue, "/metrics", None).decode()
    samples = [sample for family in text_string_to_metric_families(text) for sample in family.samples]
    values = {(sample.name, *sample.labels.values()): sample.value for sample in samples}
    assert all(sample.name.startswith("lonja_") for sample in samples) and "ALBA" not in text
    assert values["lonja_messages_received_total",] == values["lonja_messages_sent_total",] == 2
    assert values["lonja_sessions", "connected"] == values["lonja_open_orders",] == 1
    assert 0 < values["lonja_turn_seconds_count",] <= values["lonja_commits_total",]


def test_percentiles_are_by_nearest_rank():
    assert spread([n / 1e6 for n in range(1, 201)]) == Spread(100, 180, 198, 200)
    assert spread([]) is None


def test_disk_alerts_rise_as_space_runs_out():
    levels = [[alert.level for alert in of_disk(free * GIB // 2, 100 * GIB)] for free in (20, 4, 1)]
    assert levels == [[], ["warning"], ["critical"]]


def test_one_slow_second_is_no_alert():
    quick, slow = (Second(0, 1, 1, 0, 1, 5, Spread(1, 1, p99, p99), None) for p99 in (500, 300_000))
    assert list(of_speed([quick, quick, slow])) == []
    assert "300 ms" in next(of_speed([quick, slow, slow])).text


async def test_queries_beyond_the_queue_are_refused():
    workers, held = Workers("queries", 1, 2, Pace(lambda: False)), threading.Event()
    running = [asyncio.create_task(workers.run(held.wait)) for _ in range(3)]
    with pytest.raises(HttpError, match="too many queries"):
        await running.pop()
    held.set()
    assert await asyncio.gather(*running) == [True, True]
    assert await workers.run(list) == []
    workers.close()


def test_the_openapi_document_describes_every_route(venue):
    document = get(venue, "/api/openapi.json")
    operations = [document["paths"][route.path][route.method.lower()] for route in ROUTES]
    assert all(operation["summary"] for operation in operations)
    assert len({operation["operationId"] for operation in operations}) == len(ROUTES)
    references = re.findall(r'"\$ref": "#/components/schemas/([^"]+)"', json.dumps(document))
    assert references and set(references) <= set(document["components"]["schemas"])
    assert all(re.fullmatch(r"[\w.-]+", name) for name in document["components"]["schemas"])
    cancel = document["paths"]["/api/trades/{number}/cancel"]["post"]
    assert cancel["requestBody"]["content"]["application/json"]["schema"]["required"] == ["reason"]
    assert cancel["security"] == [{"token": ["supervisor"]}]
