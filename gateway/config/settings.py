"""The checked configuration, as the gateway uses it."""

from dataclasses import dataclass
from enum import StrEnum
from ipaddress import IPv4Network, IPv6Network
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, PositiveInt

from venue.reference.directory import Directory

KIB = 1024
MIB = 1024 * KIB


class Environment(StrEnum):
    TRAINING = "training"
    PRODUCTION = "production"


class SessionKind(StrEnum):
    TRADING = "trading"
    DROP_COPY = "drop_copy"
    MARKET_DATA = "market_data"


class OperatorRole(StrEnum):
    SUPERVISOR = "supervisor"
    VIEWER = "viewer"
    BROKER = "broker"  # has the voice desk, and nothing else


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Listener(Section):
    """`[fix]` and `[http]`. Paths are relative to the configuration folder in the file, and absolute once loaded."""

    host: str = "127.0.0.1"
    port: int = Field(ge=0, le=65535)
    certificate: Path | None = None
    private_key: Path | None = None
    client_ca: Path | None = None  # clients may then show a certificate, and sessions may demand one
    allow_plain_text: bool = False


class Limits(Section):
    """`[limits]`."""

    message_bytes: PositiveInt = 64 * KIB
    group_entries: PositiveInt = 2_000
    logon_seconds: PositiveFloat = 10
    connections_before_logon: PositiveInt = 1_000
    queued_behind_gap: PositiveInt = 50_000
    backlog_bytes: PositiveInt = 32 * MIB
    clock_skew_seconds: PositiveFloat = 120
    messages_per_second: PositiveInt = 2_000
    open_orders: PositiveInt = 2_000_000  # a session
    open_requests: PositiveInt = 10_000  # of one firm, of each kind: quote requests, trade reports, give-ups…
    subscriptions: PositiveInt = 50_000  # pairs of request and instrument, a session


class JournalSettings(Section):
    """`[journal]`: how to reach NATS, where `--journal` names it."""

    stream: str = Field(default="LONJA", pattern=r"^[A-Za-z0-9_-]{1,32}$")
    user: str | None = None
    password_file: Path | None = None
    token_file: Path | None = None
    credentials_file: Path | None = None
    ca: Path | None = None
    certificate: Path | None = None
    private_key: Path | None = None
    lease_seconds: float = Field(default=2.5, ge=0.5)
    kept_days: int = Field(default=4, ge=1, le=3650)  # before today, that the stream holds


@dataclass(frozen=True, slots=True, kw_only=True)
class SessionConfig:
    comp_id: str
    participant: str
    kind: SessionKind = SessionKind.TRADING
    version: str = "FIX.4.4"  # or "FIX.5.0SP2"
    username: str
    password_hash: str
    cancel_on_disconnect: bool = False
    max_messages_per_second: int | None = None
    daily_reset: bool = True  # column `reset`: daily or never
    allowed_addresses: tuple[IPv4Network | IPv6Network, ...] = ()  # empty allows any
    client_certificate: str = ""  # the common name that the client's certificate must carry
    rulebook_codes: bool = False  # opts in to the trade type codes that a stock dictionary lacks
    extension_packs: bool = True  # whether the member's dictionary has FIX's extension packs


@dataclass(frozen=True, slots=True, kw_only=True)
class Operator:
    username: str
    role: OperatorRole
    password_hash: str
    clients: frozenset[str] = frozenset()  # of a broker


@dataclass(frozen=True, slots=True, kw_only=True)
class Config:
    folder: Path
    comp_id: str
    environment: Environment
    directory: Directory
    sessions: dict[str, SessionConfig]
    operators: dict[str, Operator]
    fix: Listener
    http: Listener
    limits: Limits
    journal: JournalSettings
    warnings: tuple[str, ...] = ()  # what was not read, and what would run badly
