"""From a request to its route's handler, and from the handler's result to a response."""

import asyncio
from functools import partial
from http import HTTPStatus
from time import monotonic, thread_time
from typing import Final, NamedTuple

import msgspec
from aiohttp import web

from gateway.console.api_call import ApiCall, Console
from gateway.console.errors import LARGEST_BODY, HttpError
from gateway.console.idempotency import REPLAYED_HEADER, Once, Reply, key_of
from gateway.console.inputs import Input
from gateway.console.routing import Done, Route

_SHARED_SECONDS: Final = 0.9  # just under the page's interval
_SHARED_SECONDS_WHEN_BUSY: Final = 3.0
_HEAVY_SHARE: Final = 0.02  # of the trading thread, for each answer that consoles poll
_MOST_SHARED: Final = 128

_encode: Final = msgspec.json.Encoder().encode


class _Answer(NamedTuple):
    body: bytes
    good_for: float  # seconds, at least


class Dispatcher:
    def __init__(self, console: Console) -> None:
        self._console = console
        self._once = Once()
        self._shared: dict[str, tuple[float, asyncio.Task[_Answer]]] = {}

    async def serve(self, route: Route, request: web.Request) -> web.StreamResponse:
        call = ApiCall(self._console, request)
        if route.method == "POST":
            _check_origin(request)
        if route.roles is not None and (role := call.operator.role) not in route.roles:
            raise HttpError(HTTPStatus.FORBIDDEN, f"a {role} may not do this")
        inputs = [await _read(route, route.takes, call)] if route.takes else []
        if route.shared and "max-stale" in request.headers.get("Cache-Control", ""):
            return _json(await self._share(route, call, inputs))
        if not route.acts:
            result = await route.handler(call, *inputs)
            return result if isinstance(result, web.StreamResponse) else _json(_encode(result))
        act, key = partial(self._act, route, call, inputs), await key_of(route, call, inputs)
        reply = await self._once.serve(route, call, key, act) if key else Reply(await act())
        return _json(reply.body, {REPLAYED_HEADER: "true"} if reply.is_replayed else None)

    async def _act(self, route: Route, call: ApiCall, inputs: list[Input]) -> bytes:
        result = await route.handler(call, *inputs)
        self._shared.clear()
        if isinstance(result, Done) and call.follow_ups:
            result.warning = "\n".join(filter(None, [*call.follow_ups, result.warning]))
        return _encode(result)

    async def _share(self, route: Route, call: ApiCall, inputs: list[Input]) -> bytes:
        """Consoles that poll the same thing cost what one does."""

        async def answer() -> _Answer:
            began = thread_time()
            body = _encode(await route.handler(call, *inputs))
            return _Answer(body, (thread_time() - began) / _HEAVY_SHARE if route.heavy else 0)

        key, now = f"{route.roles and call.operator.role} {call.request.path_qs}", monotonic()
        oldest = now - (_SHARED_SECONDS_WHEN_BUSY if self._console.monitor.busy else _SHARED_SECONDS)
        asked_at, task = self._shared.pop(key, (now, None))
        if task is None or (task.done() and asked_at < min(oldest, now - _good_for(task))):
            asked_at, task = now, asyncio.create_task(answer())
        self._shared[key] = asked_at, task
        if len(self._shared) > _MOST_SHARED:
            del self._shared[next(iter(self._shared))]
        return (await asyncio.shield(task)).body


def _good_for(task: asyncio.Task[_Answer]) -> float:
    return 0 if task.cancelled() or task.exception() else task.result().good_for


def _check_origin(request: web.Request) -> None:
    """Browsers say where a request comes from. Sec-Fetch-Site stays right behind a proxy that rewrites Host."""
    site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
    is_ours = site == "same-origin" if site else origin is None or origin.partition("://")[2] == request.host
    if not is_ours:
        raise HttpError(HTTPStatus.FORBIDDEN, "requests from other sites are refused")


async def _read(route: Route, model: type[Input], call: ApiCall) -> Input:
    if route.method == "GET" or route.takes_file:
        return model.model_validate({name: value for name, value in call.request.query.items() if value})
    return model.model_validate_json(await call.body(LARGEST_BODY) or b"{}", strict=True)


def _json(body: bytes, headers: dict[str, str] | None = None) -> web.Response:
    return web.Response(body=body, content_type="application/json", headers=headers)
