"""The clearing columns that are read for some kinds of row, and are filled in on another."""

from typing import Final

from gateway.config.columns import OwnedAccount
from gateway.config.folder import TableFile
from venue.reference.directory import Directory
from venue.reference.instrument import Instrument
from venue.reference.participant import Participant, Role
from venue.reference.underlying import Kind, Underlying

_WITH_OPTIONS: Final = (Kind.INDEX, Kind.STOCK)
_READ_FOR: Final = {
    "price": tuple(kind for kind in Kind if kind is not Kind.DEBT),  # a bond has its reference_price
    "volatility": _WITH_OPTIONS,
    "volatility_scan": _WITH_OPTIONS,
    "short_option_minimum": _WITH_OPTIONS,
    "dividend_yield": _WITH_OPTIONS,
    "haircut": (Kind.STOCK, Kind.DEBT),
    "monthly_turnover": (Kind.DEBT,),
}


def of_instruments(file: TableFile[Instrument]) -> None:
    for column in ("coupon_frequency", "last_coupon_date", "end_of_month", "day_count", "outstanding"):
        file.warn_if_stated(column, lambda i: i.is_derivative, "it is not for a derivative")
    for column in ("style", "settlement"):
        file.warn_if_stated(column, lambda i: not i.is_derivative, "it is only for a derivative")


def of_underlyings(file: TableFile[Underlying], directory: Directory) -> None:
    kind_of = {code.casefold(): each.kind for code, each in directory.underlyings.items()}  # a row need not state it

    def keep_to(column: str, kinds: tuple[Kind, ...]) -> None:
        why = f"it is only for the kinds {', '.join(kinds)}"
        file.warn_if_stated(column, lambda u: kind_of[u.code.casefold()] not in kinds, why)

    for column, kinds in _READ_FOR.items():
        keep_to(column, kinds)


def of_members(participants: TableFile[Participant], accounts: TableFile[OwnedAccount], market: str) -> None:
    cleared = participants.values(lambda p: p.role is Role.MEMBER and market in p.markets and p.code)
    why = "it is only for a member of a market with a central counterparty"
    for column in ("own_account_only", "groups", "own_funds", "risk_limit"):
        participants.warn_if_stated(column, lambda p: p.code not in cleared, why)
    trading = participants.values(lambda p: market in p.markets and p.code)
    for column in ("max_order_contracts", "max_open_contracts"):
        participants.warn_if_stated(column, lambda p: p.code not in trading, "it is only for a market of derivatives")
    for column in ("kind", "clearer"):
        accounts.warn_if_stated(column, lambda a: a.participant not in cleared, why)
