"""What supervision can do to an instrument or a firm."""

from decimal import Decimal

from venue.model.messages import Command
from venue.reference.directory import Directory


class Halt(Command):
    """Orders, requests and reports stay and can be withdrawn, but nothing trades."""

    symbol: str
    reason: str = ""


class Resume(Command):
    symbol: str


class SetBand(Command):
    """SEND Smart 5.3: the margin may vary with market conditions. What is None stays as it is."""

    symbol: str
    reference: int | None = None
    width: Decimal | None = None  # percent of a price, or basis points of a yield


class RefuseAdmission(Command):
    """SEND Smart 4.5: an issue is not admitted after all, so its conditional trades fall."""

    symbol: str


class KillSwitch(Command):
    firm: str
    engaged: bool = True


class CancelOnDisconnect(Command):
    session: str


class Reconfigure(Command):
    """Adds or changes instruments and participants. Markets, and removals, wait for a restart."""

    directory: Directory
