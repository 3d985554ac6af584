"""Multilateral net settlement (AIAF 17.4 b), and interest on late settlement (AIAF 56)."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from venue.common.side import Side
from venue.model.trade import Trade


class Net(NamedTuple):
    """Positive where the member receives."""

    member: str
    isin: str
    nominal: int
    cash: int


def net_positions(trades: Iterable[Trade], value_date: date) -> list[Net]:
    """Delivery against payment, by member and security. The second leg of a sell/buy-back counts on its own day."""
    totals: defaultdict[tuple[str, str], list[int]] = defaultdict(lambda: [0, 0])
    for trade in trades:
        deal = trade.deal
        legs = [(deal.value_date, 1, deal.figures.net)]
        if deal.buy_back:
            legs.append((deal.buy_back.end_date, -1, deal.buy_back.end_cash))
        for day, direction, cash in legs:
            for side, party in trade.sides() if day == value_date and not trade.cancelled else ():
                sign = direction if side is Side.BUY else -direction
                totals[party.member, deal.isin][0] += sign * deal.quantity
                totals[party.member, deal.isin][1] -= sign * cash
    return [Net(*key, nominal, cash) for key, (nominal, cash) in sorted(totals.items()) if nominal or cash]
