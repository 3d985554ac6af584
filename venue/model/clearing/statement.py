"""What the end of a day leaves in the journal: each member's statement, the day's prices, and a summary."""

from collections.abc import Iterable
from datetime import date
from typing import Final

import msgspec
from msgspec import Struct, field

from venue.model.clearing.derivatives import Source
from venue.model.clearing.position import Holder, Position
from venue.model.clearing.records import Guarantee, Holdings
from venue.model.records import Note
from venue.reference.underlying import Group

# The kinds of note
END_OF_DAY: Final = "end of day"
SETTLEMENT_PRICES: Final = "settlement prices"
PRICE_CORRECTION: Final = "price correction"
LINES_IN_A_NOTE: Final = 1_000


class Line(Struct, array_like=True, frozen=True):
    position: Position
    clearer: str
    price: int | None  # the settlement price
    previous_price: int | None


class MarginLine(Struct, array_like=True, frozen=True):
    """The parts of a pool's position margin, in cents."""

    pool: Holder
    group: Group
    scan: int
    spreads: int
    offsets: int
    value: int
    required: int


class Statement(Struct, array_like=True):
    """Of the accounts that a member holds or clears (MEFF Clearing 26.3)."""

    member: str
    day: date
    value_date: date
    net_cash: int = 0  # with the clearing house, or else with its clearing members; positive when it receives
    call: int = 0
    lines: list[Line] = field(default_factory=list)
    margins: list[MarginLine] = field(default_factory=list)
    guarantees: list[Guarantee] = field(default_factory=list)
    holdings: list[Holdings] = field(default_factory=list)

    def parts(self) -> list["Statement"]:
        """Short enough for a note each."""
        longest = max(1, len(self.lines), len(self.margins), len(self.guarantees), len(self.holdings))
        head = self.member, self.day, self.value_date, self.net_cash, self.call
        cuts = [slice(at, at + LINES_IN_A_NOTE) for at in range(0, longest, LINES_IN_A_NOTE)]
        return [
            Statement(*head, self.lines[cut], self.margins[cut], self.guarantees[cut], self.holdings[cut])
            for cut in cuts
        ]


class PriceLine(Struct, array_like=True, frozen=True):
    """With the terms as they were that day: an adjustment changes a series, and not its symbol."""

    symbol: str
    price: int | None
    source: Source
    volume: int
    open_interest: int | None  # a bond's is what has yet to settle, and would show a fail
    product: str
    underlying: str
    expiry: date | None
    strike: int | None
    multiplier: int | None


class PriceCorrection(Struct, array_like=True, frozen=True):
    """Of the settlement price of `day`, or a final price that came after that day's end."""

    symbol: str
    day: date
    before: int | None
    price: int | None
    source: Source


class Summary(Struct, array_like=True, frozen=True):
    market: str
    day: date
    value_date: date
    members: list[str]  # those with a statement
    net_cash: dict[str, int]  # by clearing member
    outside: int  # for buy-ins and defaults. With the members' net cash it comes to nothing.
    calls: dict[str, int]
    positions: int
    waiting: list[str]  # what could not be done, and why


def statement_kind(member: str) -> str:
    return f"statement {member}"


def read_statement(notes: Iterable[Note]) -> Statement | None:
    """From one member's notes of one day."""
    whole = None
    for note in notes:
        part = note.body if isinstance(note.body, Statement) else msgspec.convert(note.body, Statement, str_keys=True)
        whole = whole or Statement(part.member, part.day, part.value_date, part.net_cash, part.call)
        whole.lines += part.lines
        whole.margins += part.margins
        whole.guarantees += part.guarantees
        whole.holdings += part.holdings
    return whole
