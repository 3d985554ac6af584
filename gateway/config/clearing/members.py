"""Who clears for whom, and the accounts that each class of member may have (MEFF Clearing 4 and 13.11)."""

from typing import Final

from gateway.config.columns import OwnedAccount
from gateway.config.folder import TableFile
from venue.reference.participant import AccountKind, Capacity, Participant, Role, Status

_MOST_CLEARERS: Final = 2  # 4.2
_CLIENT_KINDS: Final = (AccountKind.INDIVIDUAL, AccountKind.SEGREGATED, AccountKind.UNSEGREGATED)


def check_clearers(file: TableFile[Participant], market: str) -> None:
    def status(firm: Participant) -> Status | None:
        return firm.markets.get(market)

    refuse = file.refuse
    refuse(
        "markets",
        lambda p: p.role is Role.BROKER and status(p) is Status.CLEARING,
        "makes a broker a clearing member, which only a member can be",
    )
    refuse(
        "clears_through",
        lambda p: p.clears_through and (p.role is Role.BROKER or status(p) in (None, Status.CLEARING)),
        "is only for a non-clearing member of a market with a central counterparty",
    )
    refuse("clears_through", lambda p: len(p.clears_through) > _MOST_CLEARERS, "names more than two members")
    non_clearing = file.values(lambda p: status(p) is not Status.CLEARING and p.code)
    for row in file.rows:
        for code in row.get(lambda p: [each for each in p.clears_through if each in non_clearing]) or ():
            file.report(row, "clears_through", f"names {code}, whose markets do not have {market}:clearing")
    refuse(
        "own_account_only",
        lambda p: p.own_account_only and status(p) is Status.CLEARING,
        "is only for a non-clearing member",
    )


def check_accounts(file: TableFile[OwnedAccount], participants: TableFile[Participant]) -> None:
    clearers = dict(participants.values(lambda p: (p.code, p.clears_through)))
    own_account_only = dict(participants.values(lambda p: (p.code, p.own_account_only)))

    def place(account: OwnedAccount) -> tuple[str, str]:
        """Its member, and who clears it."""
        return account.participant, account.clearer or next(iter(clearers.get(account.participant, ())), "")

    refuse = file.refuse
    refuse(
        "kind",
        lambda a: a.kind and (a.kind in _CLIENT_KINDS) != (a.capacity is Capacity.CLIENTS),
        "does not agree with the capacity, which is A for clients' accounts and P for the others",
    )
    refuse(
        "clearer",
        lambda a: a.clearer and a.participant in clearers and a.clearer not in clearers[a.participant],
        "is not in its member's clears_through",
    )
    refuse(
        "kind",
        lambda a: a.kind is AccountKind.SPONSORED and own_account_only.get(a.participant) is False,
        "is only for a member with own_account_only",
    )
    refuse(
        "capacity",
        lambda a: own_account_only.get(a.participant) and a.clearing_kind.is_omnibus,
        "makes an omnibus account, which a member with own_account_only cannot have",
    )
    sponsored = file.values(lambda a: a.kind is AccountKind.SPONSORED and a.participant)
    refuse(  # 4.3
        "kind",
        lambda a: a.participant in sponsored and a.clearing_kind is not AccountKind.SPONSORED,
        "should be sponsored: a member with a sponsored account has no other kind",
    )
    if not file.table.problems:  # or else the own account may be in a row that could not be read
        own = file.values(lambda a: a.clearing_kind is AccountKind.OWN and place(a))
        refuse(
            "kind",
            lambda a: a.kind is AccountKind.DAILY and a.participant in clearers and place(a) not in own,
            "needs an own account with the same clearer, to which it is emptied each evening",
        )
