import pytest

from tests.gateway.translate.clearing.asking import (
    FUTURE,
    MONDAY,
    OPTION,
    TUESDAY,
    amounts,
    end_day,
    guarantee_bonds,
    held,
    is_fixt,
    maintain,
    positions,
    quantities,
    trade,
)
from tests.support.member import party

EXERCISE, DO_NOT_EXERCISE, ADJUST = 1, 2, 3
REPLACE, CANCEL = 2, 3


def test_an_instruction_is_added_to_replaced_and_withdrawn(market):
    alba, nova = market.log_on("ALBA", "NOVA")
    trade(alba, nova, 10, 1.1, OPTION)
    steps = [(1, 3), (1, 2), (REPLACE, 4)]
    reports = [maintain(nova, EXERCISE, OPTION, f"703=EX|704={count}", action) for action, count in steps]
    assert [(report[722], report[704]) for report in reports] == [("0", "3"), ("0", "5"), ("0", "4")]
    assert "703=EX|704=4|706=0" in positions(nova, kind=2)[1][0]
    assert "722=0|704=0" in maintain(nova, EXERCISE, OPTION, "703=EX", CANCEL)
    assert "no such instruction" in maintain(nova, EXERCISE, OPTION, "703=EX", CANCEL)[58]
    end_day(market)
    assert (held(nova, OPTION), alba.drain("35=AW")) == ((10, 0), [])


def test_an_exercise_outlives_a_restart_and_is_assigned_pro_rata(market):
    cima, duna, nova = market.log_on("CIMA", "DUNA", "NOVA")
    trade(cima, nova, 6, 1.1, OPTION)
    trade(duna, nova, 3, 1.1, OPTION)
    assert "722=0" in maintain(nova, EXERCISE, OPTION, "703=EX|704=6")
    market.restart()
    alba, brio, cima, duna, nova = market.log_on("ALBA", "BRIO", "CIMA", "DUNA", "NOVA")
    end_day(market, closes={"VELA": 25})
    (assignment,) = cima.drain("35=AW")
    assert f"55={OPTION}|311=VELA|732=25|744=P|746=6|747=M|832=1|912=Y|715={MONDAY}" in assignment
    assert quantities(assignment) == {"SOD": (0, 0), "TOT": (0, 6), "AS": (0, 4), "FIN": (0, 2)}
    for member in (duna, alba):  # the holder, and its clearing member
        assert [(each[448], quantities(each)["AS"]) for each in member.drain("35=AW")] == [("DUNA", (0, 2))]
    assert brio.drain("35=AW") == nova.drain("35=AW") == []
    option, shares = positions(nova)[1]
    assert (quantities(option)["EX"], quantities(option)["FIN"]) == ((6, 0), (3, 0))
    assert (shares[55], quantities(shares)["FIN"], *amounts(shares).values()) == ("VELA", (600, 0), -600 * 24)


def test_at_expiry_what_is_in_the_money_is_exercised_unless_its_holder_says_not_to(market):
    alba, nova = market.log_on("ALBA", "NOVA")
    trade(alba, nova, 10, 1.1, OPTION)
    assert "on the day of expiry" in maintain(nova, DO_NOT_EXERCISE, OPTION, "703=EX|704=4")[58]
    market.move_clock("2027-01-15T18:00")
    alba, nova = market.log_on("ALBA", "NOVA")
    assert "722=0|709=2|704=4" in maintain(nova, DO_NOT_EXERCISE, OPTION, "703=EX|704=4", day=20270115)
    assert "58=4 not to be exercised" in positions(nova, 20270115, kind=2)[1][0]
    end_day(market, "2027-01-15", closes={"VELA": 26})
    assert quantities(alba.expect("35=AW|747=A|732=26"))["AS"] == (0, 6)


def test_a_clearing_member_may_instruct_and_the_holder_and_drop_copies_are_told(market):
    alba, brio, duna, nova, copy = market.log_on("ALBA", "BRIO", "DUNA", "NOVA", "NOVACOPY")
    trade(brio, duna, 5, 1.1, OPTION)
    trade(brio, nova, 5, 1.1, OPTION)
    assert "neither holds nor clears" in maintain(brio, EXERCISE, OPTION, "703=EX|704=1", of="DUNA")[58]
    assert "722=0" in maintain(alba, EXERCISE, OPTION, "703=EX|704=2", of="DUNA")
    assert "722=0" in maintain(nova, EXERCISE, OPTION, "703=EX|704=3")
    told = [[(each[448], each[704], each[710]) for each in member.drain("35=AM")] for member in (duna, copy, brio)]
    assert told == [[("DUNA", "2", None)], [("NOVA", "3", None)], []]
    copy.send("AL", f"710=C|709=1|712=1|715={MONDAY}|453=1|{party('NOVA')}|1=00001|581=3|55={OPTION}|60=<now>")
    copy.expect("35=j|380=6")


def test_an_omnibus_account_is_netted_down_and_the_open_interest_falls(market):
    alba, nova, feed = market.log_on("ALBA", "NOVA", "NOVAFEED")
    trade(alba, nova, 10, 12000, bought_in="00002")
    trade(nova, alba, 6, 12000, sold_in="00002")
    feed.send("V", f"262=V|263=1|264=0|265=1|267=1|269=C|146=1|55={FUTURE}")
    feed.expect("35=W|269=C|271=10")
    assert "722=3|704=2|705=2" in maintain(nova, ADJUST, FUTURE, "703=PA|704=2|718=2", account="00002")
    feed.expect("35=X|279=1|269=C|271=8")
    assert "must be 1" in maintain(nova, 4, FUTURE, "703=PA|704=5|705=2|718=3", account="00002")[58]
    assert "722=3|704=3" in maintain(nova, 4, FUTURE, "703=PA|704=5|705=1|718=3", account="00002")
    assert held(nova, FUTURE, "00002") == (5, 1)


def test_a_position_moves_between_own_accounts(market):
    alba, nova = market.log_on("ALBA", "NOVA")
    trade(alba, nova, 10, 12000)
    assert "722=3|524=00002" in maintain(nova, ADJUST, FUTURE, "703=TRF|704=4|539=1|524=00002|525=D|538=38")
    assert (held(nova, FUTURE), held(nova, FUTURE, "00002")) == ((6, 0), (4, 0))


def test_shares_stay_apart_by_their_series_and_move_with_their_cash(market, version):
    alba, nova = market.log_on("ALBA", "NOVA")
    for symbol, price in ((OPTION, 1), ("CVELA23F7", 1.8)):
        trade(alba, nova, 2, price, symbol)
        assert "722=0" in maintain(nova, EXERCISE, symbol, "703=EX|704=2")
    end_day(market)
    market.move_clock("2026-12-22T09:30")
    nova = market.log_on("NOVA")

    def move(more):
        return maintain(nova, ADJUST, "VELA", "703=TRF|704=50|539=1|524=00002|525=D|538=38", day=TUESDAY, more=more)

    assert "one of CVELA23F7, CVELA24F7" in move("")[58]
    assert "has no VELA to settle from CVELA25F7" in move("107=CVELA25F7")[58]
    assert "StrikePrice (202) is not supported for shares" in move("202=24")[58]
    assert f"722=3|55=VELA|107={OPTION}|704=50" in move(f"107={OPTION}")
    shares = positions(nova, TUESDAY, more="55=VELA")[1]
    assert sorted((each[1], each[107], quantities(each)["FIN"][0], *amounts(each).values()) for each in shares) == [
        ("00001", "CVELA23F7", 200, -200 * 23),
        ("00001", OPTION, 150, -150 * 24),
        ("00002", OPTION, 50, -50 * 24),
    ]


def test_a_bonds_value_date_may_be_left_out_while_the_account_has_only_one(market, version):
    guarantee_bonds(market, "ALBA", "NOVA")
    faro, nova = market.log_on("FARO", "NOVA")

    def move(more=""):
        return maintain(nova, ADJUST, "OB36", "703=TRF|704=1000|539=1|524=00002|525=D|538=38", more=more)

    assert "has no OB36 to settle" in move()[58]
    assert "939=0" in faro.report("ALBA", "NOVA", 5000, 100, "OB36", "856=0|64=20261223")
    assert "722=3" in move()
    assert "939=0" in faro.report("ALBA", "NOVA", 5000, 100, "OB36", "856=0|64=20261228")
    assert "give SettlDate (64)" in move()[58]
    if is_fixt(version):
        assert "722=3" in move("64=20261228")


def test_a_bono_seller_chooses_what_to_deliver(market):
    alba, nova = market.log_on("ALBA", "NOVA")
    nova.send("c", "320=S|321=0|55=FB10H7")
    series = nova.expect("35=d|320=S")
    last_day = series[866]
    trade(nova, alba, 3, 80, "FB10H7")
    market.move_clock(f"{last_day[:4]}-{last_day[4:6]}-{last_day[6:]}T18:00")
    nova = market.log_on("NOVA")

    def notify(bond, count):
        return maintain(nova, ADJUST, "FB10H7", f"703=DLV|705={count}", day=last_day, more=f"711=1|311={bond}")

    assert "OB36, OB37" in notify("BO29", 1)[58]
    assert "722=0|311=OB36|705=1" in notify("OB36", 1)
    assert "722=0|311=OB37|705=2" in notify("OB37", 2)
    assert "3 contracts to deliver" in notify("OB37", 1)[58]
    end_day(market, "2027-03-08", OB36=100, OB37=101)  # the final price waits for those of the basket
    market.move_clock("2027-03-09T23:00")  # the eve of the delivery, on the 10th
    reports = positions(market.log_on("NOVA"), 20270309)[1]
    assert {each[55]: quantities(each)["FIN"] for each in reports if each[743] == series[541]} == {
        "OB36": (0, 100_000),
        "OB37": (0, 200_000),
    }


@pytest.mark.parametrize(
    ("kind", "symbol", "entry", "how", "words"),
    [
        (EXERCISE, OPTION, "703=EX|704=6", {}, "holds 5"),
        (EXERCISE, OPTION, "703=EX|704=-1", {}, "positive number"),
        (EXERCISE, OPTION, "703=EX|704=1.5", {}, "whole number"),
        (EXERCISE, OPTION, "703=EX|705=1", {}, "LongQty (704)"),
        (EXERCISE, OPTION, "703=EX|704=1|834=0.5", {}, "ThresholdAmount"),
        (EXERCISE, OPTION, "703=EX|704=1", {"day": 20261222}, "must be today"),
        (EXERCISE, OPTION, "703=EX|704=1", {"account": "*"}, "one account"),
        (EXERCISE, OPTION, "703=EX|704=1", {"account": "9"}, "no account 9"),
        (EXERCISE, FUTURE, "703=EX|704=1", {}, "not an option"),
        (EXERCISE, "NOPE", "703=EX|704=1", {}, "symbol NOPE"),
        (5, OPTION, "703=EX|704=1", {}, "PosTransType"),
        (ADJUST, OPTION, "703=PA|704=1", {}, "AdjustmentType"),
        (ADJUST, OPTION, "703=PA|704=1|718=2", {}, "5 long and 0 short"),
        (ADJUST, OPTION, "703=PA|704=1|718=2", {"action": CANCEL}, "at once"),
        (ADJUST, OPTION, "703=TRF|704=1", {}, "538=38"),
        (ADJUST, "FB10H7", "703=DLV|705=1", {}, "UnderlyingSymbol"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(market, kind, symbol, entry, how, words):
    alba, nova = market.log_on("ALBA", "NOVA")
    trade(alba, nova, 5, 1.1, OPTION)
    report = maintain(nova, kind, symbol, entry, **how)
    assert "722=2|723=1" in report
    assert words in report[58]
    assert [quantities(each) for each in positions(nova)[1]] == [{"SOD": (0, 0), "TOT": (5, 0), "FIN": (5, 0)}]


def test_a_repeated_id_does_not_exercise_twice(market):
    alba, nova = market.log_on("ALBA", "NOVA")
    trade(alba, nova, 5, 1.1, OPTION)
    body = f"710=X|709=1|712=1|715={MONDAY}|453=1|{party('NOVA')}|1=00001|581=3|55={OPTION}|60=<now>|702=1|703=EX|704=2"
    for header in ("", "97=Y", ""):
        nova.send("AL", body, header=header)
    assert [report[722] for report in nova.drain("35=AM")] == ["0", "2"]
    assert quantities(positions(nova)[1][0])["EX"] == (2, 0)
