"""The own funds that a member needs, where participants.csv states them."""

from collections.abc import Iterator
from typing import Final

from gateway.config.columns import OwnedAccount
from gateway.config.folder import TableFile
from venue.reference.participant import AccountKind, Participant, Role, Status
from venue.reference.underlying import Group

_MILLION: Final = 1_000_000


def check_own_funds(file: TableFile[Participant], accounts: TableFile[OwnedAccount], market: str) -> None:
    """A cell that could not be read can only lower what is asked."""
    kinds = accounts.values(lambda a: (a.participant, a.clearing_kind))
    clearers = file.values(lambda p: (p.code, p.clears_through))

    def needs(member: Participant) -> Iterator[tuple[int, str]]:
        is_clearing = member.markets[market] is Status.CLEARING
        cleared = [code for code, through in clearers if is_clearing and member.code in through]
        if member.own_account_only:  # MEFF Financial 1.6, as are the next two
            yield 50_000, "a member for its own account"
        if cleared:
            yield 100 * _MILLION, "a general clearing member"
        if any((code, AccountKind.SPONSORED) in kinds for code in cleared):
            yield 500 * _MILLION, "the clearing member of a sponsored account"
        if Group.ENERGY in member.groups:  # MEFF Energy 2.13.2
            yield 50_000, "a member for the energy group"
        if Group.FIXED_INCOME in member.groups:  # MEFF Fixed Income 2.2.5
            yield (125 if cleared else 100) * _MILLION, "a member of its class for the fixed-income group"
        if (member.code, AccountKind.SEGREGATED) in kinds:  # MEFF Clearing 14.2 A, as is the next
            millions = 125 if cleared else 75 if is_clearing else 18
            yield millions * _MILLION, "a member of its class with a segregated account"
        if (member.code, AccountKind.UNSEGREGATED) in kinds:
            yield 500 * _MILLION, "a member with an unsegregated account"

    def shortfall(firm: Participant) -> str:
        if firm.own_funds is None or firm.role is not Role.MEMBER or market not in firm.markets:
            return ""
        least, who = max(needs(firm), default=(0, ""))
        return f"is less than the {least:,} euros that {who} needs" if firm.own_funds < least else ""

    for row in file.rows:
        if reason := row.get(shortfall):
            file.report(row, "own_funds", reason)
