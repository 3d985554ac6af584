from tests.gateway.translate.dialogues import change, never_read, watch
from tests.support.member import BUY, SELL, cross, party
from venue.model.amendment import CancelTrade, CorrectTrade
from venue.model.supervision import Halt, KillSwitch


def test_members_on_different_versions_trade_with_each_other(venue):
    fill = cross(*venue.log_on("ALBA", "DUNA"), 5000, 100.25)
    assert "8=FIXT.1.1|39=2|32=5000|31=100.25|30=SEND|75=20261221|64=20261223|381=5012.5" in fill


def test_fills_carry_the_running_totals_and_the_cash_and_name_nobody(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    alba.order(SELL, 365_000, 100)
    alba.order(SELL, 365_000, 101)
    accepted = brio.order(BUY, 1_000_000, 101, more="1=00002")
    first, second = brio.drain("150=F")
    assert "150=0|39=0|198=1|151=1000000|14=0|1=00002" in accepted
    # 3.3% of 365,000 is 33.00 a day, for the 53 days since 31 October.
    assert f"37={accepted[37]}|39=1|151=635000|381=365000|159=1749|118=366749|48=XSLONJA00017" in first
    assert "14=730000|151=270000|6=100.5" in second
    sold = alba.drain("150=F")
    assert [fill[527] for fill in sold] == [first[527], second[527]]
    assert len({each[17] for each in (accepted, first, second, *sold)}) == 5
    assert never_read(alba, "BRIO") and never_read(brio, "ALBA")


def test_a_fill_in_yield_gives_the_price_too_and_each_market_its_mic(market):
    members = market.log_on("ALBA", "BRIO")
    fill = cross(*members, 1_000_000, 2.5, "LT0927")
    price = 100 / (1 + 0.025 * 261 / 360)  # 261 days from 23 December to 10 September
    assert f"423=9|31=2.5|236=2.5|669={price:.6f}|118={price * 10_000:.2f}" in fill and fill[159] is None
    assert "30=MARF" in cross(*members, 100_000, 100, "VELA31")


def test_what_an_execution_condition_leaves_is_cancelled_after_the_acceptance(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    alba.order(SELL, 2000, 100)
    for condition, after in (("59=4", ["4"]), ("110=3000", ["4"]), ("59=3", ["F", "4"])):
        assert "150=0" in brio.order(BUY, 5000, 100, more=condition)
        assert [report[150] for report in brio.drain()] == after


def test_each_refused_order_has_its_code_and_a_reason(market):
    alba = market.log_on("ALBA")
    for code, terms in (
        (1, {"symbol": "NONE"}),
        (1, {"more": "48=XSLONJA00025|22=4"}),
        (13, {"quantity": 1500}),
        (13, {"quantity": "1000.5"}),
        (13, {"quantity": 10**13}),
        (15, {"more": "1=99999"}),
        (11, {"side": 5}),
        (11, {"more": "59=1"}),
        (99, {"price": 110.0001}),
        (99, {"price": "99.0000001"}),
        (99, {"more": "59=6|432=20270121"}),
        (99, {"more": f"453=1|{party('BRIO')}"}),
    ):
        refusal = alba.order(**{"side": BUY, "quantity": 1000, "price": 99} | terms)
        assert f"150=8|39=8|103={code}" in refusal and refusal[58], terms
    alba.send("D", "11=MARKET|55=OB36|54=1|60=<now>|38=1000|40=1")
    alba.expect("11=MARKET|103=11")
    assert "268=0" in watch(alba)
    market.execute(Halt("OB36"))
    assert "103=2" in alba.order(BUY, 1000, 99)


def test_a_tag_that_would_change_the_order_is_refused_and_any_other_is_ignored(market):
    alba = market.log_on("ALBA")
    for more in ("99=98", "111=1000", "18=G", "126=20261221-12:00:00", "15=USD", "423=9", "64=20261222", "63=1"):
        assert "150=8|103=11" in alba.order(BUY, 2000, 99, more=more), more
    for more in ("21=1", "58=a note", "528=A", "15=EUR", "423=1", "64=20261223", "63=3", "100=SEND"):
        assert "150=0" in alba.order(BUY, 2000, 99, more=more), more


def test_an_instrument_can_be_named_by_isin(market):
    assert "150=0|55=OB36" in market.log_on("ALBA").order(BUY, 1000, 99, "[N/A]", "48=XSLONJA00017|22=4")


def test_a_clordid_is_used_for_the_day_even_if_refused_and_a_possible_resend_of_it_is_ignored(market):
    order = "11=ONCE|55=OB36|54=1|60=<now>|40=2|44=99|38="
    market.log_on("ALBA").send("D", f"{order}1")
    market.members[-1].expect("103=13")
    market.restart()
    alba = market.log_on("ALBA")
    alba.send("D", f"{order}1000")
    alba.send("D", f"{order}1000", header="97=Y")
    assert [report[103] for report in alba.drain()] == ["6"]
    market.restart("2026-12-22T10:00")
    market.log_on("ALBA").send("D", f"{order}1000")
    assert "150=0" in market.members[-1].expect("11=ONCE")


def test_an_order_keeps_its_number_through_replacements_and_counts_its_history(market):
    alba = market.log_on("ALBA")
    first = alba.order(BUY, 5000, 99)
    smaller = change(alba, "G", first, "38=4000|40=2|44=99")
    dearer = change(alba, "G", smaller, "38=4000|40=2|44=99.5")
    assert f"150=5|37={first[37]}|41={first[11]}|198=1|151=4000" in smaller
    assert f"150=5|37={first[37]}|198=2|44=99.5" in dearer
    assert f"150=4|39=4|37={first[37]}|41={dearer[11]}|151=0" in change(alba, "F", dearer)


def test_each_refused_cancel_or_replace_has_its_code(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    first = alba.order(BUY, 5000, 99)
    assert "35=9|434=1|102=1|37=NONE" in change(brio, "F", first, f"37={first[37]}")
    assert f"35=9|434=2|102=99|39=0|37={first[37]}" in change(alba, "G", first, "38=5000|40=2|44=120")
    second = change(alba, "G", first, "38=4000|40=2|44=99")
    assert "35=9|102=1" in change(alba, "F", first)
    assert "35=9|102=0|39=4" in change(alba, "F", change(alba, "F", second))


def test_the_status_of_an_order_is_known_after_it_ends_and_to_its_own_session_alone(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    fill = cross(alba, brio, 1000, 100)
    market.restart()
    alba, brio = market.log_on("ALBA", "BRIO")
    for member, answer in ((brio, "39=2|14=1000"), (alba, "39=8|103=5|14=0")):
        member.send("H", f"11={fill[11]}|37={fill[37]}|55=OB36|54=1|790=ASK")
        assert answer in member.expect("150=I|790=ASK")


def test_mass_status_and_mass_cancel_cover_the_sessions_own_orders(market):
    nova, other = market.log_on("NOVA", "NOVA5")
    for side, price, symbol in ((BUY, 99, "OB36"), (SELL, 101, "OB36"), (BUY, 99, "BO29")):
        nova.order(side, 1000, price, symbol)
    other.order(BUY, 1000, 98)
    nova.send("AF", "584=ALL|585=7")
    assert [report[912] for report in nova.drain("150=I|584=ALL|911=3")] == ["N", "N", "Y"]
    nova.send("q", "11=ONE|530=1|55=OB36|54=1|60=<now>")
    nova.send("q", "11=BAD|530=1|55=NONE|60=<now>")
    nova.send("q", "11=ODD|530=3|60=<now>")
    nova.send("q", "11=ALL|530=7|60=<now>")
    for answer in ("11=ONE|531=1|533=1", "11=BAD|531=0|532=1", "11=ODD|531=0|532=0", "11=ALL|531=7|533=2"):
        nova.expect(f"35=r|{answer}")
    assert len(nova.drain("150=4")) == 3 and not other.drain()
    nova.send("AF", "584=EMPTY|585=7")
    nova.expect("584=EMPTY|911=0|912=Y")


def test_a_broker_names_a_member_that_gave_it_a_mandate(market):
    faro = market.log_on("FARO")
    assert "150=8" in faro.order(BUY, 1000, 99)
    assert "150=8" in faro.order(BUY, 1000, 99, more=f"453=1|{party('CIMA')}")
    for code in ("ALBA", "BRIO"):
        assert f"150=0|{party(code)}" in faro.order(BUY, 1000, 99, more=f"453=1|{party(code)}")


def test_a_broker_mass_cancels_for_one_member_where_the_version_can_name_it(unstarted):
    unstarted.edit("sessions", "FARO", version="FIX.5.0SP2")
    unstarted.start()
    faro = unstarted.log_on("FARO")
    first, _ = (faro.order(BUY, 1000, 99, more=f"453=1|{party(code)}") for code in ("ALBA", "BRIO"))
    faro.send("q", f"11=PULL|530=7|60=<now>|453=1|{party('ALBA')}")
    assert [report[37] for report in faro.drain("150=4")] == [first[37]]


def test_each_kind_of_session_sends_only_what_is_its_business(market):
    copy, feed, alba = market.log_on("NOVACOPY", "NOVAFEED", "ALBA")
    for watcher in (copy, feed):
        watcher.send("D", "11=NO|55=OB36|54=1|60=<now>|38=1000|40=2|44=99")
        watcher.send("Z", "117=NO|298=4")
        assert [reject[372] for reject in watcher.drain("35=j|380=6")] == ["D", "Z"]
    feed.send("AD", "568=NO|569=0")
    copy.send("x", "320=NO|559=4")
    alba.send("N", "66=NO|429=1|82=1|431=1|83=1|68=0|73=0")
    assert feed.drain("35=j|372=AD") and copy.drain("35=j|372=x") and alba.drain("35=j|372=N|380=3")


def test_orders_outlive_a_disconnect_unless_the_session_asks_otherwise(configured):
    configured.edit("sessions", "BRIO", cancel_on_disconnect="yes")
    configured.start()
    alba, brio, feed = configured.log_on("ALBA", "BRIO", "NOVAFEED")
    alba.order(BUY, 1000, 98)
    order = brio.order(BUY, 1000, 99)
    watch(feed)
    alba.log_out()
    brio.close()
    feed.expect("35=X|279=2|270=99")
    brio = configured.connect("BRIO", brio.seq).log_on(reset=False)
    brio.send("2", f"7={int(order[34]) + 1}|16=0")
    brio.expect(f"150=4|43=Y|37={order[37]}")
    brio.order(BUY, 1000, 97)
    configured.restart()
    assert watch(configured.log_on("NOVAFEED")).all(270) == ["98"]


def test_the_close_expires_day_orders_and_a_dated_one_keeps_its_clordid_overnight(market):
    alba = market.log_on("ALBA")
    day, dated = alba.order(BUY, 1000, 99), alba.order(BUY, 1000, 99, more="59=6|432=20261222")
    market.move_clock("2026-12-21T17:30")
    assert [report[37] for report in alba.drain("150=C|39=C")] == [day[37]]
    market.restart("2026-12-22T10:00")
    alba = market.log_on("ALBA")
    alba.send("D", f"11={dated[11]}|55=OB36|54=1|60=<now>|38=1000|40=2|44=99")
    alba.expect("103=6")
    assert "150=4|432=20261222" in change(alba, "F", dated)


def test_supervisions_correction_and_cancellation_point_to_the_report_before(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    fill = cross(alba, brio, 5000, 100)
    market.execute(CorrectTrade(int(fill[527]), "wrong size", quantity=2000))
    corrected = brio.expect(f"150=G|19={fill[17]}|32=2000|14=2000")
    market.execute(CancelTrade(int(fill[527]), "in error"))
    brio.expect(f"150=H|19={corrected[17]}|527={fill[527]}|14=0|58=in error")
    assert [report[150] for report in alba.drain()] == ["G", "H"]


def test_risk_limits_come_from_the_configuration(configured):
    configured.edit(
        "participants", "ALBA", max_order_quantity=5000, max_open_quantity=8000, self_trade="cancel_resting"
    )
    configured.start()
    alba = configured.log_on("ALBA")
    assert "largest order" in alba.order(BUY, 6000, 99)[58]
    resting = alba.order(BUY, 5000, 99)
    assert "8000 open" in alba.order(BUY, 4000, 99)[58]
    newer = alba.order(SELL, 1000, 99)
    configured.execute(KillSwitch("ALBA"))
    assert [report[37] for report in alba.drain("150=4|14=0")] == [resting[37], newer[37]]
    assert "kill switch" in alba.order(BUY, 1000, 99)[58]
