"""A member's statement of the day so far, and what can be read from any statement (MEFF Clearing 26.3)."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date

from msgspec.structs import replace

from venue.clearing.house import ClearingHouse
from venue.common.units import CASH_SCALE, PRICE_SCALE, divide
from venue.model.clearing.position import DEFAULTED, POSTPONED, Contract, Holder, Position
from venue.model.clearing.records import CollateralAccount, Purpose
from venue.model.clearing.statement import Line, MarginLine, Statement
from venue.queries.clearing.accounts import AccountQueries


class StatementQueries:
    def __init__(self, house: ClearingHouse, accounts: AccountQueries) -> None:
        self._statements = house.statements
        self._accounts = accounts

    def so_far(self, member: str) -> Statement:
        return self._statements.so_far(member)

    def lines_so_far(self, member: str) -> list[Line]:
        """Its positions alone, for which no margin is worked out."""
        return self._statements.lines(member)

    def pooled_assets(self, statement: Statement) -> dict[CollateralAccount, Counter[str]]:
        """The assets behind each guarantee. Accounts that are margined together share their collateral."""
        assets: defaultdict[CollateralAccount, Counter[str]] = defaultdict(Counter)
        for holdings in statement.holdings:
            own = holdings.collateral_account
            pool = self._accounts.pool(Holder(own.member, own.account))
            assets[replace(own, account=pool.account)].update(holdings.assets)
        return dict(assets)


def margin_excesses(statement: Statement) -> list[tuple[MarginLine, int]]:
    """Each pool's margin, and how far its collateral exceeds that. A deficit is negative."""
    values = {each.collateral_account: each.value for each in statement.guarantees}

    def value(line: MarginLine) -> int:
        return values.get(CollateralAccount(line.pool.member, Purpose.POSITION, line.group, line.pool.account), 0)

    return [(line, value(line) - line.required) for line in statement.margins]


def cash_with_clearers(lines: Iterable[Line]) -> Counter[tuple[str, str]]:
    """By non-clearing member and its clearer. It is positive where the member receives."""
    totals: Counter[tuple[str, str]] = Counter()
    for line in lines:
        if line.clearer != line.position.holder.member:
            totals[line.position.holder.member, line.clearer] += sum(line.position.cash.values())
    return totals


def other_change(position: Position) -> int:
    """In the net position, by a transfer, an adjustment, expiry or settlement."""
    explained = position.bought - position.sold - position.exercised + position.assigned
    return position.net - (position.start_long - position.start_short) - explained


def fail_id(contract: Contract) -> str:
    """Empty unless a fail holds the delivery up."""
    return "" if contract.hold in (POSTPONED, DEFAULTED) else contract.hold


def delivery_status(contract: Contract, next_value_date: date) -> str:
    """A delivery is due on the last statement before its value date, and so on only one."""
    if contract.hold:
        return "failed" if fail_id(contract) else contract.hold
    return "due" if contract.value_date and contract.value_date <= next_value_date else "forward"


def share_price(position: Position) -> int | None:
    """The strike or the final price that the series ended in, after any corporate action since."""
    shares = position.long + position.short
    if not (position.contract.series and shares):
        return None
    return divide((position.long_cost + position.short_cost) * PRICE_SCALE, shares * CASH_SCALE)
