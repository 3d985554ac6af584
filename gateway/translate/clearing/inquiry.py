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
from gateway.translate.member_session import MemberSession
from gateway.translate.router import MessageRouter
from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.model.clearing.statement import Statement

INQUIRY: Final = (
    SCOPE | MARKET | {Tag.SYMBOL, Tag.SECURITY_ID, Tag.SUBSCRIPTION_REQUEST_TYPE, Tag.CLEARING_BUSINESS_DATE}
)


class Inquiry(NamedTuple):
    statement: Statement
    scope: Scope  # its account is a pool's
    is_of_the_firm: bool  # and not of one account, or of a member that it clears
    is_of_now: bool  # and not of a day that has ended
    shared: Body  # by all its reports


def read_inquiry(
    router: MessageRouter, house: ClearingHouse, accounts: Accounts, session: MemberSession, message: Message
) -> Inquiry:
    """Without a ClearingBusinessDate it is about this moment, also after the end of the day."""
    if message.get(Tag.SUBSCRIPTION_REQUEST_TYPE) not in ("", "0"):
        raise Refusal(Reason.UNSUPPORTED, "ask for a snapshot: a margin call is sent unasked")
    if names_instrument(message):
        raise Refusal(Reason.UNSUPPORTED, "margin is worked out by account and contract group: name no instrument")
    refuse_descriptions(session, message)
    check_market(session, house.day.market, message, "all that is cleared")
    scope, day = read_scope(router.context, session, message), fields.optional_date(message, Tag.CLEARING_BUSINESS_DATE)
    accounts.check(session, scope)
    final = final_statement(router, house, session.firm, day) if day else None
    statement = final or house.statements.so_far(session.firm)
    return Inquiry(
        statement,
        Scope(scope.member, accounts.pool(scope.member, scope.account)),
        scope.covers(session.firm, ""),
        final is None,
        business_day(session, final.day if final else open_day(house), final is not None)
        | {Tag.CURRENCY: house.day.market.rules.currency},
    )
