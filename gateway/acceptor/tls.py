"""TLS for a listener."""

import asyncio
import ssl

from gateway.common.errors import LonjaError
from gateway.config.settings import Listener


def server_context(listener: Listener) -> ssl.SSLContext | None:
    if listener.certificate is None:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    try:
        context.load_cert_chain(listener.certificate, listener.private_key, password=lambda: b"")
        if listener.client_ca:
            context.load_verify_locations(listener.client_ca)
            context.verify_mode = ssl.CERT_OPTIONAL  # each session says whether it needs one
    except OSError as error:
        paths = (listener.certificate, listener.private_key, listener.client_ca)
        files = ", ".join(str(path) for path in paths if path)
        raise LonjaError(f"TLS needs PEM files and an unencrypted key, and cannot use {files}: {error}") from error
    return context


def common_name(transport: asyncio.BaseTransport) -> str:
    """Of the client's verified certificate, if it showed one."""
    subject = (transport.get_extra_info("peercert") or {}).get("subject", ())
    return next((str(value) for part in subject for name, value in part if name == "commonName"), "")
