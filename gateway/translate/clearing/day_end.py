"""What a member is sent after the end of the day: assignments, positions that it follows, and a margin call."""

from datetime import date
from typing import Final

from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body
from gateway.translate.clearing.answers import business_day
from gateway.translate.clearing.margin_calls import MarginCalls
from gateway.translate.clearing.position_fields import PositionFields, price_or_nothing
from gateway.translate.clearing.positions import Positions
from gateway.translate.instrument_terms import underlying
from gateway.translate.member_session import MemberSession
from gateway.translate.news import send_news
from gateway.translate.router import MessageRouter
from venue.clearing.house import ClearingHouse
from venue.model.clearing.commands import DayEnded
from venue.model.clearing.statement import Line, read_statement, statement_kind
from venue.reference.instrument import Instrument

_PRO_RATA: Final = "P"  # AssignmentMethod (744)


class DayEnd:
    def __init__(
        self,
        router: MessageRouter,
        house: ClearingHouse,
        positions: Positions,
        describe: PositionFields,
        calls: MarginCalls,
    ) -> None:
        self._router = router
        self._house = house
        self._positions = positions
        self._describe = describe
        self._calls = calls
        router.on(DayEnded, self._day_ended)

    def _day_ended(self, event: DayEnded) -> None:
        statement = read_statement(self._router.lookup.notes(statement_kind(event.to.firm), event.day))
        call = self._calls.take_daily(event.to.firm)
        if statement is None:
            return
        assigned = [line for line in statement.lines if line.position.assigned]
        for session in self._router.audience(event.to):
            for count, line in enumerate(assigned, 1):
                counted = {
                    Tag.TOT_NUM_ASSIGNMENT_REPORTS: len(assigned),
                    Tag.LAST_RPT_REQUESTED: count == len(assigned),
                }
                session.fix.write(MsgType.ASSIGNMENT_REPORT, self._assignment(session, line, event.day) | counted)
            self._positions.publish(session, statement)
            if call:
                self._calls.send(session, call, event.day, f"{event.to.firm}-{event.day:%Y%m%d}")
            send_news(session, "End of day", f"Your statement of {event.day} is ready.")

    def _assignment(self, session: MemberSession, line: Line, day: date) -> Body:
        position, terms = line.position, self._describe.terms(line)
        return {
            **self._describe.of(session, line, is_final=True),
            **business_day(session, day, is_final=True),
            **(underlying(terms) if terms else {}),
            Tag.ASGN_RPT_ID: self._router.serial(),
            Tag.UNDERLYING_SETTL_PRICE: price_or_nothing(
                session, self._underlying_price(terms, day) if terms else None
            ),
            Tag.ASSIGNMENT_METHOD: _PRO_RATA,
            Tag.OPEN_INTEREST: position.assigned + position.short,
            Tag.EXERCISE_METHOD: "M" if terms and day < terms.expiry else "A",
            Tag.SETTL_SESS_SUB_ID: "EOD",
        }

    def _underlying_price(self, terms: Instrument, day: date) -> int | None:
        house = self._house
        if day >= terms.expiry:
            reference = house.settlement_prices.final.reference(terms)
            return reference if isinstance(reference, int) else None
        return house.underlyings.state(terms.underlying).closes.get(day) or house.valuation.spot(terms.underlying)
