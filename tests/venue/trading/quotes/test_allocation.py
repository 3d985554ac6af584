from collections import Counter
from datetime import date

from hypothesis import given
from hypothesis import strategies as st

from tests.venue.support import bond
from tests.venue.trading.quotes.support import maker, medip
from venue.trading.quotes.allocation import allocate

MAKERS = ("ALBA", "BRIO", "EBRO", "GAIA", "HAYA", "ISLA")
SECURITIES = ("L1", "L2", "L3")


def market(clock):
    return medip(*map(maker, MAKERS), *(bond(symbol, category="liquid") for symbol in SECURITIES), clock=clock)


def obliged(bench, firm):
    return {row.symbol for row in bench.venue.trading.obligations.compliance(member=firm)} - {"BOND"}


@given(st.integers(1, 25), st.lists(st.integers(1, 12), min_size=1, max_size=5), st.dates())
def test_each_security_has_four_makers_and_each_maker_a_security_of_every_bucket(count, sizes, month):
    makers = [f"M{n}" for n in range(count)]
    buckets = [[f"{index}.{n}" for n in range(size)] for index, size in enumerate(sizes)]
    allocated = allocate(makers, buckets, 4, month)
    quoters = Counter(security for securities in allocated.values() for security in set(securities))
    for bucket in buckets:
        assert min(quoters[security] for security in bucket) >= min(4, count)
        loads = [len(set(bucket) & set(allocated[maker])) for maker in makers]
        assert min(loads) >= 1 and max(loads) - min(loads) <= 1


def test_next_months_securities_rotate_and_each_maker_alone_hears_its_own_five_days_ahead():
    bench = market("2026-12-14T10:00")
    assert obliged(bench, "ALBA") == set()  # a first allocation has two days' notice
    bench.move_to("2026-12-16T08:00")
    december = {firm: obliged(bench, firm) for firm in MAKERS}
    assert {len(securities) for securities in december.values()} == {2}
    bench.restart("2026-12-24T07:59")
    assert "2027-01" not in bench.news("ALBA")
    bench.move_to("2026-12-24T08:00")  # 24, 28, 29, 30 and 31 December come before 4 January
    heard = {firm: bench.news(firm) for firm in MAKERS}
    assert not bench.news("CIMA") and obliged(bench, "ALBA") == december["ALBA"]
    bench.restart("2027-01-04T08:00")
    january = {firm: obliged(bench, firm) for firm in MAKERS}
    assert january != december
    for firm in MAKERS:
        assert {word for word in heard[firm].split() if word in SECURITIES + MAKERS} == january[firm]


def test_a_security_that_is_listed_during_the_month_binds_its_makers_after_five_days():
    bench = market("2026-12-01T10:00")
    bench.move_to("2026-12-07T10:00")
    before = obliged(bench, "ALBA")
    bench.reconfigure(bond("L4", category="liquid"))
    assert f"From {date(2026, 12, 14)}" in bench.news("ALBA")
    bench.restart("2026-12-11T10:00")
    assert obliged(bench, "ALBA") == before
    bench.move_to("2026-12-14T10:00")
    assert sum("L4" in obliged(bench, firm) for firm in MAKERS) >= 4


def test_a_maker_may_quote_a_security_that_is_allocated_to_others():
    bench = market("2026-12-14T10:00")
    bench.move_to("2026-12-16T10:00")
    (symbol,) = set(SECURITIES) - obliged(bench, "ALBA")
    bench.propose("ALBA", symbol=symbol)
    assert len(bench.listing(symbol).orders()) == 2
