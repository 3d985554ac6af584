"""The HTTP port."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from functools import cache, partial
from pathlib import Path
from typing import Final

from aiohttp import web
from aiohttp.typedefs import Handler

from gateway.acceptor.listener import cannot_listen
from gateway.acceptor.tls import server_context
from gateway.console.api_call import ApiCall, Console
from gateway.console.dispatch import Dispatcher
from gateway.console.errors import LARGEST_BODY, errors_as_json
from gateway.console.openapi import Json, document
from gateway.console.routes import ROUTES
from gateway.console.routing import Routes
from gateway.node.node import Node

_STATIC: Final = Path(__file__).with_name("static")
_PAGES: Final = {"index.html": "/", "public.html": "/public"}
_MEDIA_TYPES: Final = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_HEADERS: Final = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Server": "Lonja",
}

_own: Final = Routes("Access")


@_own.get("/api/openapi.json")
async def openapi(call: ApiCall) -> Json:
    """This API's OpenAPI document."""
    return _document()


@cache
def _document() -> Json:
    return document([*ROUTES, *_own])


@asynccontextmanager
async def serving_http(node: Node) -> AsyncIterator[None]:
    """Sets `node.http` to the port that it really got."""
    with closing(Console(node)) as console:
        runner = web.AppRunner(_application(console), access_log=None, shutdown_timeout=1, auto_decompress=False)
        await runner.setup()
        try:
            try:
                await web.TCPSite(runner, node.http.host, node.http.port, ssl_context=server_context(node.http)).start()
            except OSError as error:
                raise cannot_listen("http", node.http, error) from error
            node.http = node.http.model_copy(update={"port": runner.addresses[0][1]})
            yield
        finally:
            await runner.cleanup()


def _application(console: Console) -> web.Application:
    @web.middleware
    async def hide_routes(request: web.Request, handler: Handler) -> web.StreamResponse:
        """Without a token, a route under /api that does not exist answers like one that does."""
        if request.match_info.http_exception and request.path.startswith("/api/"):
            _ = ApiCall(console, request).operator
        return await handler(request)

    app = web.Application(middlewares=[errors_as_json, hide_routes], client_max_size=LARGEST_BODY)
    app.on_response_prepare.append(_add_headers)
    dispatcher = Dispatcher(console)
    app.add_routes(web.route(route.method, route.path, partial(dispatcher.serve, route)) for route in (*ROUTES, *_own))
    # Each file has its own route, so no request ever names a path on the disk.
    for path in _STATIC.rglob("*"):
        if path.suffix in _MEDIA_TYPES:
            url = _PAGES.get(path.name, f"/static/{path.relative_to(_STATIC).as_posix()}")
            app.router.add_get(url, partial(_send_file, path))
    return app


async def _send_file(path: Path, request: web.Request) -> web.StreamResponse:
    headers = {"Content-Type": f"{_MEDIA_TYPES[path.suffix]}; charset=utf-8", "Cache-Control": "no-cache"}
    return web.FileResponse(path, headers=headers)


async def _add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")
    if request.secure:
        response.headers["Strict-Transport-Security"] = "max-age=31536000"
