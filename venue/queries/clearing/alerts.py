"""What is amiss at the clearing house. None of it grows with the number of positions, so it can be asked often."""

from datetime import date
from typing import NamedTuple

from venue.clearing.house import ClearingHouse
from venue.model.clearing.records import Payment, PaymentState
from venue.queries.clearing.end_of_day import EndOfDayQueries
from venue.queries.clearing.net_cash import NetCashQueries


class Amiss(NamedTuple):
    overdue_calls: list[str]  # this and the next by member
    open_defaults: list[str]
    waiting_expiries: list[str]  # by symbol
    waiting_actions: list[str]  # by underlying
    open_fails: int
    overdue_from_members: list[Payment]
    overdue_to_members: list[Payment]
    failed_payments: list[Payment]


class AlertQueries:
    def __init__(self, house: ClearingHouse, end_of_day: EndOfDayQueries, net_cash: NetCashQueries) -> None:
        self._house = house
        self._end_of_day = end_of_day
        self._net_cash = net_cash

    def amiss(self) -> Amiss:
        house, ended, unpaid = self._house, self._end_of_day.last_day(), self._net_cash.open()
        applied_up_to = house.day.market.calendar.add(ended, 1) if ended else date.min
        actions = house.corporate_actions.pending.rows.values()
        overdue = [each for each in unpaid if each.state is PaymentState.OVERDUE]
        return Amiss(
            overdue_calls=house.calls.overdue_members(),
            open_defaults=sorted(filter(house.members.has_open_default, house.members.defaults.rows)),
            waiting_expiries=[each.symbol for each in self._end_of_day.expiring() if each.is_overdue],
            waiting_actions=sorted(each.underlying for each in actions if each.effective <= applied_up_to),
            open_fails=len(house.deliveries.fails.rows),
            overdue_from_members=[each for each in overdue if each.amount < 0],
            overdue_to_members=[each for each in overdue if each.amount > 0],
            failed_payments=[each for each in unpaid if each.state is PaymentState.FAILED],
        )
