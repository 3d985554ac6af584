"""Draws up statements: of the day that ends, or of the day so far."""

from collections.abc import Mapping

from venue.clearing.calls import MarginCalls
from venue.clearing.collateral import Collateral
from venue.clearing.guarantees import Guarantees
from venue.clearing.ledger import Ledger
from venue.clearing.members import Members
from venue.clearing.risk import Risk
from venue.derivatives.valuation import Valuation
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.model.clearing.records import CollateralAccount, Guarantee, Holdings
from venue.model.clearing.statement import Line, MarginLine, Statement

Prices = Mapping[str, int | None]


class Statements:
    def __init__(
        self, context: VenueContext, day: MarketDay, members: Members, ledger: Ledger, valuation: Valuation, risk: Risk,
        collateral: Collateral, guarantees: Guarantees, calls: MarginCalls,
    ) -> None:  # fmt: skip
        self._context = context
        self._day = day
        self._members = members
        self._ledger = ledger
        self._valuation = valuation
        self._risk = risk
        self._collateral = collateral
        self._guarantees = guarantees
        self._calls = calls

    def lines(self, member: str, prices: Prices | None = None, previous: Prices | None = None) -> list[Line]:
        """Until the end of the day gives both prices, each is the last settlement price."""
        members, lines = self._members, []
        for firm in members.with_cleared(member):
            for position in self._ledger.of_member(firm):
                clearer, symbol = members.standing(position.holder).clearer, position.contract.symbol
                if member in (firm, clearer):
                    last = self._valuation.mark(symbol).price
                    price, before = (last if each is None else each.get(symbol) for each in (prices, previous))
                    lines.append(Line(position.copy(), clearer, price, before))
        return lines

    def so_far(self, member: str) -> Statement:
        answering = dict.fromkeys((member, *self._context.firms.get(member).participant.clears_through))
        return self.draw_up([member], {firm: self._guarantees.required_of(firm) for firm in answering})[0]

    def draw_up(
        self,
        firms: list[str],
        required: Mapping[str, list[Guarantee]],
        prices: Prices | None = None,
        previous: Prices | None = None,
    ) -> list[Statement]:
        """`required` is by the member that answers for it."""
        statements = {firm: self._statement(firm, prices, previous) for firm in firms}
        for guarantee in (each for by_member in required.values() for each in by_member):
            for firm in statements.keys() & self._concerned(guarantee.collateral_account):
                statements[firm].guarantees.append(guarantee)
        return list(statements.values())

    def _statement(self, member: str, prices: Prices | None, previous: Prices | None) -> Statement:
        lines = self.lines(member, prices, previous)
        net_cash = sum(sum(line.position.cash.values()) for line in lines)
        call = self._calls.outstanding(member)
        statement = Statement(member, self._day.today, self._day.next_trading_day, net_cash, call, lines)
        for (pool, group), portfolio in self._risk.portfolios_of(member).items():
            margin = portfolio.margin()
            statement.margins.append(MarginLine(pool, group, *margin, margin.required))
        for firm in sorted(self._members.with_cleared(member)):
            for each in self._collateral.of_member(firm):
                if member in self._concerned(each.collateral_account):
                    statement.holdings.append(Holdings(each.collateral_account, dict(each.assets)))
        return statement

    def _concerned(self, collateral_account: CollateralAccount) -> set[str]:
        return {collateral_account.member, self._guarantees.answering_for(collateral_account)}
