"""What supervision can do to a whole market, and to who and what is admitted to it."""

from datetime import date, time

from venue.common.side import Side
from venue.model.messages import Command


class HaltMarket(Command):
    """MEDIP 14.1, AIAF 54. Without a reason, the market resumes."""

    market: str
    reason: str


class SetHours(Command):
    """MEDIP 14.1 b: a later open or a later close, for one day."""

    market: str
    day: date
    opens: time
    closes: time


class DeclareFailure(Command):
    """MEDIP, Annex O: a serious system failure, from its first effect. The market halts."""

    market: str
    since: int


class EndFailure(Command):
    """Cancels the trades made during the failure, but for `spared`, and `also` those outside it. The market resumes."""

    market: str
    spared: tuple[int, ...] = ()
    also: tuple[int, ...] = ()


class Suspend(Command):
    """MEDIP 31.1, AIAF 55. Without a last day it is an exclusion, and with one in the past a reinstatement."""

    market: str
    firm: str
    last_day: date | None = None


class Exclude(Command):
    """MEDIP 16.4: it is announced now, and takes effect on the next day."""

    symbol: str


class WaiveSpread(Command):
    """AIAF 14.6 and 53.2 d."""

    market: str
    waived: bool = True


class WithdrawOrder(Command):
    """AIAF 38.3 f: a position that is off the market, or was entered in error."""

    number: int
    reason: str


class RecordLateSettlement(Command):
    """AIAF 56: `side` paid or delivered late."""

    number: int
    side: Side
    settled_on: date
