"""What an inquiry about collateral or margin asks for."""

from typing import Final, NamedTuple

from gateway.fix.message import Message
from gateway.fix.tags import Tag
from gateway.fix.writer import Body
from gateway.translate import fields
from gateway.translate.clearing.accounts import SCOPE, Accounts, Scope, read_scope
from gateway.translate.clearing.answers import business_day, final_statement, open_day
from gateway.translate.instruments import (
    MARKET,
    check_market,
    names_instrument,
    refuse_descriptions,
)
from gateway.translate.seat import Seat
from gateway.translate.switchboard import Switchboard
from venue.clearing.house import ClearingHouse
from venue.clearing.statement import Statement
from venue.refusal import Reason, Refusal

INQUIRY: Final = (
    SCOPE | MARKET | {Tag.SYMBOL, Tag.SECURITY_ID, Tag.SUBSCRIPTION_REQUEST_TYPE, Tag.CLEARING_BUSINESS_DATE}
)


class Inquiry(NamedTuple):
    statement: Statement
    scope: Scope  # its account is a pool's
    is_of_the_firm: bool  # and not of one account, or of a member that it clears
    is_of_now: bool  # and not of a day that has ended
    shared: Body  # by all its reports


def read_inquiry(board: Switchboard, house: ClearingHouse, accounts: Accounts, seat: Seat, message: Message) -> Inquiry:
    """Without a ClearingBusinessDate it is about this moment, also after the end of the day."""
    if message.get(Tag.SUBSCRIPTION_REQUEST_TYPE) not in ("", "0"):
        raise Refusal(Reason.UNSUPPORTED, "ask for a snapshot: a margin call is sent unasked")
    if names_instrument(message):
        raise Refusal(Reason.UNSUPPORTED, "margin is worked out by account and contract group: name no instrument")
    refuse_descriptions(seat, message)
    check_market(seat, house.day.market, message, "all that is cleared")
    scope, day = read_scope(board.floor, seat, message), fields.optional_date(message, Tag.CLEARING_BUSINESS_DATE)
    accounts.check(seat, scope)
    final = final_statement(board, house, seat.firm, day) if day else None
    statement = final or house.statements.so_far(seat.firm)
    return Inquiry(
        statement,
        Scope(scope.member, accounts.pool(scope.member, scope.account)),
        scope.covers(seat.firm, ""),
        final is None,
        business_day(seat, final.day if final else open_day(house), final is not None)
        | {Tag.CURRENCY: house.day.market.rules.currency},
    )
