"""Who trades what in a run, and the configuration that says so. It is derived from the sample in config/send."""

import csv
import shutil
from dataclasses import dataclass
from pathlib import Path

from argon2 import PasswordHasher
from stdnum import isin

from tools.bench.wire import VENUE

ROOT = Path(__file__).resolve().parents[2]
PASSWORD = "benchmark-only"
CLOCK_SKEW_SECONDS = 3600  # messages are encoded well before they are sent

_SAMPLE = ROOT / "config" / "send"
_VENUE_FILE = f"""\
comp_id = "{VENUE}"
environment = "training"

[markets.BENCH]
rulebook = "%s"

[limits]
clock_skew_seconds = {CLOCK_SKEW_SECONDS}
messages_per_second = 10_000_000
"""

Record = dict[str, str]


@dataclass(frozen=True)
class Setting:
    instruments: int = 10
    sessions: int = 2  # for trading, shared between two firms
    subscribers: int = 0  # to the first instrument
    rulebook: str = "send"

    @property
    def symbols(self) -> list[str]:
        return [f"B{number:05}" for number in range(self.instruments)]

    @property
    def traders(self) -> list[str]:
        return [f"T{number:03}" for number in range(self.sessions)]

    @property
    def watchers(self) -> list[str]:
        return [f"W{number:03}" for number in range(self.subscribers)]


def write_config(setting: Setting, folder: Path) -> None:
    folder.mkdir()
    (folder / "venue.toml").write_text(_VENUE_FILE % setting.rulebook)
    shutil.copy(_SAMPLE / "operators.csv", folder)
    markets = "BENCH:maker" if setting.rulebook == "medip" else "BENCH"
    firms = [firm | {"markets": markets} for firm in _sample("participants")[:2]]
    codes = [firm["code"] for firm in firms]
    _write(folder, "participants", firms)
    _write(folder, "accounts", [account for account in _sample("accounts") if account["participant"] in codes])
    _write(folder, "instruments", _instruments(setting))
    _write(folder, "sessions", _sessions(setting, codes))


def _instruments(setting: Setting) -> list[Record]:
    """Copies of the sample's first bond. Their coupons differ, so that no two share their figures."""
    bond = _sample("instruments")[0] | {"market": "BENCH", "reference_price": "100"}
    if setting.rulebook == "medip":
        bond |= {"class": "benchmark", "lot": "100000", "lis_pre": "", "ssti_post": "", "lis_post": ""}
    bonds = []
    for number, symbol in enumerate(setting.symbols):
        stem = f"XSLON{symbol}"
        coupon = f"{3 + number / 10_000:.4f}"
        bonds.append(bond | {"symbol": symbol, "isin": stem + isin.calc_check_digit(stem), "coupon": coupon})
    return bonds


def _sessions(setting: Setting, firms: list[str]) -> list[Record]:
    """The first firm has a drop copy session. It stays away, so its reports are numbered and kept."""
    cheap_hash = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1).hash(PASSWORD)
    kinds = {"trading": setting.traders, "market_data": setting.watchers, "drop_copy": ["COPY"]}
    return [
        {"comp_id": name, "participant": firms[number % 2], "kind": kind, "username": name, "password_hash": cheap_hash}
        for kind, names in kinds.items()
        for number, name in enumerate(names)
    ]


def _sample(table: str) -> list[Record]:
    with (_SAMPLE / f"{table}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _write(folder: Path, table: str, records: list[Record]) -> None:
    with (folder / f"{table}.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(records[0]))
        writer.writeheader()
        writer.writerows(records)
