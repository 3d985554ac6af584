"""What a member reads after supervision has changed an account, and of a trade that has no price."""

from tests.gateway.translate.dialogues import never_read, report, watch
from tests.support.member import cross
from venue.common.side import Side
from venue.model.amendment import ChangeAccount


def test_a_member_and_its_drop_copy_are_told_of_a_change_of_account_and_the_other_side_is_not(market):
    alba, nova, copy = market.log_on("ALBA", "NOVA", "NOVACOPY")
    cross(alba, nova, 5000, 100)
    first = copy.expect("35=AE")
    alba.drain()
    ids = {first[571]}
    for account in ("00002", "00001"):
        market.execute(ChangeAccount(1, Side.BUY, account))
        for session in (nova, copy):
            told = session.expect("35=AE")
            assert f"487=2|572={first[571]}|552=1|54=1|1={account}|32=5000|31=100" in told
        assert told[571] not in ids
        ids.add(told[571])
    assert alba.drain() == [] and never_read(nova, "ALBA")


def test_the_seller_is_told_of_its_own_side_alone(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    cross(alba, brio, 5000, 100)
    market.execute(ChangeAccount(1, Side.SELL, "00002"))
    assert "487=2|552=1|54=2|1=00002" in alba.expect("35=AE")
    assert brio.drain("35=AE") == []


def test_a_sell_buy_backs_print_has_a_volume_and_no_price(market):
    faro, feed = market.log_on("FARO", "NOVAFEED")
    watch(feed, "RIOS33", types="2")
    assert "939=0" in report(faro, "ALBA", "BRIO", "856=0|917=20270115", sides="921=101000|922=101100")
    printed = feed.expect("35=X|269=2")
    assert (printed[271], printed.all(270)) == ("100000", [])
