import random
from collections import Counter

from tests.venue.support import Bench, encode, px, trader
from venue.common.refusal import Refusal
from venue.model.rfq import Decline, Withdraw
from venue.model.supervision import CancelOnDisconnect, Halt, KillSwitch, Resume
from venue.model.trade import Executed

DESTINATIONS = ["BRIO", "CIMA", "DUNA"]


def race(rng):
    """Everyone acts on ids that may be stale. `offers` is what the test itself knows to be live, by destination."""
    bench, offers, quotes, outcomes = Bench(), {}, [], Counter()
    request = bench.request("ALBA", *DESTINATIONS)
    for _ in range(40):
        firm, price, roll = rng.choice(DESTINATIONS), rng.choice((99, 100, 101, 102, 120)), rng.random()
        dealer, initiator = rng.choice((firm, f"{firm}/2")), rng.choice(("ALBA", "ALBA/2"))
        quoter, quote = rng.choice(quotes[-4:] or [(firm, "none")])
        bench.events = []
        try:
            if roll < 0.35:
                quotes.append((firm, bench.quote(dealer, request, price, own_id="own")))
                offers[firm] = quotes[-1][1], px(price)
            elif roll < 0.55:
                bench.counter(initiator, quote, price)
                offers[quoter] = request, px(price)
            elif roll < 0.75:
                session, seller, taken = (initiator, quoter, quote) if roll < 0.62 else (dealer, firm, request)
                trade = bench.accept(session, taken)
                assert (taken, trade.deal.price) == offers[seller] and trade.seller.member == seller
                outcomes[f"trade on a {'counter' if taken == request else 'quote'}"] += 1
            elif roll < 0.82:
                bench.do(rng.choice((Withdraw(trader(dealer), "own"), Decline(trader(dealer), request))))
                offers.pop(firm, None)
            elif roll < 0.83:
                bench.do(rng.choice((Withdraw(trader(initiator), request), KillSwitch("ALBA"))))
                offers.clear()
            elif roll < 0.93:
                bench.do(rng.choice((CancelOnDisconnect(dealer), Halt("BOND"), *[Resume("BOND")] * 3)))
            else:
                before = bench.state()
                bench.restart()
                assert bench.state() == before
        except Refusal:  # the bench has checked that it changed nothing
            outcomes["refusal"] += 1
        outcomes["fill"] += len(bench.told(Executed))
        for listener in DESTINATIONS:
            heard = encode(bench.heard_by(listener)).decode()
            assert not any(rival in heard for rival in DESTINATIONS if rival != listener)
    assert len(bench.trades) <= 1 and outcomes["fill"] == 2 * len(bench.trades)
    return outcomes


def test_however_actions_race_a_request_trades_at_most_once_and_a_refusal_changes_nothing():
    outcomes = sum((race(random.Random(seed)) for seed in range(200)), Counter())
    assert min(outcomes[kind] for kind in ("trade on a quote", "trade on a counter", "refusal")) > 20
