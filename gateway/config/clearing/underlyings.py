"""underlyings.csv, and what a code stands for."""

from dataclasses import replace

from gateway.config.folder import TableFile
from venue.model.clearing.records import BANK_GUARANTEE, CASH
from venue.reference.instrument import Instrument
from venue.reference.market import Market
from venue.reference.underlying import Kind, Underlying

COLLATERAL_NAMES = frozenset({CASH.casefold(), BANK_GUARANTEE})
IS_COLLATERAL_NAME = "is what a kind of collateral is called: choose another code"


class Underlyings:
    """A code, in any letter case, is the rulebook's, a bond's symbol or a row's. Any other is a stock."""

    def __init__(self, file: TableFile[Underlying], instruments: TableFile[Instrument], market: Market) -> None:
        self._file = file
        self._instruments = instruments
        self._market = market
        bonds = instruments.values(lambda i: i.market == market.name and not i.is_derivative and i.symbol)
        given = *(Underlying(code=symbol, kind=Kind.DEBT) for symbol in bonds if symbol), *market.rules.underlyings
        self._given = {each.code.casefold(): each for each in given}
        self._known: dict[str, Underlying | None] = dict(self._given)
        for row in file.rows:
            if code := row.get(lambda u: u.code):
                kind = row.get(lambda u: u.kind)
                self._known.setdefault(code.casefold(), Underlying(code=code, kind=kind) if kind else None)
        self._are_all_known = not file.table.problems or file.names("code") is not None

    def named(self, code: str) -> Underlying | None:
        """Its own spelling and its kind. None where a cell that could not be read leaves that in doubt."""
        return self._known.setdefault(code.casefold(), Underlying(code=code) if self._are_all_known else None)

    def check(self) -> None:
        self._check_codes()
        self._check_kinds()
        self._check_lists()
        self._file.refuse("offset_percent", lambda u: u.offset_percent and not u.offset_group, "needs an offset_group")

    def configured(self) -> dict[str, Underlying]:
        """Of a file without problems."""
        rows = ((row, self._given.get(row.code.casefold(), row)) for row in self._file.items)
        return {its.code: replace(row, code=its.code, kind=its.kind, name=row.name or its.name) for row, its in rows}

    def _check_codes(self) -> None:
        file, here = self._file, self._market.name
        taken = self._instruments.values(lambda i: (i.is_derivative or i.market != here) and i.symbol.casefold())
        file.unique("code", lambda u: u.code.casefold())
        file.refuse("code", lambda u: not u.code[0].isalnum(), "should start with a letter or a digit")
        file.refuse("code", lambda u: u.code.casefold() in COLLATERAL_NAMES, IS_COLLATERAL_NAME)
        file.refuse(
            "code",
            lambda u: u.code.casefold() in taken,
            f"is the symbol of an instrument, and not of a bond of {here}",
        )

    def _check_kinds(self) -> None:
        file = self._file
        for row in file.rows:
            code, kind = row.get(lambda u: (u.code, u.kind)) or ("", None)
            given = self._given.get(code.casefold())
            if given and given.kind is not kind and "kind" in file.table.rows[row.number]:
                file.report(row, "kind", f"is not the kind of {given.code}, which is {given.kind}")
        if not self._instruments.table.problems:
            reason = f"needs the symbol of a bond of {self._market.name} as its code"
            file.refuse("kind", lambda u: u.kind is Kind.DEBT and u.code.casefold() not in self._given, reason)

    def _check_lists(self) -> None:
        for row in self._file.rows:
            code, lists = row.get(lambda u: (u.code, u.lists)) or ("", ())
            underlying = self.named(code) if lists else None
            if underlying and (wrong := [name for name in lists if name not in self._families(underlying)]):
                choice = ", ".join(self._families(underlying)) or "none"
                self._file.report(row, "lists", f"has {wrong[0]}, but the families on {underlying.code} are: {choice}")

    def _families(self, underlying: Underlying) -> list[str]:
        """A family whose symbols have no place for a code belongs to the rulebook's own underlying."""
        is_given = underlying.code.casefold() in self._given
        families = self._market.rules.families
        return [
            each.name for each in families if each.kind is underlying.kind and (is_given or "{code}" in each.symbol)
        ]
