"""The password and the TLS settings with which `lonja client` logs on."""

import os
import ssl
import sys
from getpass import getpass
from pathlib import Path
from typing import Final

from gateway.common.errors import LonjaError
from gateway.common.passwords import SAMPLE_SUFFIX

PASSWORD_VARIABLE: Final = "LONJA_PASSWORD"
_THIS_MACHINE: Final = frozenset({"127.0.0.1", "::1", "localhost"})


def password_for(username: str, host: str, ask: bool) -> str:
    """There is no flag for it, because other users of a machine can read a command line."""
    if not ask:
        if password := os.environ.get(PASSWORD_VARIABLE):
            return password
        if host in _THIS_MACHINE:
            return username + SAMPLE_SUFFIX
    if not sys.stdin.isatty():
        raise LonjaError(f"there is no terminal to ask for the password on: set {PASSWORD_VARIABLE}")
    return getpass(f"Password of {username}: ")


def is_sample(password: str) -> bool:
    return password.endswith(SAMPLE_SUFFIX)


def client_context(ca: Path | None, certificate: Path | None, key: Path | None) -> ssl.SSLContext:
    if key and not certificate:
        raise LonjaError("--key needs --certificate")
    try:
        context = ssl.create_default_context(cafile=ca)
        if certificate:
            context.load_cert_chain(certificate, key)
    except OSError as error:
        files = ", ".join(str(path) for path in (ca, certificate, key) if path)
        raise LonjaError(f"TLS needs PEM files, and cannot use {files}: {error.strerror}") from None
    return context
