"""`environment = "production"` refuses the passwords that anyone can read in the samples."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from gateway.common.passwords import SAMPLE_SUFFIX, verify_password
from gateway.common.resources import sample_configs
from gateway.config.columns import OPERATORS, SESSIONS
from gateway.config.folder import TableFile
from gateway.config.settings import Operator, SessionConfig

Login = TypeVar("Login", SessionConfig, Operator)

_THREADS = min(os.cpu_count() or 1, 8)  # each takes the memory that its hash asks for


def refuse_sample_passwords(file: TableFile[Login]) -> None:
    logins = [row.get(lambda login: (login.username, login.password_hash)) for row in file.rows]
    with ThreadPoolExecutor(_THREADS) as pool:
        samples = pool.map(lambda login: login and _is_sample(*login), logins)
    for row, is_sample in zip(file.rows, samples, strict=True):
        if is_sample:
            file.report(row, "password_hash", "is of a sample password, which production refuses: use `lonja password`")


@cache  # so that loading again pays only for the passwords that changed
def _is_sample(username: str, password_hash: str) -> bool:
    if password_hash in _shipped_hashes():
        return True
    return any(verify_password(password_hash, (name + SAMPLE_SUFFIX).encode()) for name in {username, username.lower()})


@cache
def _shipped_hashes() -> frozenset[str]:
    return frozenset(
        password_hash
        for folder in sample_configs().values()
        for file in (TableFile(folder, "sessions", SESSIONS), TableFile(folder, "operators", OPERATORS))
        for password_hash in file.table.cells("password_hash")
    )
