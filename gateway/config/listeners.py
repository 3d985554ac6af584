"""`[fix]` and `[http]`."""

import re
import ssl
from collections.abc import Iterator
from ipaddress import ip_address

from gateway.config.settings import Environment, Listener

_HOST = re.compile(r"[\w.:%-]+", re.ASCII)
_NEED_A_CERTIFICATE = ("private_key", "client_ca")


def faults(listener: Listener, environment: Environment | None) -> Iterator[tuple[str, str]]:
    """The key to blame, and why."""
    protected = listener.certificate or listener.allow_plain_text or _is_loopback(listener.host)
    if not _HOST.fullmatch(listener.host):
        yield "host", "is not an address or a host name"
    elif environment is Environment.PRODUCTION and not protected:
        yield "host", "is not loopback, so production needs a certificate, or else allow_plain_text = true"
    if not listener.certificate:
        yield from ((key, "needs a certificate beside it") for key in _NEED_A_CERTIFICATE if getattr(listener, key))
        return
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(listener.certificate, listener.private_key, password=b"")  # never ask for one
    except OSError as error:
        yield "certificate", f"is not a PEM certificate with a matching, unencrypted private key: {error.strerror}"
    try:
        if listener.client_ca:
            context.load_verify_locations(listener.client_ca)
    except OSError as error:
        yield "client_ca", f"is not a file of PEM certificates: {error.strerror}"


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.casefold() == "localhost"
