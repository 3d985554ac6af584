"""The phases of a market's day, and what supervision has decided about the market."""

from datetime import date, time
from enum import StrEnum

from msgspec import Struct, field

from venue.model.messages import Private, Public


class Phase(StrEnum):
    """MEDIP, Annex E. Most markets have only the first and the last."""

    CLOSED = "closed"
    PRE_MARKET = "pre-market"
    PRELIMINARY = "preliminary"
    OPEN = "open"

    @property
    def is_trading(self) -> bool:
        return self in (Phase.PRELIMINARY, Phase.OPEN)


class MarketState(Struct, array_like=True):
    halt_reason: str = ""  # not empty while the whole market is halted
    hours: dict[date, tuple[time, time]] = field(default_factory=dict)  # the days with other hours than the rulebook's
    failure_since: int | None = None  # while a serious system failure lasts
    spread_waived: bool = False
    suspended: dict[str, date | None] = field(default_factory=dict)  # each firm's last day; None for an exclusion
    excluded_on: dict[str, date] = field(default_factory=dict)
    period_from: int = 0  # when the live statistics last started afresh
    period_after: int = 0  # the last trade before then


class MarketPhaseChanged(Public):
    market: str
    is_open: bool


class AdmissionLost(Private):
    """The firm has been suspended from a market, or no longer has the status that it had in one."""
