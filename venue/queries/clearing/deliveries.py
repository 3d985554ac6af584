"""Deliveries of shares and bonds, the bonds that sellers have chosen, and the deliveries that have failed."""

from datetime import date
from typing import NamedTuple

from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.market.context import VenueContext
from venue.model.clearing.position import Contract, Holder, Position
from venue.queries.clearing.paging import EVERY_ROW, Paged, paged
from venue.reference.underlying import Group


class NetDelivery(NamedTuple):
    holder: Holder
    contract: Contract
    side: Side | None  # None where only cash is left
    quantity: int
    cash: int  # positive where the member receives it


class ChosenBond(NamedTuple):
    holder: Holder
    future: str
    bond: str
    contracts: int


class FailedDelivery(NamedTuple):
    id: str
    holder: Holder
    contract: Contract
    side: Side
    quantity: int
    charged_until: date
    buy_in_from: date


class DeliveryQueries:
    def __init__(self, context: VenueContext, house: ClearingHouse) -> None:
        self._listings = context.listings
        self._house = house
        self._ledger = house.ledger

    def pending(self, rows: slice = EVERY_ROW) -> Paged[NetDelivery]:
        """Each account's, the earliest first."""
        securities = filter(self._is_security, self._ledger.symbols())
        found = [each for symbol in securities for each in self._ledger.in_symbol(symbol) if each.net or each.cost]
        return paged(sorted(found, key=lambda each: each.contract.value_date or date.max), rows, _net_delivery)

    def value_dates(self, holder: Holder, symbol: str, series: str = "") -> list[date]:
        """On which the account is to settle a bond or a share; or only the shares that come from one series."""
        held = (each.contract for each in self._ledger.in_symbol(symbol) if each.holder == holder and each.is_open)
        return sorted({each.value_date for each in held if each.value_date and series in ("", each.series)})

    def due_today(self, holder: Holder, symbol: str, side: Side, group: Group | None, series: str) -> Contract:
        """The delivery that a report of a fail means. The group and the series are needed only to choose."""
        due = [
            each.contract
            for each in self._ledger.in_symbol(symbol)
            if (each.holder, each.contract.value_date, each.contract.hold) == (holder, self._house.day.today, "")
            and side.sign * each.net > 0
            and group in (None, each.contract.group)
            and series in ("", each.contract.series)
        ]
        if not due:
            what = f"{symbol} from {series}" if series else symbol
            raise Refusal(Reason.NOT_FOUND, f"that account has no {what} to {side} with today's value")
        if len({each.group for each in due}) > 1:
            raise Refusal(Reason.OTHER, f"the account settles {symbol} today in more than one group: name the group")
        if due[1:] and all(each.series for each in due):
            choices = ", ".join(each.series for each in due[:20])
            raise Refusal(Reason.OTHER, f"name the series that the shares come from: one of {choices}")
        return min(due, key=lambda each: each.series)  # the first release kept no series

    def notices(self) -> list[ChosenBond]:
        """Of the sellers of a bond future. Their other contracts deliver the cheapest."""
        found = []
        for key, chosen in sorted(self._house.bond_delivery.notices.rows.items()):
            member, account, future = key.split(" ", 2)
            holder = Holder(member, account)
            found += [ChosenBond(holder, future, bond, count) for bond, count in sorted(chosen.items()) if count]
        return found

    def notified(self, holder: Holder, future: str, bond: str) -> int:
        """For how many contracts the account has chosen that bond."""
        return self._house.bond_delivery.chosen(holder, future).get(bond, 0)

    def fails(self) -> list[FailedDelivery]:
        deliveries = self._house.deliveries
        return [
            FailedDelivery(
                id=fail.id,
                holder=fail.holder,
                contract=fail.contract,
                side=fail.side,
                quantity=abs(self._ledger.get(fail.holder, fail.contract).net),
                charged_until=fail.charged_until,
                buy_in_from=deliveries.buy_in_from(fail),
            )
            for fail in deliveries.fails.rows.values()
        ]

    def doubt_about_buy_in(self, fail_id: str, price: int) -> str:
        fail = self._house.deliveries.fails.rows.get(fail_id)
        return self._house.doubts.about(fail.contract.symbol, price) if fail else ""

    def _is_security(self, symbol: str) -> bool:
        """Shares have no listing."""
        listing = self._listings.by_symbol.get(symbol)
        return listing is None or not listing.instrument.is_derivative


def _net_delivery(position: Position) -> NetDelivery:
    side = None if not position.net else Side.BUY if position.net > 0 else Side.SELL
    return NetDelivery(position.holder, position.contract, side, abs(position.net), -position.cost)
