"""What the clearing house's answers share: the day that they are about, and their pace."""

from collections.abc import Iterable
from datetime import date
from typing import Final

from gateway.fix.tags import Tag
from gateway.fix.writer import Body
from gateway.translate.member_session import Job, MemberSession
from gateway.translate.router import MessageRouter
from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.model.clearing.statement import Statement, read_statement, statement_kind

_REPORTS_A_TURN: Final = 100


def open_day(house: ClearingHouse) -> date:
    """The business day that what happens now will be settled with."""
    day = house.day
    is_open = day.market.calendar.is_business_day(day.today) and not house.end_of_day.has_run
    return day.today if is_open else day.next_trading_day


def final_statement(router: MessageRouter, house: ClearingHouse, firm: str, day: date) -> Statement | None:
    """None for a day that has not ended yet."""
    if day == open_day(house) or (day == house.day.today and not house.end_of_day.has_run):
        return None
    statement = read_statement(router.lookup.notes(statement_kind(firm), day))
    if statement is None:
        raise Refusal(Reason.NOT_FOUND, f"{firm} has no statement of {day}, and today is {house.day.today}")
    return statement


def business_day(session: MemberSession, day: date, is_final: bool) -> Body:
    """FIX 4.4 has no SettlSessID for the end of the day, so there it is the regular session."""
    settlement_session = "ITD" if not is_final else "EOD" if session.fix.is_fixt else "RTH"
    return {Tag.CLEARING_BUSINESS_DATE: day, Tag.SETTL_SESS_ID: settlement_session}


def paced(session: MemberSession, msg_type: str, reports: Iterable[Body]) -> Job:
    for count, report in enumerate(reports, 1):
        session.fix.write(msg_type, report)
        if count % _REPORTS_A_TURN == 0:
            yield True
