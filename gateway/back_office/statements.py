"""A member's daily statement, in its parts (MEFF Clearing 26.3)."""

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import Final, Generic, NamedTuple, TypeVar

from gateway.back_office.scope import Scope
from gateway.back_office.sheets import Cell, Columns, cash, price
from venue.common.units import CASH_SCALE, PRICE_SCALE, divide
from venue.model.clearing.position import DEFAULTED, POSTPONED, Cash, Position
from venue.model.clearing.records import BANK_GUARANTEE, CASH, CollateralAccount, Guarantee
from venue.model.clearing.statement import Line, MarginLine, Statement

Item = TypeVar("Item")

_NOT_FAILS: Final = (POSTPONED, DEFAULTED)  # any other hold is a fail's id


class Row(NamedTuple, Generic[Item]):
    scope: Scope
    statement: Statement
    member: str  # whose account it is
    item: Item

    @property
    def currency(self) -> str:
        return self.scope.cleared.rules.currency


class Payment(NamedTuple):
    line: Line
    kind: Cash
    amount: int


class Deposit(NamedTuple):
    collateral_account: CollateralAccount
    asset: str
    quantity: int


def _rows(scope: Scope, part: Callable[[Statement], Iterable[tuple[str, Item]]]) -> Iterator[Row[Item]]:
    """An account is on its member's statement and on its clearer's. The file of all firms takes the first."""
    return (
        Row(scope, statement, member, item)
        for statement in scope.statements()
        for member, item in scope.paced(part(statement))
        if scope.firm or member == statement.member
    )


def positions(scope: Scope) -> Iterator[Row[Line]]:
    return _rows(scope, lambda statement: ((line.position.holder.member, line) for line in statement.lines))


def payments(scope: Scope) -> Iterator[Row[Payment]]:
    return (
        Row(scope, row.statement, row.member, Payment(row.item, kind, amount))
        for row in positions(scope)
        for kind, amount in sorted(row.item.position.cash.items())
        if amount
    )


def exercises(scope: Scope) -> Iterator[Row[Line]]:
    return (row for row in positions(scope) if row.item.position.exercised or row.item.position.assigned)


def deliveries(scope: Scope) -> Iterator[Row[Line]]:
    """Those that have still to settle."""
    return (row for row in positions(scope) if row.item.position.contract.value_date and row.item.position.is_open)


def margins(scope: Scope) -> Iterator[Row[MarginLine]]:
    return _rows(scope, lambda statement: ((each.pool.member, each) for each in statement.margins))


def guarantees(scope: Scope) -> Iterator[Row[Guarantee]]:
    return _rows(scope, lambda statement: ((each.collateral_account.member, each) for each in statement.guarantees))


def deposits(scope: Scope) -> Iterator[Row[Deposit]]:
    def part(statement: Statement) -> Iterator[tuple[str, Deposit]]:
        for holdings in statement.holdings:
            yield from (
                (holdings.collateral_account.member, Deposit(holdings.collateral_account, *each))
                for each in sorted(holdings.assets.items())
            )

    return _rows(scope, part)


def _other_change(position: Position) -> int:
    """In the net position, by a transfer, an adjustment, expiry or settlement."""
    explained = position.bought - position.sold - position.exercised + position.assigned
    return position.net - (position.start_long - position.start_short) - explained


def _delivery_status(row: Row[Line]) -> str:
    """A delivery is due in the last file before its value date, and so in only one."""
    contract = row.item.position.contract
    if contract.hold:
        return contract.hold if contract.hold in _NOT_FAILS else "failed"
    return "due" if contract.value_date and contract.value_date <= row.statement.value_date else "forward"


def _fail(position: Position) -> str:
    return "" if position.contract.hold in _NOT_FAILS else position.contract.hold


def _share_price(position: Position) -> int | None:
    """The strike or the final price that the series ended in, after any corporate action since."""
    shares = position.long + position.short
    if not (position.contract.series and shares):
        return None
    return divide((position.long_cost + position.short_cost) * PRICE_SCALE, shares * CASH_SCALE)


def _isin(row: Row[Line]) -> str:
    listed = row.scope.config.directory.instruments.get(row.item.position.contract.symbol)
    return listed.isin if listed else ""


def _quantity(deposit: Deposit) -> int | Decimal | None:
    return cash(deposit.quantity) if deposit.asset in (CASH, BANK_GUARANTEE) else deposit.quantity


def _account(line: Callable[[Item], Line]) -> dict[str, Callable[[Row[Item]], Cell]]:
    return {
        "date": lambda row: row.statement.day,
        "member": lambda row: row.member,
        "account": lambda row: line(row.item).position.holder.account,
        "clearer": lambda row: line(row.item).clearer,
        "group": lambda row: line(row.item).position.contract.group.value,
        "symbol": lambda row: line(row.item).position.contract.symbol,
    }


def _pot(collateral_account: Callable[[Item], CollateralAccount]) -> dict[str, Callable[[Row[Item]], Cell]]:
    return {
        "date": lambda row: row.statement.day,
        "member": lambda row: row.member,
        "account": lambda row: collateral_account(row.item).account,
        "group": lambda row: str(collateral_account(row.item).group or ""),
        "purpose": lambda row: collateral_account(row.item).purpose.value,
    }


_LINE: Final[Columns[Row[Line]]] = _account(lambda line: line)

POSITION_COLUMNS: Final[Columns[Row[Line]]] = {
    **_LINE,
    "delivery_date": lambda row: row.item.position.contract.value_date,
    "hold": lambda row: row.item.position.contract.hold,
    "start_long": lambda row: row.item.position.start_long,
    "start_short": lambda row: row.item.position.start_short,
    "bought": lambda row: row.item.position.bought,
    "sold": lambda row: row.item.position.sold,
    "exercised": lambda row: row.item.position.exercised,
    "assigned": lambda row: row.item.position.assigned,
    "other_change": lambda row: _other_change(row.item.position),
    "long": lambda row: row.item.position.long,
    "short": lambda row: row.item.position.short,
    "previous_price": lambda row: price(row.item.previous_price),
    "settlement_price": lambda row: price(row.item.price),
    "series": lambda row: row.item.position.contract.series,
}

PAYMENT_COLUMNS: Final[Columns[Row[Payment]]] = {
    **_account(lambda payment: payment.line),
    "kind": lambda row: row.item.kind.value,
    "amount": lambda row: cash(row.item.amount),
    "currency": lambda row: row.currency,
    "value_date": lambda row: row.statement.value_date,
}

EXERCISE_COLUMNS: Final[Columns[Row[Line]]] = {
    **_LINE,
    "exercised": lambda row: row.item.position.exercised,
    "assigned": lambda row: row.item.position.assigned,
    "cash": lambda row: cash(row.item.position.cash.get(Cash.EXPIRY)),  # none where it ends in a delivery
    "currency": lambda row: row.currency,
}

DELIVERY_COLUMNS: Final[Columns[Row[Line]]] = {
    **_LINE,
    "isin": _isin,
    "value_date": lambda row: row.item.position.contract.value_date,
    "status": _delivery_status,
    "fail": lambda row: _fail(row.item.position),
    "receive": lambda row: row.item.position.long,
    "deliver": lambda row: row.item.position.short,
    "cash": lambda row: cash(-row.item.position.cost),
    "currency": lambda row: row.currency,
    "series": lambda row: row.item.position.contract.series,
    "price": lambda row: price(_share_price(row.item.position)),
}

MARGIN_COLUMNS: Final[Columns[Row[MarginLine]]] = {
    "date": lambda row: row.statement.day,
    "member": lambda row: row.member,
    "account": lambda row: row.item.pool.account,
    "group": lambda row: row.item.group.value,
    "scan": lambda row: cash(row.item.scan),
    "spreads": lambda row: cash(row.item.spreads),
    "offsets": lambda row: cash(row.item.offsets),
    "value": lambda row: cash(row.item.value),
    "required": lambda row: cash(row.item.required),
    "currency": lambda row: row.currency,
}

GUARANTEE_COLUMNS: Final[Columns[Row[Guarantee]]] = {
    **_pot(lambda guarantee: guarantee.collateral_account),
    "required": lambda row: cash(row.item.required),
    "collateral_value": lambda row: cash(row.item.value),
    "shortfall": lambda row: cash(max(0, row.item.required - row.item.value)),
    "currency": lambda row: row.currency,
}

DEPOSIT_COLUMNS: Final[Columns[Row[Deposit]]] = {
    **_pot(lambda deposit: deposit.collateral_account),
    "asset": lambda row: row.item.asset,
    "quantity": lambda row: _quantity(row.item),
}
