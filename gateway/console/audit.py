"""The details of a clearing command as an operator reads them. The journal keeps them in the engine's units."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any, Final

import msgspec
from msgspec.structs import asdict

from venue.common.units import cash_text, price_text
from venue.model.clearing.adjustments import CorporateAction
from venue.model.clearing.commands import MoveCollateral, PaymentEntry, SetMemberLimit
from venue.model.clearing.derivatives import ClearingCommand, PriceEntry
from venue.model.clearing.position import OUTSIDE, Holder
from venue.model.clearing.records import BANK_GUARANTEE, CASH

_ENTRIES_SHOWN: Final = 10
_COMMANDS: Final = {each.__name__: each for each in ClearingCommand.__subclasses__()}


def clearing_details(action: str, stored: dict[str, Any], local: Callable[[int], datetime]) -> dict[str, Any]:
    """Any other action's details come back as they are, and so do those that an earlier release laid out otherwise."""
    if action not in _COMMANDS:
        return stored
    if entries := stored.get("entries"):
        stored = stored | {"entries": entries[:_ENTRIES_SHOWN]}
    try:
        command = msgspec.convert(stored, _COMMANDS[action], str_keys=True)
    except msgspec.ValidationError:
        return stored
    details: dict[str, Any] = {}
    for name, value in asdict(command).items():
        if name == "entries":
            details |= _entries(value, local)
        elif value is not None:
            details |= _READERS[name](value) if name in _READERS else {name: value}
    if entries and len(entries) > _ENTRIES_SHOWN:
        details[next(iter(details))] += f", and {len(entries) - _ENTRIES_SHOWN:,} more"
    if isinstance(command, SetMemberLimit):
        details["limit"] = "none" if command.limit is None else cash_text(command.limit)
    if isinstance(command, MoveCollateral) and command.asset in (CASH, BANK_GUARANTEE):
        details["quantity"] = cash_text(command.quantity)
    return details


def _account(holder: Holder) -> str:
    return "the market" if holder == OUTSIDE else f"{holder.member} {holder.account}".strip()


def _listed(amounts: Mapping[Any, int], text: Callable[[int], str]) -> str:
    return ", ".join(f"{key} {text(amount)}" for key, amount in amounts.items())


def _entry(entry: PriceEntry, local: Callable[[int], datetime]) -> str:
    when = entry.day if entry.time is None else f"{local(entry.time):%Y-%m-%d %H:%M:%S}"
    return " ".join(map(str, filter(None, (entry.symbol, when, entry.kind, entry.hour, price_text(entry.price)))))


def _payment(entry: PaymentEntry) -> str:
    amount = None if entry.amount is None else cash_text(entry.amount)
    reference = entry.reference and f"({entry.reference})"
    return " ".join(map(str, filter(None, (entry.member, entry.day, entry.outcome, amount, reference))))


def _entries(entries: tuple[Any, ...], local: Callable[[int], datetime]) -> dict[str, Any]:
    if entries and isinstance(entries[0], PaymentEntry):
        return {"payments": ", ".join(map(_payment, entries))}
    return {"prices": ", ".join(_entry(each, local) for each in entries)}


def _action(action: CorporateAction) -> dict[str, Any]:
    amount, dividends = price_text(action.amount), _listed(dict(action.expected_dividends), price_text)
    return asdict(action) | {"amount": amount, "expected_dividends": dividends}


_READERS: Final[dict[str, Callable[[Any], dict[str, Any]]]] = {
    "holder": lambda holder: {"account": _account(holder)},
    "to": lambda holder: {"to": _account(holder)},
    "collateral_account": asdict,
    "contract": asdict,
    "action": _action,
    "counterparty": lambda holder: {"counterparty": _account(holder)},
    "quantities": lambda quantities: {"quantities": _listed(quantities, str)},
    "percent": lambda percent: {"percent": None if percent == 100 else percent},
    "groups": lambda groups: {"groups": groups} if groups else {"reinstated": True},
    "prices": lambda prices: {"prices": _listed(prices, price_text)},
    "strike": lambda strike: {"strike": price_text(strike)},
    "multiplier": lambda multiplier: {"multiplier": multiplier or None},
    "amount": lambda cents: {"amount": cash_text(cents)},
    "costs": lambda costs: {"costs": _listed(costs, cash_text)},
}
