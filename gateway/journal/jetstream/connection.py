"""Reaching NATS."""

import asyncio
import ssl
from pathlib import Path
from typing import Any, Final
from urllib.parse import urlsplit

import nats
import structlog
from nats.aio.client import Client
from nats.errors import SecureConnWantedError

from gateway.config.settings import JournalSettings
from gateway.journal.database import JournalError

log: Final = structlog.get_logger()


def servers(url: str) -> list[str]:
    urls = [part.strip() for part in url.split(",") if part.strip()]
    try:
        sound = all(
            urlsplit(one).scheme in ("nats", "tls") and urlsplit(one).hostname and urlsplit(one).port != 0
            for one in urls
        )
    except ValueError:
        sound = False
    if not urls or not sound:  # not repeated here, because it may hold a password
        raise JournalError("--journal takes NATS servers, such as nats://a:4222,nats://b:4222,nats://c:4222")
    return urls


async def connect(url: str, settings: JournalSettings, name: str) -> Client:
    """Waits for a server as long as it takes, but not for wrong credentials to come right."""
    refused: asyncio.Future[Exception] = asyncio.get_running_loop().create_future()
    said: set[str] = set()

    async def failed(error: Exception) -> None:
        is_refusal = "Authorization" in str(error) or isinstance(error, ssl.SSLError | SecureConnWantedError)
        if is_refusal and not refused.done():
            refused.set_result(error)
        if (text := str(error) or type(error).__name__) not in said:
            said.add(text)
            log.warning("trouble with NATS", why=text)

    async def reconnected() -> None:
        said.clear()

    connecting = asyncio.create_task(
        nats.connect(
            servers(url),
            name=name,
            error_cb=failed,
            reconnected_cb=reconnected,
            max_reconnect_attempts=-1,
            reconnect_time_wait=0.2,
            connect_timeout=2,
            ping_interval=1,  # a server that hangs is left within seconds
            max_outstanding_pings=3,
            **_credentials(settings),
        )
    )
    try:
        ends: list[asyncio.Future[Any]] = [connecting, refused]
        await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
        if not connecting.done():
            raise JournalError(f"NATS refuses this node: {refused.result()}. See [journal] in venue.toml")
        return connecting.result()
    finally:
        connecting.cancel()


def _credentials(settings: JournalSettings) -> dict[str, Any]:
    options: dict[str, Any] = {"user": settings.user}
    try:
        options["password"], options["token"] = _secret(settings.password_file), _secret(settings.token_file)
        if settings.credentials_file:
            _secret(settings.credentials_file)  # the client would only find out while it connects
            options["user_credentials"] = str(settings.credentials_file)
        if settings.ca or settings.certificate:
            context = options["tls"] = ssl.create_default_context(cafile=settings.ca)
            if settings.certificate:
                context.load_cert_chain(settings.certificate, settings.private_key, password=lambda: b"")
    except (OSError, UnicodeDecodeError) as error:
        raise JournalError(f"a file named under [journal] in venue.toml cannot be used: {error}") from error
    return options


def _secret(path: Path | None) -> str | None:
    return path.read_text("utf-8-sig").strip() if path else None
