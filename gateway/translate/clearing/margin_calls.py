"""A margin call as a CollateralRequest, with its own deadline."""

from datetime import date
from typing import Final

from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import timestamp
from gateway.fix.writer import Body
from gateway.translate import fields
from gateway.translate.clearing.answers import business_day, open_day
from gateway.translate.seat import Seat
from gateway.translate.switchboard import Switchboard
from venue.clearing.commands import MarginCalled
from venue.clearing.house import ClearingHouse
from venue.clearing.records import CallKind
from venue.units import cash_text

_MARGIN_DEFICIENCY: Final = 3  # CollAsgnReason (895)


class MarginCalls:
    def __init__(self, board: Switchboard, house: ClearingHouse) -> None:
        self._board = board
        self._house = house
        self._daily: dict[str, MarginCalled] = {}  # each waits for its firm's statement, which comes in the same step
        board.on(MarginCalled, self._called)

    def take_daily(self, firm: str) -> MarginCalled | None:
        return self._daily.pop(firm, None)

    def send(self, seat: Seat, call: MarginCalled, day: date, call_id: str) -> None:
        is_daily = call.kind is CallKind.DAILY
        body: Body = {
            **business_day(seat, day, is_final=is_daily),
            Tag.COLL_REQ_ID: call_id,
            Tag.COLL_ASGN_REASON: _MARGIN_DEFICIENCY,
            Tag.TRANSACT_TIME: self._board.transact_time(),
            Tag.EXPIRE_TIME: timestamp(call.due),
            Tag.NO_PARTY_IDS: fields.parties(call.to.firm, fields.EXECUTING_FIRM),
            Tag.CURRENCY: self._house.day.market.rules.currency,
            Tag.MARGIN_EXCESS: cash_text(-call.amount),
            Tag.TEXT: "" if is_daily else str(call.kind),
        }
        seat.session.write(MsgType.COLLATERAL_REQUEST, body)

    def _called(self, call: MarginCalled) -> None:
        if call.kind is CallKind.DAILY:
            self._daily[call.to.firm] = call
            return
        day = open_day(self._house)
        call_id = f"{call.to.firm}-{day:%Y%m%d}-{self._board.serial()}"
        for seat in self._board.audience(call.to):
            self.send(seat, call, day, call_id)
