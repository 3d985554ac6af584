from tests.gateway.console.support import get, post
from tests.support.member import BUY


def session(venue, comp_id):
    return next(row for row in get(venue, "/api/sessions") if row["comp_id"] == comp_id)


def test_a_session_shows_its_numbers_and_no_secret(venue):
    alba = venue.log_on("ALBA")
    alba.order(BUY, 1000, 99)
    alba.send("D", "11=incomplete")
    alba.expect("35=3")
    row = session(venue, "ALBA")
    assert (row["connected"], row["address"], row["heartbeat_seconds"]) == (True, "127.0.0.1", 30)
    assert (row["next_in"], row["next_out"], row["rejects"], row["open_orders"]) == (4, 4, 1, 1)
    assert not session(venue, "BRIO")["connected"] and "argon2" not in str(row)


def test_a_failed_logon_is_explained_and_raises_an_alert(venue):
    assert venue.connect("ALBA").send_logon(password="wrong").is_dropped()
    assert "wrong user name or password" in session(venue, "ALBA")["last_failure"]
    assert any("ALBA cannot log on" in alert["text"] for alert in get(venue, "/api/status")["alerts"])
    venue.log_on("ALBA")
    assert not any("ALBA" in alert["text"] for alert in get(venue, "/api/status")["alerts"])


def test_disconnect_disable_and_renumber(venue):
    alba = venue.log_on("ALBA")
    assert venue.http("POST", "/api/sessions/ALBA/sequence-numbers", {"next_in": 7})[0] == 422
    post(venue, "/api/sessions/ALBA/disconnect")
    assert alba.is_dropped() and venue.http("POST", "/api/sessions/ALBA/disconnect", {})[0] == 409
    post(venue, "/api/sessions/ALBA/disable")
    assert venue.connect("ALBA").send_logon().is_dropped() and not session(venue, "ALBA")["enabled"]
    post(venue, "/api/sessions/ALBA/sequence-numbers", next_in=7, next_out=20)
    post(venue, "/api/sessions/ALBA/enable")
    venue.connect("ALBA", seq=7).send_logon(reset=False).expect("35=A|34=20")


def test_cancelling_a_firms_orders_spares_the_others(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    order = alba.order(BUY, 1000, 99)
    brio.order(BUY, 2000, 99)
    post(venue, "/api/firms/ALBA/cancel-orders")
    alba.expect(f"150=4|37={order[37]}")
    opened = {firm["code"]: firm["open_quantity"] for firm in get(venue, "/api/firms")}
    assert (opened["ALBA"], opened["BRIO"]) == (0, 2000)


def test_the_kill_switch_holds_until_it_is_released(venue):
    alba = venue.log_on("ALBA")
    post(venue, "/api/firms/ALBA/kill-switch")
    assert "150=8" in alba.order(BUY, 1000, 99)
    post(venue, "/api/firms/ALBA/kill-switch", engaged=False)
    assert "150=0" in alba.order(BUY, 1000, 99)


def test_news_stays_text(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    post(venue, "/api/news", headline="Early\x0135=5 close", firm="ALBA")
    news = alba.expect("35=B")
    assert (news.all(35), news[148]) == (["B"], "Early 35=5 close") and not brio.drain("35=B")
