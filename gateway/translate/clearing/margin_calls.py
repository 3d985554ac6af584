"""A margin call as a CollateralRequest, with its own deadline."""

from datetime import date
from typing import Final

from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import timestamp
from gateway.fix.writer import Body
from gateway.translate import fields
from gateway.translate.clearing.answers import business_day, open_day
from gateway.translate.member_session import MemberSession
from gateway.translate.router import MessageRouter
from venue.clearing.house import ClearingHouse
from venue.common.units import cash_text
from venue.model.clearing.commands import MarginCalled
from venue.model.clearing.records import CallKind

_MARGIN_DEFICIENCY: Final = 3  # CollAsgnReason (895)


class MarginCalls:
    def __init__(self, router: MessageRouter, house: ClearingHouse) -> None:
        self._router = router
        self._house = house
        self._daily: dict[str, MarginCalled] = {}  # each waits for its firm's statement, which comes in the same step
        router.on(MarginCalled, self._called)

    def take_daily(self, firm: str) -> MarginCalled | None:
        return self._daily.pop(firm, None)

    def send(self, session: MemberSession, call: MarginCalled, day: date, call_id: str) -> None:
        is_daily = call.kind is CallKind.DAILY
        body: Body = {
            **business_day(session, day, is_final=is_daily),
            Tag.COLL_REQ_ID: call_id,
            Tag.COLL_ASGN_REASON: _MARGIN_DEFICIENCY,
            Tag.TRANSACT_TIME: self._router.transact_time(),
            Tag.EXPIRE_TIME: timestamp(call.due),
            Tag.NO_PARTY_IDS: fields.parties(call.to.firm, fields.EXECUTING_FIRM),
            Tag.CURRENCY: self._house.day.market.rules.currency,
            Tag.MARGIN_EXCESS: cash_text(-call.amount),
            Tag.TEXT: "" if is_daily else str(call.kind),
        }
        session.fix.write(MsgType.COLLATERAL_REQUEST, body)

    def _called(self, call: MarginCalled) -> None:
        if call.kind is CallKind.DAILY:
            self._daily[call.to.firm] = call
            return
        day = open_day(self._house)
        call_id = f"{call.to.firm}-{day:%Y%m%d}-{self._router.serial()}"
        for session in self._router.audience(call.to):
            self.send(session, call, day, call_id)
