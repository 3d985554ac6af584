"""MEDIP's and AIAF's dialogues, on their sample configurations."""

import pytest

from tests.gateway.translate.dialogues import change, never_read, respond, watch
from tests.simulation.process import killed_after
from tests.support.member import BUY, SELL, party, serial
from tests.support.venue import Harness
from venue.model.market_control import Suspend

M, TEN = 1_000_000, 10_000_000
FIRMS = ("ALBA", "BRIO", "CIMA", "DUNA", "NOVA", "ISLA")


def sample(name, folder, version):
    harness = Harness(folder, name)
    for session in FIRMS:
        harness.edit("sessions", session, version=version)
    harness.start()
    yield harness
    harness.stop()


@pytest.fixture
def medip(tmp_path, version):
    yield from sample("medip", tmp_path, version)


@pytest.fixture
def aiaf(tmp_path, version):
    yield from sample("aiaf", tmp_path, version)


def propose(member, bid=99.9, offer=100.1, size=TEN, symbol="OT36", more=""):
    own_id = f"Q{next(serial)}"
    member.send("S", f"117={own_id}|55={symbol}|132={bid}|133={offer}|134={size}|135={size}|{more}")
    return member.expect(f"35=AI|117={own_id}")


def status(member, symbol, more=""):
    own_id = f"S{next(serial)}"
    member.send("a", f"649={own_id}|55={symbol}|{more}")
    return member.drain(f"35=AI|649={own_id}")


def levels(member, symbol="OT36"):
    snapshot = watch(member, symbol, types="01", updates=False)
    return [(entry[269], float(entry[270]), int(entry[271])) for entry in snapshot.entries(269)]


def test_a_quote_replaces_the_last_and_its_fills_are_execution_reports_that_name_nobody(medip):
    alba, duna = medip.log_on("ALBA", "DUNA")
    assert "297=5" in propose(duna)
    for more in ("62=20261221-12:00:00", "647=5000000", "537=2", "537=0", "64=20261222"):
        assert "297=5" in propose(alba, more=more)
    propose(alba, 99.8, 100.2)
    accepted = propose(alba)
    assert "297=0" in accepted and levels(duna) == [("0", 99.9, TEN), ("1", 100.1, TEN)]
    duna.order(BUY, 6 * M, 100.1, "OT36", "59=3")
    duna.expect(f"150=F|32={6 * M}|31=100.1|64=20261224")
    fill = alba.expect(f"35=8|150=F|11={accepted[117]}|54=2|151={4 * M}")
    alba.send("F", f"11=C1|41=NONE|37={fill[37]}|55=OT36|54=2|60=<now>")
    assert "proposal" in alba.expect("35=9")[58]
    assert never_read(alba, "DUNA") and never_read(duna, "ALBA", accepted[117])


def test_each_entry_of_a_mass_quote_stands_or_falls_alone_and_may_take_the_default_sizes(medip):
    alba = medip.log_on("ALBA")
    entries = "299=A|55=OT36|132=99.9|133=100.1|299=B|55=NONE|132=1|133=2|299=C|55=OT29|132=99|133=99.1|134=1|135=1"
    alba.send("i", f"117=M1|293={TEN}|294={2 * TEN}|296=1|302=S|304=3|295=3|{entries}")
    answer = alba.expect("35=b|117=M1|297=0")
    assert (answer.all(299), answer.all(368)) == (["B", "C"], ["1", "99"])
    alba.send(
        "i", f"117=M2|293={TEN}|294={TEN}|296=1|302=S|367=20261221-12:00:00|304=1|295=1|299=A|55=OT36|132=9|133=10"
    )
    assert "367" in alba.expect("35=b|117=M2|297=5")[58]
    assert levels(alba) == [("0", 99.9, TEN), ("1", 100.1, 2 * TEN)]


@pytest.mark.parametrize(
    ("cancel", "left"), [("117={}|298=1", 2), ("117=NEW|298=1|295=1|55=OT36", 2), ("117=NEW|298=4", 0)]
)
def test_a_quote_cancel_names_the_quote_or_its_instrument_or_all(medip, cancel, left):
    alba, brio = medip.log_on("ALBA", "BRIO")
    quote_id = propose(alba)[117]
    propose(alba, 99.5, 99.6, symbol="OT29")
    brio.send("Z", cancel.format(quote_id))
    brio.expect("35=AI|297=5")
    alba.send("Z", cancel.format(quote_id))
    alba.expect(f"35=AI|297=6|117={quote_id}")
    assert (levels(brio), len(levels(brio, "OT29"))) == ([], left)


def test_proposals_odd_lots_and_obligation_clocks_outlive_a_restart(medip):
    alba, duna = medip.log_on("ALBA", "DUNA")
    propose(alba, 99.8, 100.05)
    propose(alba)
    medip.move_clock("2026-12-21T11:00")
    order = duna.order(BUY, M, 100.1, "OT36", "59=3")
    request = alba.expect(f"35=R|54=1|38={M}|44=100.1|537=1")
    assert never_read(alba, "DUNA")
    medip.restart("2026-12-21T11:00")
    alba, duna = medip.log_on("ALBA", "DUNA")
    alba.send("AJ", f"693=J|117={request[131]}|694=1|55=OT36")
    alba.expect(f"150=F|32={M}")
    duna.expect(f"150=F|11={order[11]}|39=2")
    (own,) = status(alba, "OT36")
    assert f"133=100.1|135={9 * M}" in own and int(own[58].split("earned ")[1].split()[0]) in range(3500, 3700)
    assert "297=9" in status(duna, "OT36")[0]


@pytest.mark.parametrize("version", ["FIX.4.4"])
def test_proposals_and_obligation_clocks_survive_kill_9(medip, version):
    with killed_after(medip, "ALBA") as (alba,):
        propose(alba)
    medip.restart("2026-12-21T11:00")
    (own,) = status(medip.log_on("ALBA"), "OT36")
    assert f"133=100.1|135={TEN}" in own and int(own[58].split("earned ")[1].split()[0]) in range(3500, 3700)


@pytest.mark.parametrize("version", ["FIX.4.4"])
def test_a_remainders_timer_survives_kill_9(aiaf, version):
    with killed_after(aiaf, "ALBA", "BRIO") as (alba, brio):
        alba.order(SELL, M, 100, "RIOS33")
        brio.order(BUY, 4 * M, 100, "RIOS33")
        alba.expect(f"35=R|38={3 * M}")
    aiaf.restart("2026-12-21T10:00")
    cima = aiaf.log_on("CIMA")
    assert levels(cima, "RIOS33") == []
    aiaf.move_clock("2026-12-21T10:02")
    assert levels(cima, "RIOS33") == [("0", 100, 3 * M)]


def test_a_review_is_asked_for_withdrawn_contested_and_polled_over_fix(medip):
    alba, duna, *others = medip.log_on("ALBA", "DUNA", "BRIO", "CIMA", "EBRO", "GAIA", "HAYA", "NOVA", "ISLA")
    propose(alba, 101, 101.1)
    duna.order(BUY, TEN, 101.1, "OT36", "59=3")
    number = duna.expect("150=F")[527]

    def say(member, firm, more):
        return member.report(firm, firm, TEN, 101.1, "OT36", more)

    asked = say(duna, "DUNA", f"856=0|150=H|527={number}")
    withdrawn = alba.expect(f"35=AE|856=1|527={number}")[571]
    assert "939=0" in say(duna, "DUNA", f"856=6|572={asked[571]}")
    alba.expect(f"35=AE|856=6|572={withdrawn}")
    say(duna, "DUNA", f"856=0|150=H|527={number}")
    assert "939=0" in say(alba, "ALBA", f"856=3|572={alba.expect('35=AE|856=1')[571]}")
    polls = [(member, request) for member in others for request in member.drain("35=R")]
    assert len(polls) == 5
    for member, request in polls:
        assert "297=0" in propose(member, more=f"131={request[131]}|537=0")
    for member in (alba, duna):
        member.expect(f"35=8|150=H|527={number}")
    assert never_read(alba, "DUNA") and never_read(duna, "ALBA") and never_read(polls[0][0], "ALBA", "DUNA")


def test_a_remainder_is_a_firm_request_without_a_name_whose_timer_outlives_a_restart(aiaf):
    alba, brio = aiaf.log_on("ALBA", "BRIO")
    alba.order(SELL, M, 100, "RIOS33")
    order = brio.order(BUY, 4 * M, 100, "RIOS33")
    request = alba.expect(f"35=R|38={3 * M}|44=100|537=1")
    assert "35=9" in change(brio, "F", order)
    alba.send("AJ", f"693=J|117={request[131]}|694=1|55=RIOS33|38={M}")
    brio.expect(f"150=F|14={2 * M}")
    alba.order(SELL, M, 100, "RIOS33")
    alba.order(SELL, M, 99.9, "RIOS33", "18=G")
    brio.expect(f"150=F|14={4 * M}")
    alba.order(SELL, M, 100, "RIOS33")
    brio.order(BUY, 3 * M, 100, "RIOS33")
    assert levels(alba, "RIOS33") == [] and never_read(alba, "BRIO") and never_read(brio, "ALBA")
    aiaf.restart("2026-12-21T10:02")
    assert levels(aiaf.log_on("CIMA"), "RIOS33") == [("0", 100, 2 * M)]


def test_the_screens_name_their_quoters_to_members_and_show_a_broker_only_its_own_page(aiaf):
    alba, brio, faro = aiaf.log_on("ALBA", "BRIO", "FARO")
    assert "now absent" in status(brio, "RIOS33", "263=1")[0][58]
    assert "297=9" in status(faro, "RIOS33", "263=1")[0]
    quote_id = propose(alba, size=M, symbol="RIOS33", more="537=0")[117]
    brio.expect("35=AI|448=ALBA|132=99.9|133=100.1|537=0")
    assert status(brio, "RIOS33")[0][58] == "best bid, best offer"
    alba.send("Z", f"117={quote_id}|298=1")
    brio.expect("35=AI|448=ALBA|297=6")
    assert never_read(faro, "ALBA") and never_read(brio, quote_id)
    propose(alba, size=M, symbol="BOREAL34")
    assert "448=ALBA|537=1" in status(faro, "BOREAL34")[0]


def test_a_timed_order_reaches_the_makers_and_its_fill_names_the_other_party(aiaf):
    alba, duna = aiaf.log_on("ALBA", "DUNA")
    order = duna.order(BUY, 2 * M, 100, "BOREAL34", "59=6|126=20261221-10:00:00")
    request = alba.expect("35=R|448=DUNA|44=100")
    alba.send("AJ", f"693=J|117={request[131]}|694=1|55=BOREAL34|38={M}")
    duna.expect(f"150=F|11={order[11]}|448=ALBA|452=17|64=20261231")
    aiaf.move_clock("2026-12-21T11:00")
    duna.expect(f"150=C|11={order[11]}|14={M}")
    assert "297=5" in respond(alba, request[131], symbol="BOREAL34")


def test_a_maker_sends_its_nil_report_as_news(aiaf):
    alba, brio, duna = aiaf.log_on("ALBA", "BRIO", "DUNA")
    for member, headline in ((alba, "Sin operaciones"), (brio, "Hello"), (duna, "NIL")):
        member.send("B", f"148={headline}|33=1|58=-")
    brio.expect("35=j")
    duna.expect("35=j")
    alba.expect("35=B|148=MATADOR: nil report received")
    aiaf.move_clock("2026-12-21T12:30")
    assert [len(member.drain("148=MATADOR: nil report not met")) for member in (alba, brio)] == [0, 1]


def test_a_member_records_a_clients_request_for_a_bid_and_reports_its_trade_with_the_client(aiaf):
    alba = aiaf.log_on("ALBA")
    alba.send("R", f"131=R1|146=1|55=RIOS33|54=2|38=5000|453=1|{party('K1', 3)}")
    assert "must bid" in alba.expect("35=R|38=5000")[58]
    sides = f"54=2|37=NONE|453=1|{party('K1', 3)}|54=1|37=NONE|453=1|{party('ALBA')}"
    alba.send("AE", f"571=B1|856=0|570=N|55=RIOS33|32=5000|31=99|75=20261221|60=<now>|552=2|{sides}")
    alba.expect("35=AE|573=0|448=K1|452=3|64=20261222")
    aiaf.move_clock("2026-12-21T17:30")
    assert not alba.drain("148=BLIND: bid for a client not met")


def test_a_mass_cancel_counts_a_proposal_as_its_two_sides(aiaf):
    alba = aiaf.log_on("ALBA")
    propose(alba, size=M, symbol="BOREAL34")
    alba.send("q", "11=M1|530=7|60=<now>")
    assert alba.expect("35=r")[533] == "2"


def test_a_mass_cancel_says_that_it_left_a_locked_position(aiaf):
    alba, brio = aiaf.log_on("ALBA", "BRIO")
    alba.order(SELL, M, 100, "RIOS33")
    brio.order(BUY, 3 * M, 100, "RIOS33")
    brio.send("q", "11=M1|530=7|60=<now>")
    assert brio.expect("35=r|533=0")[58].startswith("1 left open") and not brio.drain("150=4")


def test_market_data_marks_special_positions_on_their_price_level(aiaf):
    alba, brio, cima = aiaf.log_on("ALBA", "BRIO", "CIMA")

    def update():
        (entry,) = cima.drain("35=X")[-1].entries(279)
        return entry[279], entry[271], entry[58]

    watch(cima, "RIOS33", types="01")
    alba.order(SELL, M, 100, "RIOS33")
    assert update() == ("0", "1000000", None)
    whole = brio.order(SELL, 2 * M, 100, "RIOS33", "18=G")
    later = brio.order(SELL, 3 * M, 100, "RIOS33", "64=20261229")
    assert update() == ("1", "6000000", "2000000 AON; 3000000 VALUE 20261229")
    assert f"268=1|271={6 * M}|346=3|58=2000000 AON; 3000000 VALUE 20261229" in watch(alba, "RIOS33", updates=False)
    change(brio, "F", whole)
    assert update() == ("1", "4000000", "3000000 VALUE 20261229")
    cancel = brio.encode("F", f"11=C|41={later[11]}|55=RIOS33|54=2|60=<now>")
    brio.socket.sendall(cancel + brio.encode("D", f"11=D|55=RIOS33|54=2|60=<now>|38={3 * M}|40=2|44=100"))
    brio.expect("11=D")
    assert update() == ("1", "4000000", None)  # in one turn, only the terms have changed
    for _ in range(7):
        brio.order(BUY, M, 99.9, "RIOS33", "18=G|64=20261229")
    aiaf.restart()
    marked = watch(aiaf.log_on("CIMA"), "RIOS33", types="0")[58]
    assert marked == "1000000 AON VALUE 20261229; " * 5 + "2 MORE"


@pytest.mark.parametrize("how", ["suspended", "no longer admitted"])
def test_a_participant_that_loses_its_admission_loses_its_market_data(medip, how):
    alba, duna, nova = medip.log_on("ALBA", "DUNA", "NOVA")
    bonds, bills = watch(duna, "OT36"), watch(duna, "BT1227")
    watch(nova, "OT36")
    if how == "suspended":
        medip.execute(Suspend("OT", "DUNA"))
    else:
        medip.edit("participants", "DUNA", markets="BT:dealer")
        assert medip.http("POST", "/api/config/reload", {})[0] == 200
    duna.expect(f"35=Y|262={bonds[262]}|281=3")
    propose(alba)
    propose(alba, 2.52, 2.5, symbol="BT1227")
    assert [update[262] for update in duna.drain("35=X")] == [bills[262]] and nova.drain("35=X")
    assert "281=3" in watch(duna, "OT36")


def test_only_specialised_members_see_the_blind_brokers_screen(aiaf):
    isla, duna = aiaf.log_on("ISLA", "DUNA")
    assert "35=Y|281=3" in watch(isla, "RIOS33") and "35=W" in watch(isla, "BOREAL34")
    assert "35=W" in watch(duna, "RIOS33")
    aiaf.edit("participants", "DUNA", markets="BLIND:dealer MATADOR")
    assert aiaf.http("POST", "/api/config/reload", {})[0] == 200
    duna.expect("35=Y|281=3")


def test_the_security_list_gives_the_smallest_position(aiaf):
    alba = aiaf.log_on("ALBA")
    alba.send("x", "320=L|559=0|55=RIOS33")
    assert "561=100000|562=600000" in alba.expect("35=y")
