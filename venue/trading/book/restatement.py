"""What a cancelled or corrected trade does to the orders behind it: their totals follow, and nothing rests again."""

from venue.common.side import Side
from venue.market.context import VenueContext
from venue.model.order import Change, Order, OrderStatus, TimeInForce
from venue.model.trade import Deal, Party, Trade
from venue.trading.book.average import par_turnover
from venue.trading.book.matching import Matching


def restate(context: VenueContext, matching: Matching, before: Deal, trade: Trade) -> None:
    quantity = 0 if trade.cancelled else trade.deal.quantity
    for side, party in trade.sides():
        order = context.history.order(party.order)
        if order is None or order.filled < before.quantity:  # or else rebuilt for another of its trades
            order = _archived(before, side, party)
        order = matching.blotter(party.session).live(order)
        undone = before.quantity - quantity
        if before.in_yield:
            others = (
                par_turnover(order, context.listings.by_symbol.get(before.symbol))
                - before.quantity * before.figures.price
            )
            order.par_turnover = (others if order.filled > before.quantity else 0) + quantity * trade.deal.figures.price
        order.filled -= undone
        order.turnover += quantity * trade.deal.price - before.quantity * before.price
        if order.status is OrderStatus.OPEN:
            order.quantity -= undone
        elif order.status is OrderStatus.FILLED and undone:
            order.status = OrderStatus.CANCELLED
        change = Change.TRADE_CANCELLED if trade.cancelled else Change.TRADE_CORRECTED
        matching.report(change, order, trade.deal, text=trade.reason)


def _archived(deal: Deal, side: Side, party: Party) -> Order:
    """An order that ended on an earlier day, as far as this trade knows it."""
    return Order(
        status=OrderStatus.FILLED,
        number=party.order,
        priority=party.order,
        history=1,
        entered_at=party.entered_at,
        session=party.session,
        entered_by=party.entered_by,
        member=party.member,
        account=party.account,
        client_id=party.client_id,
        symbol=deal.symbol,
        side=side,
        price=deal.price,
        quantity=deal.quantity,
        leaves=0,
        filled=deal.quantity,
        turnover=deal.quantity * deal.price,
        time_in_force=TimeInForce.DAY,
        return_address=party.return_address,
    )
