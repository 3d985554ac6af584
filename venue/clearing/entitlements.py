"""What a corporate action does to the shares themselves: those that are pledged, and those that are to be delivered."""

from fractions import Fraction

from msgspec.structs import replace

from venue.clearing.apportion import scale
from venue.clearing.collateral import Collateral
from venue.clearing.deliveries import Deliveries
from venue.clearing.ledger import Ledger
from venue.common.units import CASH_SCALE, PRICE_SCALE
from venue.model.clearing.adjustments import Adjustment, CorporateAction
from venue.model.clearing.position import POSTPONED, Contract, Position


class Entitlements:
    def __init__(self, ledger: Ledger, collateral: Collateral, deliveries: Deliveries) -> None:
        self._ledger = ledger
        self._collateral = collateral
        self._deliveries = deliveries

    def adjust(self, action: CorporateAction, adjustment: Adjustment, price: int) -> None:
        """`price` is that of a new share. A buyer who is yet to get its shares has all that their holder gets."""
        code, into, (shares, cash) = action.underlying, action.acquirer or action.underlying, action.entitlement()
        self._collateral.exchange(code, into, shares, cash, price)
        for contract, positions in self._deliveries.pending(code).items():
            if contract.hold == POSTPONED:  # MEFF Contracts 4.8.2: the adjusted number of shares, for the same cash
                self._exchange(positions, replace(contract, symbol=into), 1 / adjustment.ratio, Fraction(0), price)
            else:
                self._exchange(positions, replace(contract, symbol=into), shares, cash, price)

    def pay_out(self, action: CorporateAction, offer: int, acquirer_price: int) -> None:
        """An offer that is mostly cash, or a delisting."""
        self._collateral.exchange(
            action.underlying, action.acquirer or action.underlying, *action.entitlement(), acquirer_price
        )
        for positions in self._deliveries.pending(action.underlying).values():
            self._deliveries.cash_out(positions, offer)

    def _exchange(self, positions: list[Position], new: Contract, shares: Fraction, cash: Fraction, price: int) -> None:
        """The cash for each share, and the worth of any part of one, come off what is paid for the delivery."""
        longs = scale({each.holder: each.long for each in positions}, *shares.as_integer_ratio())
        shorts = scale({each.holder: each.short for each in positions}, *shares.as_integer_ratio())
        worth, parts = (shares * price + cash).as_integer_ratio()  # of an old share
        nets = {each.holder: longs[each.holder] - shorts[each.holder] for each in positions}
        due = {each.holder: each.net * worth - nets[each.holder] * price * parts for each in positions}
        rebates = scale(due, CASH_SCALE, PRICE_SCALE * parts)
        self._deliveries.rename(positions[0].contract, new)
        for each in positions:
            holder, long_cost, short_cost, cost = each.holder, each.long_cost, each.short_cost, each.cost
            long_cost -= int(each.long * cash * CASH_SCALE / PRICE_SCALE)
            short_cost -= int(each.short * cash * CASH_SCALE / PRICE_SCALE)
            self._ledger.close(each)
            self._ledger.change(
                holder, new, long=longs[holder], short=shorts[holder], long_cost=long_cost, short_cost=short_cost,
                realised=cost - rebates[holder] - long_cost + short_cost,
            )  # fmt: skip
