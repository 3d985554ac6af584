"""The HTTP port."""

import asyncio
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import datetime

from aiohttp import web

from gateway.acceptor.listener import cannot_listen
from gateway.acceptor.tls import server_context
from gateway.node import Node
from gateway.operations import Operations
from gateway.passwords import verify_password
from venue.units import to_time


@asynccontextmanager
async def serving_http(node: Node) -> AsyncIterator[None]:
    tokens: dict[str, str] = {}

    async def health(request: web.Request) -> web.Response:
        return web.json_response({"status": node.why_not_ready or "ok"}, status=503 if node.why_not_ready else 200)

    async def login(request: web.Request) -> web.Response:
        body = await request.json()
        operator = node.config.operators.get(body["username"])
        if not operator or not await asyncio.to_thread(
            verify_password, operator.password_hash, body["password"].encode()
        ):
            return web.json_response({"error": "wrong user name or password"}, status=401)
        token = secrets.token_urlsafe()
        tokens[token] = operator.username
        return web.json_response({"token": token})

    async def clock(request: web.Request) -> web.Response:
        operator = tokens.get(request.headers.get("Authorization", "").removeprefix("Bearer "))
        if not operator or not node.engine:
            return web.json_response({"error": "sign in first"}, status=401)
        moment = datetime.fromisoformat((await request.json())["to"]).replace(tzinfo=node.config.directory.zone)
        await Operations(node.engine, operator).move_clock(to_time(moment))
        return web.json_response({})

    app = web.Application()
    app.add_routes([web.get("/healthz", health), web.post("/api/login", login), web.post("/api/clock", clock)])
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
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
