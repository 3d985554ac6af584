"""The sample scans IBEX 35 by 10%, so a future at 12,000 needs 12,000 × 10 × 10% = 12,000 euros of margin."""

import pytest

from tests.gateway.translate.clearing.asking import MONDAY, collateral, end_day, is_fixt, margin, trade
from tests.support.member import party
from venue.model.clearing.commands import CallMargin, DemandGuarantee, MoveCollateral, PaymentEntry, RecordPayments
from venue.model.clearing.records import CollateralAccount, Purpose
from venue.reference.underlying import Group

FUND = 250_000  # the least contribution to the financial group's default fund
ONLY_FIXT = pytest.mark.parametrize("version", ["FIX.5.0SP2"])


def deposit(venue, euros, member="NOVA", account="00001"):
    venue.execute(MoveCollateral(CollateralAccount(member, Purpose.POSITION, Group.FINANCIAL, account), euros * 100))


def cover(reports):
    return {report[58]: tuple(float(report[tag]) for tag in (901, 900, 899)) for report in reports}


def margin_amounts(report):
    return {int(entry[1644]): float(entry[1645]) for entry in report.entries(1645)}


def test_what_is_required_held_and_called(market):
    alba, brio, nova, copy, feed = market.log_on("ALBA", "BRIO", "NOVA", "NOVACOPY", "NOVAFEED")
    trade(alba, nova, 2, 12000)
    deposit(market, 10_000)
    end_day(market, FIBXF7=12000)
    call = 24_000 - 10_000 + FUND
    for member in (nova, copy):  # due at 10:00 in Madrid
        member.expect(f"35=AX|895=3|899=-{call}|15=EUR|715={MONDAY}|126=20261222-09:00:00.000")
        member.expect("35=B|148=End of day")
    assert brio.drain("35=AX") == feed.drain() == []

    ack, reports = collateral(copy)
    assert "945=0|911=3" in ack
    stated = {
        "default-fund financial": (FUND, 0, -FUND),
        "position financial": (24_000, 10_000, -14_000),
        "call": (call, 0, -call),
    }
    assert cover(reports) == stated
    assert [(report[910], report[912]) for report in reports] == [("0", "N"), ("1", "N"), ("0", "Y")]
    assert "1=00001|311=EUR|879=10000" in reports[1]

    deposit(market, 20_000)
    now = {"position financial": (24_000, 30_000, 6_000), "call": (FUND, 0, -FUND)}
    assert cover(collateral(nova)[1]) == stated | now
    market.restart("2026-12-22T09:30")
    assert cover(collateral(market.log_on("NOVA"), f"715={MONDAY}")[1]) == stated


def test_each_call_comes_with_its_own_amount_and_deadline(market):
    alba, nova, copy = market.log_on("ALBA", "NOVA", "NOVACOPY")
    trade(alba, nova, 2, 12000)
    market.execute(CallMargin("NOVA"))
    market.move_clock("2026-12-21T12:30")
    market.execute(DemandGuarantee(Group.FINANCIAL, 70_000_00, "NOVA"))
    end_day(market, FIBXF7=12000)
    for member in (nova, copy):
        calls = member.drain("35=AX|895=3")
        assert [(each[58], float(each[899]), each[126][:14], each[716] == "ITD") for each in calls] == [
            ("intraday", -24_000, "20261221-10:00", True),  # an hour after 10:00 in Madrid
            ("extraordinary", -70_000, "20261221-12:30", True),
            (None, -(24_000 + 70_000 + FUND), "20261222-09:00", False),
        ]
        assert len({each[894] for each in calls}) == 3
    assert [each[58] for each in alba.drain("35=AX")] == [None]


def test_net_cash_is_shown_until_it_is_paid(market, version):
    """NOVA loses 100 points on two contracts of 10 euros."""
    alba, nova = market.log_on("ALBA", "NOVA")
    trade(alba, nova, 2, 12000)
    end_day(market, FIBXF7=11900)

    def net_cash(member, more=""):
        reports = collateral(member, more)[1]
        assert reports[-1][58] == "call"
        return cover(each for each in reports if each[58].startswith("net-cash") and each[64] == "20261222")

    assert net_cash(nova) == {"net-cash 20261221 due": (2000, 0, -2000)}
    assert net_cash(alba) == {"net-cash 20261221 due": (-2000, 0, 2000)}
    assert net_cash(nova, f"715={MONDAY}") == {}
    market.execute(RecordPayments((PaymentEntry("NOVA", amount=500_00),)))
    market.move_clock("2026-12-22T10:30")
    nova = market.log_on("NOVA")
    assert net_cash(nova) == {"net-cash 20261221 overdue": (2000, 500, -1500)}
    if is_fixt(version):
        assert margin_amounts(margin(nova, 2)[1][-1])[5] == -1500
    market.execute(RecordPayments((PaymentEntry("NOVA"),)))
    assert net_cash(nova) == {}


def test_accounts_that_are_margined_together_answer_as_their_pool(market):
    alba, nova = market.log_on("ALBA", "NOVA")
    trade(nova, alba, 1, 12000, bought_in="00003")  # a daily account
    deposit(market, 5_000, "ALBA", "00003")
    deposit(market, 2_000, "ALBA", "00001")
    end_day(market, FIBXF7=12000)
    (report,) = collateral(alba, "1=00003")[1]
    assert "1=00001|901=12000|900=7000|879=7000" in report


def test_a_member_sees_only_the_guarantees_of_what_it_holds_or_clears(market):
    alba, brio, cima, duna, faro = market.log_on("ALBA", "BRIO", "CIMA", "DUNA", "FARO")
    trade(cima, duna, 1, 12000)
    end_day(market, FIBXF7=12000)
    assert (len(alba.drain("35=AX")), duna.drain("35=AX")) == (1, [])

    def seen(member, more=""):
        return [(report[448], report[58]) for report in collateral(member, more)[1]]

    assert seen(duna) == [("DUNA", "position financial"), ("DUNA", "call")]
    assert seen(alba, f"453=1|{party('DUNA')}") == [("DUNA", "position financial")]
    assert seen(brio, f"453=1|{party('DUNA')}") == []
    assert seen(brio) == [("BRIO", "call")]
    for member, more in ((brio, f"453=1|{party('DUNA')}|1=00001"), (duna, f"453=1|{party('ALBA')}"), (faro, "")):
        ack, reports = collateral(member, more)
        assert ("945=4|946=9" in ack, reports) == (True, [])


@pytest.mark.parametrize(
    ("more", "result", "words"),
    [
        ("263=1", 8, "snapshot"),
        ("55=FIBXF7", 8, "name no instrument"),
        ("938=1|896=4", 8, "NoCollInquiryQualifier"),
        ("1=9", 3, "no account 9"),
        ("715=20261218", 99, "no statement"),
    ],
)
def test_a_refused_inquiry_says_why(market, more, result, words):
    ack, _ = collateral(market.log_on("NOVA"), more)
    assert f"945=4|946={result}" in ack
    assert words in ack[58]


@ONLY_FIXT
def test_margin_in_summary_in_detail_and_against_its_cover(market):
    alba, nova = market.log_on("ALBA", "NOVA")
    trade(alba, nova, 2, 12000)
    deposit(market, 30_000)
    end_day(market, FIBXF7=12000)
    (summary,), (detail,), excess = (margin(nova, qualifier)[1] for qualifier in (0, 1, 2))
    assert ("1639=financial" in summary, summary.all(448)) == (True, ["NOVA", "00001"])
    assert margin_amounts(summary) == {22: 24_000}
    assert margin_amounts(detail) == {22: 24_000, 7: 24_000, 10: 0, 35: 0, 17: 0}
    assert [margin_amounts(each) for each in excess] == [{22: 24_000, 15: 6_000}, {13: FUND}]
    assert margin_amounts(margin(alba, 2, "1639=financial")[1][0]) == {22: 24_000, 14: 24_000}


@ONLY_FIXT
@pytest.mark.parametrize(
    ("qualifier", "more", "codes"),
    [
        (0, "1639=energy", "1640=0|1641=6|911=0"),
        (0, "1639=metals", "1640=4|1641=2"),
        (3, "", "1640=4|1641=7"),
        (0, f"453=1|{party('ALBA')}", "1640=4|1641=8"),
    ],
)
def test_a_margin_inquiry_without_reports(market, qualifier, more, codes):
    ack, reports = margin(market.log_on("NOVA"), qualifier, more)
    assert (codes in ack, reports) == (True, [])
