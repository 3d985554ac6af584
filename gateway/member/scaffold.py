"""`lonja init`: a sample's configuration with passwords of its own, and what its members need to connect."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Final, NamedTuple

from gateway.common.errors import LonjaError
from gateway.common.passwords import SAMPLE_SUFFIX, hash_password, new_password
from gateway.common.resources import fix_specs, sample_config
from gateway.config import load_config
from gateway.member.quickfix_settings import DICTIONARIES, initiator_settings
from gateway.member.samples import copy_sample, editing

PASSWORDS_FILE: Final = "passwords.txt"
QUICKFIX_FOLDER: Final = "quickfix"


class Secret(NamedTuple):
    owner: str  # a session's CompID, or an operator's role
    username: str
    password: str


def create(folder: Path, sample: str, progress: Callable[[int, int], None]) -> str:
    """Returns the table of passwords."""
    config = load_config(sample_config(sample))
    sessions = [Secret(each.comp_id, each.username, new_password()) for each in config.sessions.values()]
    operators = [Secret(each.role, each.username, new_password()) for each in config.operators.values()]
    table = _table("Session", sessions) + "\n" + _table("Operator", operators)
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise LonjaError(f"{folder} already exists, and nothing is overwritten: name a new or an empty folder")
        # The slow part comes first, so that Ctrl-C leaves no folder that still has the sample's passwords.
        hashes = _hashes(sessions + operators, progress)
        copy_sample(sample, folder)
        _replace_hashes(folder / "sessions.csv", hashes[: len(sessions)])
        _replace_hashes(folder / "operators.csv", hashes[len(sessions) :])
        _correct_comment(folder / "venue.toml")
        _write_private(folder / PASSWORDS_FILE, table)
        quickfix = folder.absolute() / QUICKFIX_FOLDER
        quickfix.mkdir(0o700)  # QuickFIX will log each Logon here, with its password
        for name in DICTIONARIES:
            (quickfix / name).write_bytes((fix_specs() / name).read_bytes())
        for secret in sessions:
            settings = initiator_settings(config, config.sessions[secret.owner], secret.password, quickfix)
            _write_private(quickfix / f"{secret.owner}.cfg", settings)
    except OSError as error:
        raise LonjaError(f"cannot create {folder}: {error.filename or folder}: {error.strerror}") from None
    return table


def _hashes(secrets: list[Secret], progress: Callable[[int, int], None]) -> list[str]:
    hashes: list[str] = []
    for secret in secrets:
        progress(len(hashes), len(secrets))
        hashes.append(hash_password(secret.password))
    return hashes


def _replace_hashes(table: Path, hashes: list[str]) -> None:
    with editing(table) as rows:
        for row, password_hash in zip(rows, hashes, strict=True):
            row["password_hash"] = password_hash


def _correct_comment(venue_file: Path) -> None:
    about_passwords = re.compile(rf"^#.*{SAMPLE_SUFFIX}.*$", re.MULTILINE)
    comment = f"# The passwords are in {PASSWORDS_FILE}, which the venue never reads."
    venue_file.write_text(about_passwords.sub(comment, venue_file.read_text("utf-8")), "utf-8")


def _table(title: str, secrets: list[Secret]) -> str:
    rows = [Secret(title, "Username", "Password"), *secrets]
    return "".join(f"{row.owner:12} {row.username:12} {row.password}\n" for row in rows)


def _write_private(path: Path, text: str) -> None:
    with open(path, "x", encoding="utf-8", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(text)
