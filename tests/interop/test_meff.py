"""MEFF's messages, from real QuickFIX. The tests share a venue, and the last one ends its day."""

import pytest

from tests.gateway.translate.clearing.asking import (
    FUTURE,
    OPTION,
    allocate,
    amounts,
    answer,
    collateral,
    define,
    end_day,
    held,
    maintain,
    margin,
    positions,
    quantities,
    trade,
    withdraw,
)
from tests.gateway.translate.clearing.test_cleared_members import (
    CANCEL,
    LIMIT,
    SUSPENSION,
    act,
    assign,
    controls,
    limit_entry,
    limits,
)
from tests.gateway.translate.clearing.test_cleared_members import define as define_limit
from tests.support.member import party

SAMPLE = "meff"
SESSIONS = ["ALBA", "BRIO", "CIMA", "NOVA", "NOVACOPY", "NOVAFEED"]


def test_series_are_listed_and_defined_on_request(members):
    nova, feed = members("NOVA NOVAFEED")
    feed.send("x", "320=L|559=4")
    assert {FUTURE, OPTION, "SBASE-2027", "OB36"} <= {each for part in feed.drain("35=y") for each in part.all(55)}
    assert "323=1|202=24.37" in define(nova, "167=OPT|541=20270128|201=0|202=24.37|711=1|311=VELA")
    days = "864=2|865=99|866=20270601|868=FIRST_DELIVERY|865=99|866=20270630|868=LAST_DELIVERY"
    assert "55=SPEAK-2027M06" in define(nova, f"461=STXXXX|762=PEAK|{days}|711=1|311=POWER")
    assert "323=5" in define(nova, "167=FUT|541=20270116|711=1|311=VELA")


def test_a_trade_is_given_up_and_its_position_moved(members):
    alba, brio, cima = members("ALBA BRIO CIMA")
    fill = trade(alba, cima, 10, 12000, "FMIXF7")
    assert "87=0" in withdraw(cima, fill, allocate(cima, fill, 1, taker="BRIO")[70])
    assert "87=1" in allocate(cima, fill, 11, taker="BRIO")
    allocate(cima, fill, 4, taker="BRIO")
    answer(brio, brio.expect("35=AS|53=4"), 0, "00003")
    cima.expect("35=AS|87=0")
    assert "722=3" in maintain(brio, 3, "FMIXF7", "703=TRF|704=1|539=1|524=00002|525=D|538=38", account="00003")
    assert held(brio, "FMIXF7", "00003") == (3, 0)


def test_a_margin_inquiry(members, initiator):
    if initiator.begin_string == "FIX.4.4":
        pytest.skip("FIX 4.4 has no MarginRequirementInquiry")
    alba, cima = members("ALBA CIMA")
    trade(alba, cima, 1, 24.6, "FVELAF7")
    assert [margin(cima, qualifier)[1][0][1638] for qualifier in (0, 1, 2)] == ["0", "1", "2"]
    assert "1640=4" in margin(cima, 3)[0]


def test_a_clearer_limits_and_suspends_its_member(members, initiator):
    (alba,) = members("ALBA")
    assert "905=1|900=20000" in assign(alba, LIMIT, "900=20000")
    assert "905=1" in assign(alba, SUSPENSION, "762=energy")
    assert [each[1] for each in controls(alba)] == ["limit", "suspended energy"]
    assert "905=3" in assign(alba, SUSPENSION, "762=financial", CANCEL)
    if initiator.begin_string != "FIX.4.4":
        assert "1762=0" in define_limit(alba, limit_entry(30000))
        assert limits(alba)["DUNA"] == ("1", "30000.00", "0.00")
        assert "2332=1" in act(alba, 2)


def test_a_day_ends_with_an_assignment_positions_and_a_margin_call(members, initiator):
    alba, nova, copy, feed = members("ALBA NOVA NOVACOPY NOVAFEED")
    feed.send("V", f"262=V|263=1|264=0|265=1|267=2|269=6|269=C|146=1|55={FUTURE}")
    assert "728=2" in positions(copy, more="263=1")[0]
    assert "728=3" in positions(nova, of=party("ALBA"))[0]
    trade(alba, nova, 2, 12000)
    trade(alba, nova, 5, 1.1, OPTION)
    assert "722=2" in maintain(nova, 1, OPTION, "703=EX|704=6")
    assert "722=0" in maintain(nova, 1, OPTION, "703=EX|704=3")
    assert "706=0" in positions(nova, kind=2)[1][0]
    end_day(initiator.venue, closes={"VELA": 25}, FIBXF7=12050)
    assert quantities(alba.expect("35=AW|732=25"))["AS"] == (0, 3)
    assert amounts(copy.expect(f"35=AP|325=Y|55={FUTURE}")) == {"FMTM": 2 * 50 * 10}
    call = nova.expect("35=AX|895=3")
    assert collateral(nova)[1][-1][899] == call[899]
    feed.expect("35=X|269=6|270=12050")
