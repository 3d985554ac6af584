"""ALBA clears EBRO and DUNA's account 00001, and BRIO clears DUNA's 00002."""

from tests.gateway.translate.clearing.asking import FUTURE, allocate, answer, trade
from tests.support.member import party
from venue.common.units import PRICE_SCALE
from venue.model.amendment import CancelTrade, CorrectTrade


def parties(report):
    return list(zip(report.all(448), report.all(452), strict=True))


def test_a_clearer_follows_its_members_trade_and_learns_nothing_of_the_other_side(with_copies):
    alba, copy, other_copy, duna, nova = with_copies.log_on("ALBA", "ALBACOPY", "BRIOCOPY", "DUNA", "NOVA")
    number = trade(nova, duna, 3, 12000)[527]
    with_copies.execute(CorrectTrade(int(number), "a slip", price=12001 * PRICE_SCALE))
    with_copies.execute(CancelTrade(int(number), "an error"))
    reports = copy.drain("35=AE")
    assert [(each[571], each[572], each[150], each[31]) for each in reports] == [
        (f"C{number}B.0", None, "F", "12000"),
        (f"C{number}B.1", f"C{number}B.0", "G", "12001"),
        (f"C{number}B.2", f"C{number}B.1", "H", "12001"),
    ]
    for report in reports:
        assert f"527={number}|55={FUTURE}|32=3|552=1|54=1|1=00001" in report
        assert parties(report) == [("DUNA", "1"), ("ALBA", "4")]
    assert alba.drain("35=AE") == other_copy.drain("35=AE") == []


def test_a_clearer_that_is_a_party_or_clears_both_sides_gets_each_side_under_its_own_ids(with_copies):
    alba, copy, duna, ebro = with_copies.log_on("ALBA", "ALBACOPY", "DUNA", "EBRO")
    first, second = trade(alba, duna, 1, 12000)[527], trade(ebro, duna, 1, 12000)[527]
    assert sorted((each[571], each[17], each[448]) for each in copy.drain("35=AE")) == [
        (f"C{first}B.0", f"T{first}B", "DUNA"),
        (f"C{second}B.0", f"T{second}B", "DUNA"),
        (f"C{second}S.0", f"T{second}S", "EBRO"),
        (f"T{first}.0", f"T{first}S", "ALBA"),
    ]


def test_a_clearer_looks_up_a_members_trades_only_by_naming_both_firms(market):
    alba, brio, cima, duna, nova = market.log_on("ALBA", "BRIO", "CIMA", "DUNA", "NOVA")
    own, clients = trade(nova, duna, 1, 12000)[527], trade(nova, duna, 2, 12000, bought_in="00002")[527]

    def found(member, *named):
        member.send("AD", f"568=D|569=0|453={len(named)}|{'|'.join(named)}")
        ack, *reports = member.drain("568=D")
        return ack[58] or [(each[571], each[570], parties(each)) for each in reports]

    assert found(alba, party("DUNA"), party("ALBA", 4)) == [(f"C{own}B.0", "Y", [("DUNA", "1"), ("ALBA", "4")])]
    assert found(brio, party("DUNA"), party("BRIO", 4)) == [(f"C{clients}B.0", "Y", [("DUNA", "1"), ("BRIO", "4")])]
    assert found(alba, party("DUNA")) == found(alba, party("ALBA", 4)) == []
    assert found(cima, party("DUNA"), party("CIMA", 4)) == found(alba, party("NOVA"), party("ALBA", 4)) == []
    assert "does not learn" in found(alba, party("DUNA"), party("ALBA", 4), party("NOVA", 17))


def test_each_clearer_hears_only_of_its_own_end_of_a_give_up(with_copies):
    givers, takers, duna, ebro, nova = with_copies.log_on("ALBACOPY", "BRIOCOPY", "DUNA", "EBRO", "NOVA")
    allocate(ebro, trade(nova, ebro, 5, 12000), 2, taker="DUNA")
    answer(duna, duna.expect("35=AS|58=offered"), 0, "00002")
    gone, come = givers.expect("35=AS|87=0|53=2|54=1"), takers.expect("35=AS|87=0|53=2|54=1")
    assert (parties(gone), gone[79], gone[539]) == ([("EBRO", "1"), ("00001", "38"), ("ALBA", "4")], "NONE", None)
    assert (parties(come), come[79], come[524]) == ([("BRIO", "4")], "00002", "DUNA")
