"""Enter an order, replace it and cancel it. Then buy from the book."""

import quickfix as fix
from session import connect, get, new_id


def buy(order_id: str, price: float) -> list[fix.FieldBase]:
    terms = [fix.Symbol("OB36"), fix.Side(fix.Side_BUY), fix.OrderQty(10_000), fix.OrdType(fix.OrdType_LIMIT)]
    return [fix.ClOrdID(order_id), *terms, fix.Price(price), fix.TransactTime()]


with connect(__doc__) as member:
    first, second, third, fourth = (new_id() for _ in range(4))

    member.send(fix.MsgType_NewOrderSingle, *buy(first, 91))
    member.expect(fix.MsgType_ExecutionReport, fix.ClOrdID(first), fix.ExecType(fix.ExecType_NEW))

    member.send(fix.MsgType_OrderCancelReplaceRequest, fix.OrigClOrdID(first), *buy(second, 92))
    member.expect(fix.MsgType_ExecutionReport, fix.ClOrdID(second), fix.ExecType(fix.ExecType_REPLACED))

    named = [fix.OrigClOrdID(second), fix.Symbol("OB36"), fix.Side(fix.Side_BUY)]
    member.send(fix.MsgType_OrderCancelRequest, fix.ClOrdID(third), *named, fix.TransactTime())
    member.expect(fix.MsgType_ExecutionReport, fix.ClOrdID(third), fix.ExecType(fix.ExecType_CANCELED))

    # The limit is above the best offer, so the order trades at the offer's price.
    member.send(fix.MsgType_NewOrderSingle, *buy(fourth, 105))
    fill = member.expect(fix.MsgType_ExecutionReport, fix.ClOrdID(fourth), fix.ExecType(fix.ExecType_TRADE))
    print(f"Trade {get(fill, 527)}: bought {get(fill, 32)} at {get(fill, 31)}, for {get(fill, 118)} on {get(fill, 64)}")
