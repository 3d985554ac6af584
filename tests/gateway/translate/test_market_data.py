import random
from decimal import Decimal

import pytest

from tests.gateway.translate.dialogues import ILLIQUID, never_read, report, watch
from tests.support.member import BUY, SELL, cross, serial
from venue.model.amendment import CancelTrade

STATISTICS = "2578B"  # last trade, close, high, low and volume


def levels(snapshot):
    return {(entry[269], entry[270]): (entry[271], entry[346]) for entry in snapshot.entries(269) if entry[269] in "01"}


def follow(book, update):
    """Applies a refresh, and holds each action to its meaning."""
    for entry in update.entries(279):
        if entry[269] in "01":
            key = entry[269], entry[270]
            assert (key in book) == (entry[279] != "0"), entry
            book[key] = entry[271], entry[346]
            if entry[279] == "2":
                del book[key]


def figures(snapshot):
    return {entry[269]: entry[270] or entry[271] for entry in snapshot.entries(269)}


def send_random_flow(rng, member, symbol, middle, known):
    """A burst without waiting for answers, so that one turn holds several changes to a level."""
    for _ in range(30):
        side, roll, own_id = rng.choice((BUY, SELL)), rng.random(), f"F{next(serial)}"
        if roll < 0.35 and known:
            previous, side = known.pop(rng.randrange(len(known)))
        away = Decimal(rng.randint(-4, 30)) / 100 * (-1 if (side == BUY) == (middle == 100) else 1)
        names, terms = (
            f"11={own_id}|55={symbol}|54={side}|60=<now>",
            f"38={rng.randint(1, 9)}000|40=2|44={middle + away}",
        )
        if roll >= 0.35 or not known:
            member.send("D", f"{names}|{terms}|59={rng.choice('00003')}")
        elif roll < 0.2:
            member.send("G", f"41={previous}|{names}|{terms}")
        else:
            member.send("F", f"41={previous}|{names}")
        known.append((own_id, side))


@pytest.mark.parametrize(("symbol", "middle"), [("OB36", 100), ("LT0927", Decimal("2.45"))])
def test_a_snapshot_and_its_refreshes_always_rebuild_the_book(market, symbol, middle):
    rng, books, orders, traded = random.Random(7), {}, {}, 0
    alba, brio, *watchers = market.log_on("ALBA", "BRIO", "NOVAFEED", "DUNA")
    known = {alba: [], brio: []}
    tape = watch(watchers[0], symbol, types="2")[262]
    for turn in range(12):
        send_random_flow(rng, alba, symbol, middle, known[alba])
        watcher, depth = rng.choice(watchers), (1, 5, 0, 3)[turn % 4]
        snapshot = watch(watcher, symbol, depth, "01")  # it joins while the burst is on its way
        books[snapshot[262]] = depth or 20, levels(snapshot)
        send_random_flow(rng, brio, symbol, middle, known[brio])
        for told in alba.drain() + brio.drain() + alba.drain():
            if told[35] == "8" and told[150] != "8":
                orders[told[37]] = "01"[told[54] == str(SELL)], told[44], int(told[151])
                traded += int(told[32] or 0)
        for update in watchers[0].drain("35=X") + watchers[1].drain("35=X"):
            if update[262] == tape:
                traded -= 2 * sum(int(entry[271]) for entry in update.entries(279))
            else:
                follow(books[update[262]][1], update)
        assert traded == 0
        for depth, book in books.values():
            assert book == expected_book(orders, depth, in_yield=middle != 100)
    assert list(levels(watch(alba, symbol, 99)).items()) == list(expected_book(orders, 20, middle != 100).items())
    assert len(expected_book(orders, 99, middle != 100)) > 40 and never_read(watchers[0], "ALBA", "BRIO")


def expected_book(orders, depth, in_yield):
    """From what the members were told about their own orders, best first."""
    book = {}
    for side in "01":
        sizes = {}
        for its_side, price, leaves in orders.values():
            if its_side == side and leaves:
                sizes.setdefault(price, []).append(leaves)
        for price in sorted(sizes, key=Decimal, reverse=(side == "0") != in_yield)[:depth]:
            book[side, price] = str(sum(sizes[price])), str(len(sizes[price]))
    return book


def test_a_subscriber_may_ask_for_whole_snapshots_and_may_leave(market):
    alba, feed = market.log_on("ALBA", "NOVAFEED")
    own_id = watch(feed, more="265=0")[262]
    alba.order(BUY, 1000, 99)
    assert [levels(snapshot) for snapshot in feed.drain("35=W")] == [{("0", "99"): ("1000", "1")}]
    feed.send("V", f"262={own_id}|263=2|264=0|267=1|269=0|146=1|55=OB36")
    feed.drain()
    alba.order(BUY, 1000, 98)
    assert not feed.drain()


def test_each_refused_subscription_has_its_code(configured):
    configured.add_settings("[limits]\nsubscriptions = 1")
    configured.start()
    feed = configured.log_on("NOVAFEED")
    for code, terms in ((0, {"symbol": "NONE"}), (5, {"depth": -1}), (7, {"more": "265=1|266=N"}), (8, {"types": "4"})):
        refusal = watch(feed, **terms)
        assert f"35=Y|281={code}" in refusal and refusal[58], terms
    own_id = watch(feed)[262]
    assert "35=Y|281=2" in watch(feed, "BO29")
    feed.send("V", f"262={own_id}|263=1|264=0|267=1|269=0|146=1|55=OB36")
    feed.expect("35=Y|281=1")
    feed.log_out()
    assert "35=W" in watch(configured.log_on("NOVAFEED"), "BO29")


def test_the_days_figures_follow_trades_cancellations_and_the_close(market):
    alba, brio, feed = market.log_on("ALBA", "BRIO", "NOVAFEED")
    watch(feed, types=STATISTICS)
    *_, last = (cross(alba, brio, 1000, price) for price in (99, 101, 102))
    market.execute(CancelTrade(int(last[527]), "in error"))
    feed.expect(f"35=X|279=2|269=2|278={last[527]}")
    assert figures(watch(feed, types=STATISTICS)) == {"2": "101", "5": "100", "7": "101", "8": "99", "B": "2000"}
    market.move_clock("2026-12-21T17:30")
    feed.expect("35=X|279=1|269=5|270=101")


def test_a_subscriber_that_joins_after_midnight_is_not_told_to_delete_what_it_never_had(configured):
    configured.edit("sessions", "NOVAFEED", reset="never")
    configured.start()
    watch(configured.log_on("NOVAFEED"), types="7")
    cross(*configured.log_on("ALBA", "BRIO"), 1000, 100)
    configured.move_clock("2026-12-22T08:00")
    early = configured.log_on("CIMA")
    assert "268=0" in watch(early, types="7")
    configured.move_clock("2026-12-22T09:00")
    assert not early.drain()


def test_a_deferred_trade_shows_in_no_snapshot_until_its_price_and_then_its_volume_are_released(market, version):
    faro, feed = market.log_on("FARO", "NOVAFEED")
    before = figures(watch(feed, ILLIQUID, types=STATISTICS))
    report(faro, "ALBA", "BRIO", "856=0|852=N" if version == "FIX.4.4" else "856=0|1390=2", 700_000, 102.25)
    assert "852=N" in faro.expect("35=AE|573=0") and not feed.drain()
    assert before == {"5": "101.43"}
    for day, actions, volume, close in (
        ("2026-12-23", ["0", "1"], None, "101.43"),
        ("2027-01-18", ["1"], "700000", "102.25"),
    ):
        market.restart(f"{day}T17:00")
        feed = market.log_on("NOVAFEED")
        assert figures(watch(feed, ILLIQUID, types=STATISTICS)) == {"5": close}
        market.move_clock(f"{day}T17:30")
        (update,) = feed.drain()
        assert (update.all(279), update[270], update[271], "ILQD" in update[58]) == (actions, "102.25", volume, True)
