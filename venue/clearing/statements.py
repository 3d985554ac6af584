"""Draws up statements: of the day that ends, or of the day so far."""

from collections.abc import Mapping
from copy import copy

from venue.clearing.collateral import Collateral
from venue.clearing.guarantees import Guarantees
from venue.clearing.ledger import Ledger
from venue.clearing.members import Members
from venue.clearing.position import Holder, Position
from venue.clearing.records import Guarantee, Holdings, Pot
from venue.clearing.risk import Risk
from venue.clearing.statement import Line, MarginLine, Statement
from venue.derivatives.valuation import Valuation
from venue.floor import Floor
from venue.market_day import MarketDay

Prices = Mapping[str, int | None]


class Statements:
    def __init__(
        self, floor: Floor, day: MarketDay, members: Members, ledger: Ledger, valuation: Valuation, risk: Risk,
        collateral: Collateral, guarantees: Guarantees,
    ) -> None:  # fmt: skip
        self._floor = floor
        self._day = day
        self._members = members
        self._ledger = ledger
        self._valuation = valuation
        self._risk = risk
        self._collateral = collateral
        self._guarantees = guarantees

    def lines(self, member: str, prices: Prices | None = None, previous: Prices | None = None) -> list[Line]:
        """Until the end of the day gives both prices, each is the last settlement price."""
        members, lines = self._members, []
        for firm in [member, *(each.code for each in members.everyone() if member in each.clears_through)]:
            for position in self._ledger.of_member(firm):
                clearer, symbol = members.standing(position.holder).clearer, position.contract.symbol
                if member in (firm, clearer):
                    last = self._valuation.mark(symbol).price
                    price, before = (last if each is None else each.get(symbol) for each in (prices, previous))
                    lines.append(Line(_copy(position), clearer, price, before))
        return lines

    def so_far(self, member: str) -> Statement:
        return self.draw_up([member], self._guarantees.required())[0]

    def draw_up(
        self,
        firms: list[str],
        required: Mapping[str, list[Guarantee]],
        prices: Prices | None = None,
        previous: Prices | None = None,
    ) -> list[Statement]:
        day, guarantees = self._day, self._guarantees
        statements = {
            firm: Statement(firm, day.today, day.next_trading_day, call=guarantees.outstanding(firm)) for firm in firms
        }

        def concerned(pot: Pot | Holder) -> list[Statement]:
            clearer = self._members.standing(Holder(pot.member, pot.account)).clearer if pot.account else ""
            return [statements[firm] for firm in dict.fromkeys((pot.member, clearer)) if firm in statements]

        for firm, statement in statements.items():
            statement.lines = self.lines(firm, prices, previous)
            statement.net_cash = sum(sum(line.position.cash.values()) for line in statement.lines)
        for (pool, group), portfolio in sorted(self._risk.portfolios().items(), key=lambda item: item[0]):
            for statement in concerned(pool):
                margin = portfolio.margin()
                statement.margins.append(MarginLine(pool, group, *margin, margin.required))
        for guarantee in (each for by_member in required.values() for each in by_member):
            for statement in concerned(guarantee.pot):
                statement.guarantees.append(guarantee)
        for _, holdings in sorted(self._collateral.table.rows.items()):
            for statement in concerned(holdings.pot):
                statement.holdings.append(Holdings(holdings.pot, dict(holdings.assets)))
        return list(statements.values())


def _copy(position: Position) -> Position:
    copied = copy(position)
    copied.cash = dict(position.cash)
    return copied
