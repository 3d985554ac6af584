"""What a market with a central counterparty needs of its instruments, underlyings, members and accounts."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Final

from gateway.config.columns import OwnedAccount
from gateway.config.folder import TableFile
from venue.derivatives.terms import completed, family_of, underlying_named
from venue.reference.directory import Directory
from venue.reference.instrument import Instrument, Quotation
from venue.reference.market import Market
from venue.reference.participant import AccountKind, Capacity, Participant, Role, Status
from venue.reference.rulebook import Rulebook
from venue.reference.underlying import Family, Group, Kind, Underlying

_MILLION: Final = 1_000_000
_DERIVATIVE_COLUMNS: Final = {
    "underlying": "underlying",
    "multiplier": "multiplier",
    "strike": "strike",
    "style": "american",
    "settlement": "physical",
    "on_dividends": "on_dividends",
    "last_trading_date": "last_trading_date",
}
_CLIENT_KINDS: Final = (AccountKind.INDIVIDUAL, AccountKind.SEGREGATED, AccountKind.UNSEGREGATED)


class Cleared:
    """The one market that has a central counterparty, if any has."""

    def __init__(self, markets: Mapping[str, Rulebook], underlyings: TableFile[Underlying]) -> None:
        self._markets = markets
        self._file = underlyings
        self.name = next((name for name, rules in markets.items() if rules.central_counterparty), "")
        self.rules = markets.get(self.name)
        self._named = {each.code.casefold(): each for each in (self.rules.underlyings if self.rules else ())}
        self.underlyings: dict[str, Underlying] = {}

    def check_underlyings(self, instruments: TableFile[Instrument]) -> None:
        file, families = self._file, {each.name: each for each in (self.rules.families if self.rules else ())}
        file.unique("code", lambda u: u.code.casefold())
        symbols = {
            symbol.casefold(): (symbol, row.get(lambda i: i.is_derivative))
            for row in instruments.rows
            if (symbol := row.get(lambda i: i.market == self.name and i.symbol))
        }
        if self.rules is None and self._markets:
            file.refuse("code", lambda u: u.code, "is set, but no market has a central counterparty")
        file.refuse("code", lambda u: symbols.get(u.code.casefold(), ("", False))[1], "is the symbol of a derivative")

        def filled(row: Underlying) -> Underlying:
            if usual := self._named.get(row.code.casefold()):
                return replace(row, code=usual.code, kind=usual.kind, name=row.name or usual.name)
            bond = symbols.get(row.code.casefold())
            return replace(row, code=bond[0], kind=Kind.DEBT) if bond else row

        file.refuse("kind", lambda u: u.kind not in (Kind.STOCK, filled(u).kind), "is not the kind of this code")
        file.refuse(
            "kind",
            lambda u: u.kind is Kind.DEBT and u.code.casefold() not in symbols,
            "needs the symbol of a bond of the cleared market as its code",
        )
        for kind in Kind:
            names = [name for name, family in families.items() if family.kind is kind]

            def is_wrong(row: Underlying, kind: Kind = kind, names: list[str] = names) -> bool:
                return filled(row).kind is kind and not set(row.lists) <= set(names)

            file.refuse("lists", is_wrong, f"should name families of this kind: {', '.join(names) or 'it has none'}")
        rows = (row.get(filled) for row in file.rows)
        self.underlyings = {each.code: each for each in rows if each}

    def check_instruments(self, file: TableFile[Instrument]) -> None:
        refuse = file.refuse
        refuse(
            "product",
            lambda i: i.is_derivative and i.market in self._markets and i.market != self.name,
            "is a derivative, which needs a market with a central counterparty",
        )
        for column, field in _DERIVATIVE_COLUMNS.items():

            def is_misplaced(instrument: Instrument, field: str = field) -> bool:
                return not instrument.is_derivative and bool(getattr(instrument, field))

            refuse(column, is_misplaced, "is only for a derivative")
        refuse("underlying", lambda i: i.is_derivative and not i.underlying, "is empty, but a derivative needs one")
        refuse("maturity_date", lambda i: i.is_derivative and not i.maturity_date, "is empty, but is its expiry")
        refuse(
            "strike",
            lambda i: i.is_derivative and i.is_option != (i.strike is not None),
            "is for options, and only them",
        )
        refuse("style", lambda i: i.american and not i.is_option, "is only for an option")
        refuse("quoted", lambda i: i.is_derivative and i.quoted is not Quotation.CLEAN, "is only for a bond or a bill")
        refuse("coupon", lambda i: i.is_derivative and i.coupon, "is only for a bond")
        refuse(
            "last_trading_date",
            lambda i: i.last_trading_date and i.last_trading_date > i.expiry,
            "is after maturity_date",
        )
        if self.rules is None:
            return
        symbols = {row.get(lambda i: i.market == self.name and i.symbol) for row in file.rows}
        refuse("underlying", lambda i: i.underlying in symbols, "is the symbol of an instrument, not of an underlying")
        refuse(
            "underlying",
            lambda i: i.is_derivative and self._underlying(i).kind is Kind.POWER,
            "is power, whose contracts the venue lists by itself: see `lists` in underlyings.csv",
        )
        refuse("product", lambda i: i.is_derivative and not self._family(i), "is not a contract on such an underlying")
        refuse(
            "settlement",
            lambda i: i.physical is not None and not self._may_settle(i),
            "is not how such a contract is settled",
        )
        refuse(
            "style", lambda i: i.american and self._underlying(i).kind is not Kind.STOCK, "is only for a stock option"
        )

    def check_members(self, file: TableFile[Participant], accounts: TableFile[OwnedAccount]) -> None:
        firms = {row.item.code: replace(row.item) for row in file.rows if not row.unreadable}
        unread = len(firms) < len(file.rows)

        def clears(code: str) -> bool:
            return firms[code].markets.get(self.name) is Status.CLEARING if code in firms else unread

        refuse = file.refuse
        refuse("clears_through", lambda p: len(p.clears_through) > 2, "names more than two members")  # Clearing 4.2
        refuse(
            "clears_through",
            lambda p: (
                p.clears_through and (p.role is Role.BROKER or p.markets.get(self.name) in (None, Status.CLEARING))
            ),
            "is only for a non-clearing member of a market with a central counterparty",
        )
        refuse(
            "clears_through",
            lambda p: not all(map(clears, p.clears_through)),
            "names a firm that is no clearing member",
        )
        refuse("own_account_only", lambda p: p.own_account_only and clears(p.code), "is only for a non-clearing member")
        kinds = {(row.item.participant, row.item.clearing_kind) for row in accounts.rows if not row.unreadable}
        _check_accounts(accounts, firms, kinds)
        for row in file.rows:
            funds = None if row.unreadable or self.name not in row.item.markets else row.item.own_funds
            if funds is not None and funds < (least := self._least_own_funds(row.item, firms, kinds)):
                file.report(row, "own_funds", f"is less than the {least} that its class, groups and accounts need")

    def complete(self, instrument: Instrument, market: Market) -> Instrument:
        if not instrument.is_derivative or not (family := self._family(instrument)):
            return instrument
        return completed(replace(instrument, underlying=self._underlying(instrument).code), family, market)

    def _underlying(self, instrument: Instrument) -> Underlying:
        assert self.rules is not None
        spelt = {code.casefold(): code for code in (*self.underlyings, *(each.code for each in self._named.values()))}
        return underlying_named(
            spelt.get(instrument.underlying.casefold(), instrument.underlying), self.underlyings, self.rules
        )

    def _family(self, instrument: Instrument) -> Family | None:
        return family_of(instrument, self._underlying(instrument), self.rules) if self.rules else None

    def _may_settle(self, instrument: Instrument) -> bool:
        family = self._family(instrument) if instrument.is_derivative else None
        return (
            not family or family.physical == instrument.physical or (family.kind is Kind.STOCK and instrument.is_option)
        )

    def _least_own_funds(
        self, member: Participant, firms: Mapping[str, Participant], kinds: set[tuple[str, AccountKind]]
    ) -> int:
        """MEFF Clearing 14, and each group's general conditions on its members."""
        cleared = [each.code for each in firms.values() if member.code in each.clears_through]
        rank = 2 if cleared else int(member.markets[self.name] is Status.CLEARING)
        needs = (
            (Group.ENERGY in member.groups or member.own_account_only, 50_000),
            (bool(cleared), 100 * _MILLION),
            (Group.FIXED_INCOME in member.groups, (125 if cleared else 100) * _MILLION),
            ((member.code, AccountKind.SEGREGATED) in kinds, (18, 75, 125)[rank] * _MILLION),
            ((member.code, AccountKind.UNSEGREGATED) in kinds, 500 * _MILLION),
            (any((code, AccountKind.SPONSORED) in kinds for code in cleared), 500 * _MILLION),
        )
        return max((least for applies, least in needs if applies), default=0)


def _check_accounts(
    accounts: TableFile[OwnedAccount], firms: Mapping[str, Participant], kinds: set[tuple[str, AccountKind]]
) -> None:
    def owner(account: OwnedAccount) -> Participant:
        return firms.get(account.participant) or Participant(code="", clears_through=(account.clearer,))

    refuse = accounts.refuse
    refuse(
        "kind",
        lambda a: a.kind and (a.kind in _CLIENT_KINDS) != (a.capacity is Capacity.CLIENTS),
        "does not agree with the capacity, which is A for clients' accounts and P for the others",
    )
    refuse(
        "clearer",
        lambda a: a.clearer and a.clearer not in owner(a).clears_through,
        "is not in its member's clears_through",
    )
    refuse(
        "kind",
        lambda a: a.kind is AccountKind.DAILY and (a.participant, AccountKind.OWN) not in kinds,
        "needs an own account as well, to which it is emptied each evening",
    )
    refuse(
        "kind",
        lambda a: a.kind is AccountKind.SPONSORED and a.participant in firms and not owner(a).own_account_only,
        "is only for a member with own_account_only",
    )
    refuse(  # MEFF Clearing 4.3
        "kind",
        lambda a: a.clearing_kind is not AccountKind.SPONSORED and (a.participant, AccountKind.SPONSORED) in kinds,
        "must be sponsored: a member with a sponsored account has no other kind",
    )
    refuse(
        "capacity",
        lambda a: owner(a).own_account_only and a.clearing_kind.is_omnibus,
        "is not for a member with own_account_only",
    )


def warnings(directory: Directory) -> Iterator[str]:
    for name, market in directory.markets.items():
        for firm in directory.participants.values() if market.rules.central_counterparty else ():
            if (
                firm.role is Role.MEMBER
                and firm.markets.get(name) not in (None, Status.CLEARING)
                and not firm.clears_through
            ):
                yield f"{firm.code} cannot trade in {name}: give it {name}:clearing, or a member in clears_through"
