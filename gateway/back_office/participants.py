"""The table of participants' codes, and of who settles for whom (MEDIP 27.4 b)."""

from typing import Final, NamedTuple

from gateway.back_office.scope import Scope
from gateway.back_office.sheets import Columns
from venue.reference.participant import Participant


class Line(NamedTuple):
    market: str
    firm: Participant


def lines(scope: Scope) -> list[Line]:
    """As they are configured now. A firm gets the whole table of each market that it is in."""
    firms = scope.config.directory.participants
    markets = [name for name in scope.markets if not scope.firm or name in firms[scope.firm].markets]
    return [Line(name, firms[code]) for name in markets for code in sorted(firms) if name in firms[code].markets]


COLUMNS: Final[Columns[Line]] = {
    "market": lambda line: line.market,
    "code": lambda line: line.firm.code,
    "name": lambda line: line.firm.name,
    "lei": lambda line: line.firm.lei,
    "status": lambda line: line.firm.markets[line.market].value,
    "settlement": lambda line: "indirect" if line.firm.settlement_agent else "direct",
    "settlement_agent": lambda line: line.firm.settlement_agent,
}
