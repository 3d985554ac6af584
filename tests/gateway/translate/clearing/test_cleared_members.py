"""ALBA clears EBRO and DUNA's account 00001, and BRIO clears DUNA's 00002. A future needs 12,000 euros of margin."""

import pytest

from tests.gateway.translate.clearing.asking import FUTURE, MONDAY, collateral, end_day, trade
from tests.support.member import BUY, party, serial

ONLY_FIXT = pytest.mark.parametrize("version", ["FIX.5.0SP2"])
LIMIT, SUSPENSION, DEFAULT = 0, 3, 6  # CollAsgnReason (895)
CANCEL = 2
OF_DUNA = f"453=1|{party('DUNA')}"


def assign(clearer, reason, more="", action=0, named=OF_DUNA):
    own_id = f"Y{next(serial)}"
    clearer.send("AY", f"902={own_id}|895={reason}|903={action}|60=<now>|{named}|{more}")
    return clearer.expect(f"35=AZ|902={own_id}|895={reason}")


def define(clearer, entry, more=""):
    own_id = f"R{next(serial)}"
    clearer.send("CS", f"1666={own_id}|{more}|1677=1|{entry}")
    return clearer.expect(f"35=CT|1666={own_id}")


def limit_entry(euros, member="DUNA", action="A"):
    return f"1324={action}|1671=1|1691={member}|1692=D|1693=1|1669=1|1529=1|1530=0|1531={euros}"


def limits(clearer, more=""):
    """Each member's status, limit and use; or the refusal."""
    own_id = f"R{next(serial)}"
    clearer.send("CL", f"1666={own_id}|{more}")
    report = clearer.expect(f"35=CM|1666={own_id}")
    return report[58] or {each[1691]: (each[1672], each[1531], each[1766]) for each in report.entries(1691)}


def act(clearer, kind, more="", member="DUNA"):
    own_id = f"H{next(serial)}"
    clearer.send("DH", f"2328={own_id}|2329={kind}|{more}|453=1|{party(member)}")
    return clearer.expect(f"35=DI|2328={own_id}|2329={kind}")


def buys(member, account="00001"):
    return "150=0" in member.order(BUY, 1, 12000, FUTURE, f"1={account}")


def controls(member):
    reports = collateral(member)[1]
    return [(each.all(448), each[58], each[900], each[901]) for each in reports if len(each.all(448)) == 2]


@pytest.mark.parametrize("extension_packs", ["yes", "no"])
def test_any_engine_sets_reads_and_lifts_a_limit(configured, extension_packs):
    configured.edit("sessions", "ALBA", extension_packs=extension_packs)
    configured.start()
    alba, brio, duna, nova = configured.log_on("ALBA", "BRIO", "DUNA", "NOVA")
    trade(nova, duna, 1, 12000)
    assert "905=1|900=20000|901=12000|899=8000|58=active" in assign(alba, LIMIT, "15=EUR|900=20000")
    assert (buys(duna), buys(duna, "00002")) == (False, True)
    assert controls(alba) == controls(duna) == [(["DUNA", "ALBA"], "limit", "20000.00", "12000.00")]
    assert controls(brio) == []
    assert assign(alba, LIMIT, action=CANCEL)[900] is None
    assert buys(duna)


def test_any_engine_suspends_and_reinstates_by_group(market):
    alba, duna = market.log_on("ALBA", "DUNA")
    assert "905=1|58=suspended energy" in assign(alba, SUSPENSION, "762=energy")
    assert buys(duna)
    assert "58=suspended financial energy fixed-income" in assign(alba, SUSPENSION)
    duna.expect("35=8|150=4")
    assert (buys(duna), buys(duna, "00002")) == (False, True)
    assert "58=suspended energy fixed-income" in assign(alba, SUSPENSION, "762=financial", CANCEL)
    assert controls(duna) == [(["DUNA", "ALBA"], "suspended energy fixed-income", "0.00", "0.00")]
    assert "58=active" in assign(alba, SUSPENSION, action=CANCEL)
    assert buys(duna)


def test_a_clearer_declares_a_default_with_the_cash_that_it_was_not_paid(market):
    """DUNA loses 100 points on a contract of 10 euros."""
    alba, duna, nova = market.log_on("ALBA", "DUNA", "NOVA")
    trade(nova, duna, 1, 12000)
    end_day(market, FIBXF7=11900)
    assert "905=1|58=in default" in assign(alba, DEFAULT, f"715={MONDAY}|58=It has not paid")
    nova.expect("35=B|148=DUNA is in default|58=It has not paid.")
    default = market._engine.core.venue.clearing.members.defaults.rows["DUNA"]
    assert [each.amount for each in default.balances] == [-1000_00]
    assert "already in default" in assign(alba, DEFAULT, "58=Again")[58]


@pytest.mark.parametrize(
    ("sender", "reason", "more", "how", "code", "words"),
    [
        ("CIMA", LIMIT, "900=1", {}, 2, "CIMA is not a clearing member of DUNA"),
        ("CIMA", SUSPENSION, "", {"action": CANCEL}, 2, "CIMA is not a clearing member of DUNA"),
        ("FARO", DEFAULT, "58=Because", {}, 2, "FARO is not a clearing member of DUNA"),
        ("DUNA", LIMIT, "", {"action": CANCEL}, 2, "DUNA is not a clearing member of DUNA"),
        ("BRIO", LIMIT, "900=1", {"named": f"453=2|{party('DUNA')}|{party('ALBA', 4)}"}, 2, "another clearing member"),
        ("ALBA", LIMIT, "900=1", {"named": ""}, 99, "name the member"),
        ("ALBA", LIMIT, "", {}, 99, "TotalNetValue (900)"),
        ("ALBA", LIMIT, "900=-1", {}, 99, "0 or more"),
        ("ALBA", LIMIT, "15=USD|900=1", {}, 99, "Currency (15)"),
        ("ALBA", LIMIT, "900=1", {"action": CANCEL}, 99, "to lift a limit"),
        ("ALBA", LIMIT, "762=energy|900=1", {}, 99, "SecuritySubType (762) is not supported"),
        ("ALBA", LIMIT, "1=00001|900=1", {}, 99, "Account (1) is not supported"),
        ("ALBA", SUSPENSION, "762=metals", {}, 99, "is a contract group"),
        ("ALBA", SUSPENSION, "", {"action": CANCEL}, 99, "has not suspended"),
        ("ALBA", DEFAULT, "", {}, 99, "give the cause"),
        ("ALBA", DEFAULT, f"715={MONDAY}|58=Because", {}, 99, "the last day that has ended"),
        ("ALBA", DEFAULT, "58=Because", {"action": CANCEL}, 99, "CollAsgnTransType"),
        ("ALBA", 4, "", {}, 99, "deposited outside FIX"),
    ],
)
@pytest.mark.parametrize("version", ["FIX.4.4"])
def test_a_refused_assignment_says_why(market, sender, reason, more, how, code, words):
    response = assign(market.log_on(sender), reason, more, **how)
    assert f"905=3|906={code}" in response
    assert words in response[58]


@ONLY_FIXT
def test_the_standards_own_messages_set_read_and_lift_a_limit(market):
    alba, brio, duna, nova = market.log_on("ALBA", "BRIO", "DUNA", "NOVA")
    trade(nova, duna, 1, 12000)
    assert "1762=0|1761=0" in define(alba, f"{limit_entry(30000)}|1532=EUR", "1657=1|1658=ALBA|1659=D|1660=4")
    assert (buys(duna), buys(duna)) == (True, False)
    assert limits(alba) == {"DUNA": ("0", "30000.00", "24000.00"), "EBRO": ("0", None, "0.00")}
    assert limits(brio) == {"DUNA": ("0", None, "0.00")}
    assert "1762=0" in define(alba, "1324=D|1671=1|1691=0000FICTIONAL0DUNA21|1692=N")
    assert limits(alba, f"453=1|{party('DUNA')}") == {"DUNA": ("0", None, "24000.00")}
    assert limits(nova) == {}
    assert limits(brio, f"453=1|{party('EBRO')}") == "BRIO is not a clearing member of EBRO"


@ONLY_FIXT
def test_a_refused_limit_says_why(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    for ack, code, words in (
        (define(brio, limit_entry(1, "EBRO")), 98, "not a clearing member"),
        (define(brio, limit_entry(1), "1657=1|1658=ALBA|1659=D|1660=4"), 98, "another clearing member"),
        (define(alba, limit_entry(-1)), 5, "RiskLimitAmount (1531)"),
        (define(alba, limit_entry(1, action="D")), 99, "to lift a limit"),
        (define(alba, limit_entry(1, action="S")), 99, "ListUpdateAction"),
        (define(alba, f"{limit_entry(1)}|1532=USD"), 99, "must be EUR"),
        (define(alba, limit_entry(1).replace("1530=0", "1530=1")), 99, "RiskLimitType (1530) 1 is not supported"),
        (define(alba, "1324=A|1671=1|1691=DUNA"), 99, "NoRiskLimits (1669) must have one entry"),
    ):
        assert f"1762=2|1761={code}" in ack
        assert words in ack[58]


@ONLY_FIXT
def test_the_standards_own_message_suspends_and_reinstates(market):
    alba, brio, duna = market.log_on("ALBA", "BRIO", "DUNA")
    assert "2332=1|58=suspended financial" in act(alba, 0, "1548=financial")
    assert (buys(duna), limits(alba)["DUNA"][0]) == (False, "1")
    assert "2332=2|2333=99" in act(brio, 2)
    assert "2332=2|2333=98" in act(brio, 0, member="EBRO")
    assert "2330" in act(alba, 2, "2330=Y")[58]
    assert "2332=1|58=active" in act(alba, 2)
    assert buys(duna)


def test_a_drop_copy_only_reads(with_copies):
    copy = with_copies.log_on("ALBACOPY")
    copy.send("AY", f"902=Y|895=0|903=0|60=<now>|453=1|{party('DUNA')}|900=1")
    copy.expect("35=j|380=6|379=Y")
