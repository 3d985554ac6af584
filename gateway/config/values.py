"""The venue's own column types."""

import re
from decimal import Decimal
from ipaddress import IPv4Network, IPv6Network, ip_network
from types import ModuleType
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo
from stdnum import bic, isin, lei
from stdnum.exceptions import InvalidChecksum, ValidationError

from gateway.common.passwords import is_password_hash
from gateway.tables.cells import Number, Text, Whole, choose, context, each, text
from gateway.tables.notation import StoredNumber
from venue.common.units import PRICE_DECIMALS, PRICE_LIMIT, PRICE_SCALE, QUANTITY_LIMIT, to_price
from venue.reference.participant import Status
from venue.reference.underlying import Group

MARKETS = "markets"
PARTICIPANTS = "participants"
ACCOUNT_CODE_WIDTH = 5  # SEND Smart, Annex II
STATUSES = {status.value: status for status in Status} | {"adherent": Status.ADHERENT}

_GROUPS = {group.value: group for group in Group}
_IDENTIFIER = re.compile(r"(?!\.+$)(?:(?![/\\])[!-~]){1,64}")
_LIST_MARKS = re.compile(r"[,;|:]")


def is_identifier(name: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(name))


def identifier(name: str) -> str:
    """Identifiers go into FIX fields, URLs and file names."""
    if not is_identifier(name):
        raise ValueError("should be 1 to 64 printable ASCII characters, without spaces or slashes, and not only dots")
    return name


def listed_name(name: str) -> str:
    """Markets and firms are also named in lists."""
    if _LIST_MARKS.search(identifier(name)):
        raise ValueError("may not contain , ; | or :")
    return name


def _checked(standard: ModuleType, name: str, lengths: tuple[int, ...]) -> AfterValidator:
    def check(code: str) -> str:
        try:
            compact: str = standard.validate(code)
        except InvalidChecksum:
            raise ValueError(f"is not a valid {name}: its check digits do not match") from None
        except ValidationError:
            compact = ""
        if len(compact) not in lengths:
            raise ValueError(f"is not a valid {name}")
        return compact

    return AfterValidator(check)


def price(value: Decimal) -> int:
    if abs(value) * PRICE_SCALE >= PRICE_LIMIT:
        raise ValueError(f"should be less than {PRICE_LIMIT // PRICE_SCALE}")
    try:
        return to_price(value)
    except ValueError:
        raise ValueError(f"has more than {PRICE_DECIMALS} decimals") from None


def _password_hash(cell: str) -> str:
    if not is_password_hash(cell):
        raise ValueError("is not an argon2id hash: make one with `lonja password`")
    return cell


def _account_code(cell: str) -> str:
    """A spreadsheet turns 00001 into the number 1."""
    return text(cell).zfill(ACCOUNT_CODE_WIDTH) if isinstance(cell, StoredNumber) else text(cell)


def _resolve(name: str, among: str, info: ValidationInfo) -> str:
    """The name as its own file spells it. If that file is unreadable, any name passes."""
    known = context(info).names.get(among)
    if known is not None and name.casefold() not in known:
        raise ValueError(f"is not one of the {among}")
    return known[name.casefold()] if known else name


def _markets(cell: str, info: ValidationInfo) -> dict[str, Status]:
    def membership(item: str) -> tuple[str, Status]:
        name, colon, status = item.partition(":")
        market = _resolve(name, MARKETS, info)
        try:
            return market, choose(status, STATUSES) if colon else Status.MEMBER
        except ValueError as error:
            raise ValueError(f"has a status that {error}") from None

    memberships = each(re.sub(r" ?: ?", ":", cell), membership)
    if len(markets := dict(memberships)) < len(memberships):
        raise ValueError("names a market twice")
    return markets


def _firms(cell: str, info: ValidationInfo) -> frozenset[str]:
    return frozenset(_firms_in_order(cell, info))


def _firms_in_order(cell: str, info: ValidationInfo) -> tuple[str, ...]:
    return tuple(dict.fromkeys(each(cell, lambda name: _resolve(name, PARTICIPANTS, info))))


def _groups(cell: str) -> tuple[Group, ...]:
    named = each(re.sub(r"(?i)fixed\s+income", "fixed-income", cell), lambda name: choose(name, _GROUPS))
    return tuple(group for group in Group if group in named)


def _words(cell: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(each(text(cell), lambda word: word.lower().replace("_", "-"))))


def _network(item: str) -> IPv4Network | IPv6Network:
    try:
        return ip_network(item)
    except ValueError:
        raise ValueError("is not an address such as 192.0.2.7 or a network such as 192.0.2.0/24") from None


Identifier = Annotated[Text, AfterValidator(identifier)]
FirmCode = Annotated[Text, AfterValidator(listed_name)]
AccountCode = Annotated[str, BeforeValidator(_account_code), AfterValidator(identifier)]
Isin = Annotated[Text, _checked(isin, "ISIN", (12,))]
Lei = Annotated[Text, _checked(lei, "LEI", (20,))]
Bic = Annotated[Text, _checked(bic, "BIC", (8, 11))]
PasswordHash = Annotated[str, AfterValidator(_password_hash), Field(repr=False)]  # it may be a pasted password

Price = Annotated[Number, AfterValidator(price)]
PositivePrice = Annotated[Number, Field(gt=0), AfterValidator(price)]
Quantity = Annotated[Whole, Field(gt=0, lt=QUANTITY_LIMIT)]

MarketName = Annotated[Text, AfterValidator(lambda name, info: _resolve(name, MARKETS, info))]
Firm = Annotated[Text, AfterValidator(lambda name, info: _resolve(name, PARTICIPANTS, info))]
Markets = Annotated[dict[str, Status], BeforeValidator(_markets)]
Firms = Annotated[frozenset[str], BeforeValidator(_firms)]
FirmsInOrder = Annotated[tuple[str, ...], BeforeValidator(_firms_in_order)]
Groups = Annotated[tuple[Group, ...], BeforeValidator(_groups)]
Words = Annotated[tuple[str, ...], BeforeValidator(_words)]
Networks = Annotated[tuple[IPv4Network | IPv6Network, ...], BeforeValidator(lambda cell: each(cell, _network))]
