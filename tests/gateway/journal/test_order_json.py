import msgspec
from hypothesis import given
from hypothesis import strategies as st

from gateway.journal.order_json import write_orders
from venue.common.side import Side
from venue.model.order import Order, OrderStatus, TimeInForce
from venue.model.special_terms import SpecialTerms

number, text = st.integers(-(10**7), 10**25), st.text(max_size=8) | st.text('a"\\\x7f\x1f', max_size=3)
orders = st.builds(
    Order,
    st.sampled_from(OrderStatus),
    *[st.integers(1, 2**53)] * 4,
    *[text] * 6,
    st.sampled_from(Side),
    *[number] * 5,
    st.sampled_from(TimeInForce),
    st.none() | st.dates(),
    number,
    text,
    text,
    st.none() | st.builds(SpecialTerms, text, st.booleans()),
    st.booleans(),
)


@given(st.lists(orders, min_size=1, max_size=3, unique_by=lambda order: order.number))
def test_orders_are_written_as_msgspec_writes_their_records(orders):
    assert write_orders(orders) == msgspec.json.encode({order.number: order.record() for order in orders})
