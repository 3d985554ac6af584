"""A line of a statement as the fields of a PositionReport or an AssignmentReport."""

from collections import Counter
from typing import Final

from gateway.fix.tags import Tag
from gateway.fix.writer import Body
from gateway.translate import fields
from gateway.translate.clearing.accounts import Accounts
from gateway.translate.instrument_terms import derivative_terms, identifiers
from gateway.translate.member_session import MemberSession
from venue.clearing.house import ClearingHouse
from venue.common.units import cash_text
from venue.market.context import VenueContext
from venue.model.clearing.position import Cash, Position
from venue.model.clearing.statement import Line
from venue.reference.instrument import Instrument, Product

# PosType (703)
EXERCISED: Final = "EX"
_ASSIGNED: Final = "AS"
_START_OF_DAY: Final = "SOD"
_TRADED: Final = "TOT"
_END_OF_DAY: Final = "FIN"

# PosAmtType (707)
_VARIATION: Final = "FMTM"
_PREMIUM: Final = "PREM"
_SETTLED_IN_CASH: Final = "CASH"
_RESIDUAL: Final = "CRES"
_AMOUNT_TYPES: Final = {Cash.VARIATION: _VARIATION, Cash.PREMIUM: _PREMIUM, Cash.EXPIRY: _SETTLED_IN_CASH}
_USUAL_AMOUNTS: Final = {Product.FUTURE: _VARIATION, Product.CALL: _PREMIUM, Product.PUT: _PREMIUM}

# SettlPriceType (731)
_FINAL: Final = 1
_THEORETICAL: Final = 2


class PositionFields:
    def __init__(self, context: VenueContext, house: ClearingHouse, accounts: Accounts) -> None:
        self._context = context
        self._house = house
        self._accounts = accounts

    def terms(self, line: Line) -> Instrument | None:
        """None for shares that are to be delivered, and for a series that has been forgotten."""
        listing = self._context.listings.by_symbol.get(line.position.contract.symbol)
        return listing.instrument if listing else None

    def of(self, session: MemberSession, line: Line, is_final: bool) -> Body:
        position, terms = line.position, self.terms(line)
        contract = position.contract
        notes = [f"{kind} {cash_text(cents)}" for kind, cents in position.cash.items() if kind not in _AMOUNT_TYPES]
        return {
            **self._accounts.describe(position.holder, line.clearer),
            **(identifiers(terms) | derivative_terms(session, self._house, terms) if terms else {}),
            Tag.SYMBOL: contract.symbol,
            Tag.SECURITY_DESC: contract.series,
            Tag.CURRENCY: self._house.day.market.rules.currency,
            Tag.SETTL_PRICE: price_or_nothing(session, line.price),
            Tag.SETTL_PRICE_TYPE: _FINAL if is_final else _THEORETICAL,
            Tag.PRIOR_SETTL_PRICE: price_or_nothing(session, line.previous_price),
            Tag.NO_POSITIONS: _quantities(position),
            Tag.NO_POS_AMT: _amounts(session, position, terms),
            Tag.DELIVERY_DATE: contract.value_date,
            Tag.TEXT: "; ".join([f"on hold: {contract.hold}", *notes] if contract.hold else notes),
        }


def price_or_nothing(session: MemberSession, price: int | None) -> str:
    """FIX 4.4 requires these prices, and gets 0 where there is none."""
    return "" if price is None and session.fix.is_fixt else fields.price_text(price or 0)


def quantity(kind: str, long: int, short: int) -> Body:
    return {Tag.POS_TYPE: kind, Tag.LONG_QTY: long, Tag.SHORT_QTY: short}


def _quantities(position: Position) -> list[Body]:
    moves = (
        (_TRADED, position.bought, position.sold),
        (EXERCISED, position.exercised, 0),
        (_ASSIGNED, 0, position.assigned),
    )
    return [
        quantity(_START_OF_DAY, position.start_long, position.start_short),
        *(quantity(kind, long, short) for kind, long, short in moves if long or short),
        quantity(_END_OF_DAY, position.long, position.short),
    ]


def _amounts(session: MemberSession, position: Position, terms: Instrument | None) -> list[Body]:
    """Positive when the member receives it."""
    amounts: Counter[str] = Counter()
    if position.contract.value_date:  # what goes against the securities, for which FIX 4.4 has no code of its own
        amounts["SETL" if session.fix.is_fixt else "VADJ"] = -position.cost
    elif terms and terms.product in _USUAL_AMOUNTS:
        amounts[_USUAL_AMOUNTS[terms.product]] = 0
    for kind, cents in position.cash.items():
        amounts[_AMOUNT_TYPES.get(kind, _RESIDUAL)] += cents
    listed = amounts or {_SETTLED_IN_CASH if terms else _VARIATION: 0}
    return [{Tag.POS_AMT_TYPE: kind, Tag.POS_AMT: cash_text(cents)} for kind, cents in listed.items()]
