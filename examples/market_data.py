"""Keep a copy of one book, from a snapshot and its first few refreshes."""

import quickfix as fix
from session import connect, entries, entry, get, new_id

REFRESHES = 2

book: dict[str, dict[float, str]] = {fix.MDEntryType_BID: {}, fix.MDEntryType_OFFER: {}}  # sizes, by side and price


def apply(message: fix.Message) -> None:
    for level in entries(message, 268):
        side, price = book[get(level, 269)], float(get(level, 270))
        if get(level, 279) == fix.MDUpdateAction_DELETE:
            del side[price]
        else:
            side[price] = get(level, 271)
    bids, offers = book.values()
    print(f"Best bid {max(bids, default=None)}, best offer {min(offers, default=None)}")


with connect(__doc__) as member:
    member.send(
        fix.MsgType_MarketDataRequest,
        fix.MDReqID(new_id()),
        fix.SubscriptionRequestType("1"),  # a snapshot, then updates
        fix.MarketDepth(0),
        fix.MDUpdateType(fix.MDUpdateType_INCREMENTAL_REFRESH),
        *(entry(fix.NoMDEntryTypes(), fix.MDEntryType(side)) for side in book),
        entry(fix.NoRelatedSym(), fix.Symbol("OB36")),
    )
    apply(member.expect(fix.MsgType_MarketDataSnapshotFullRefresh))
    for _ in range(REFRESHES):
        apply(member.expect(fix.MsgType_MarketDataIncrementalRefresh))
