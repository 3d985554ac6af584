"""Passwords of sessions and operators. Only their argon2id hashes are kept."""

import re
import secrets

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

SAMPLE_SUFFIX = "-secret"
SHORTEST = 12
LONGEST = 256

_HASHER = PasswordHasher()
_ENCODED = re.compile(
    r"\$argon2id(?:\$v=(?:16|19))?\$m=([1-9]\d{0,9}),t=([1-9]\d{0,9}),p=([1-9]\d{0,7})"
    r"\$([A-Za-z0-9+/]{11,})\$([A-Za-z0-9+/]{6,})",  # a salt of 8 bytes and a tag of 4, at least
    re.ASCII,
)


def hash_password(password: str) -> str:
    return _HASHER.hash(password)


def verify_password(hash: str, password: bytes) -> bool:
    """Slow by design: call it off the event loop."""
    try:
        return _HASHER.verify(hash, password)
    except (VerificationError, ValueError):
        return False


def is_password_hash(text: str) -> bool:
    """Whether the text is a well-formed argon2id hash, without the cost of computing one."""
    if not (match := _ENCODED.fullmatch(text)):
        return False
    memory, passes, lanes = map(int, match.group(1, 2, 3))
    return 8 * lanes <= memory < 2**32 and passes < 2**32 and all(map(_is_whole_base64, match.group(4, 5)))


def _is_whole_base64(text: str) -> bool:
    """argon2 wants the spare bits of the last character to be zero, which also catches most truncated hashes."""
    endings = (text[-1], "", "AQgw", "AEIMQUYcgkosw048")
    return text[-1] in endings[len(text) % 4]


def new_password() -> str:
    return secrets.token_urlsafe(18)


def check_new_password(password: str) -> str | None:
    """Why a password is too weak, or None."""
    if len(password) < SHORTEST:
        return f"a password needs at least {SHORTEST} characters"
    if len(password) > LONGEST:
        return f"a password may have at most {LONGEST} characters"
    if password.casefold().endswith(SAMPLE_SUFFIX):
        return f"a password may not end in {SAMPLE_SUFFIX}, as the published sample passwords do"
    return None
