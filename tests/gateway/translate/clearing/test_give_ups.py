import pytest

from tests.gateway.translate.clearing.asking import FUTURE, allocate, answer, end_day, held, trade, withdraw
from tests.support.member import Reply


@pytest.fixture
def bought(market):
    """NOVA, its fill of 10, and BRIO, which has no position."""
    alba, brio, nova = market.log_on("ALBA", "BRIO", "NOVA")
    return nova, trade(alba, nova, 10, 12000), brio


def test_a_trade_moves_to_an_own_account_at_once(bought):
    nova, fill, _ = bought
    ack = allocate(nova, fill, 4, "00002", named_by=17)
    assert "87=0" in ack
    nova.expect(f"35=AS|70={ack[70]}|87=0|58=taken|79=00002|80=4|527={fill[527]}")
    assert (held(nova, FUTURE), held(nova, FUTURE, "00002")) == ((6, 0), (4, 0))


def test_a_give_up_waits_through_a_restart_and_neither_side_learns_the_others_account(market, bought):
    nova, fill, brio = bought
    ack = allocate(nova, fill, 4, taker="BRIO")
    offer = brio.expect(f"35=AS|87=3|58=offered|55={FUTURE}|54=1|53=4|6=12000|79=NONE")
    assert ("87=3" in ack, offer.all(448), offer[70]) == (True, ["NOVA"], offer[755])
    market.restart()
    brio, cima, nova, copy = market.log_on("BRIO", "CIMA", "NOVA", "NOVACOPY")
    for stranger in (cima, nova):
        answer(stranger, offer, 0)
        assert "waits for your answer" in stranger.expect(f"35=j|379={offer[755]}")[58]
    answer(brio, offer, 0, "00003")
    brio.expect("35=AS|87=0|58=taken|79=00003")
    for member in (nova, copy):
        member.expect(f"35=AS|70={ack[70]}|793={offer[755]}|87=0|79=NONE|524=BRIO")
    assert (held(nova, FUTURE), held(brio, FUTURE, "00003"), cima.drain()) == ((6, 0), (4, 0), [])


def test_a_give_up_is_declined_withdrawn_or_lapses(market, bought):
    nova, fill, brio = bought
    _, withdrawn, _ = (allocate(nova, fill, count, taker="BRIO") for count in (1, 2, 3))
    answer(brio, brio.expect("35=AS|53=1"), 1)
    nova.expect("35=AS|58=declined")
    assert "87=1|88=10" in withdraw(brio, fill, withdrawn[70])
    assert "87=0" in withdraw(nova, fill, withdrawn[70])
    end_day(market)
    told = [(each[53], each[71], each[58]) for each in brio.drain("35=AS|87=1")]
    assert told == [("1", "0", "declined"), ("2", "2", "withdrawn"), ("3", "2", "lapsed")]
    assert held(nova, FUTURE) == (10, 0)


def test_an_engine_that_acknowledges_every_report_changes_nothing(bought):
    nova, fill, brio = bought
    allocate(nova, fill, 4, taker="BRIO")
    answer(nova, nova.expect("35=AS"), 0)
    offer = brio.expect("35=AS")
    answer(brio, offer, 3)
    assert nova.drain() == brio.drain() == []
    answer(brio, offer, 0)
    answer(brio, brio.expect("35=AS|58=taken"), 0)
    assert (brio.drain(), held(brio, FUTURE)) == ([], (4, 0))


@pytest.mark.parametrize(
    ("changed", "quantity", "to", "code", "words"),
    [
        ({}, 11, ("00002", ""), 1, "10 of trade"),
        ({}, 1, ("00009", ""), 0, "00009"),
        ({}, 1, ("00001", ""), 0, "another account"),
        ({}, 1, ("NONE", "NOBODY"), 7, "NOBODY"),
        ({54: "2"}, 1, ("00002", ""), 10, "in which you sell"),
        ({55: "FMIXF7"}, 1, ("00002", ""), 10, f"is in {FUTURE}"),
        ({527: "x"}, 1, ("00002", ""), 10, "527"),
    ],
)
def test_a_refused_allocation_names_its_cause(bought, changed, quantity, to, code, words):
    nova, fill, _ = bought
    ack = allocate(nova, Reply([*changed.items(), *fill.fields]), quantity, *to)
    assert f"87=1|88={code}" in ack
    assert words in ack[58]


def test_another_firms_trade_is_as_unknown_as_one_that_does_not_exist(bought):
    _, fill, brio = bought
    ack = allocate(brio, Reply([(55, "FMIXF7"), *fill.fields]), 1, "00002")
    assert ack[58] == f"you have no cleared trade {fill[527]} in which you buy"
