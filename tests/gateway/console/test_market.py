from decimal import Decimal

from tests.gateway.console.support import eventually, get, post, request_quote, rows, send_bytes
from tests.support.member import BUY, SELL, cross


def test_the_book_and_statistics_are_exact(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    cross(alba, brio, 3000, "100.0001")
    for side, quantity, price in ((BUY, 1000, 99.1), (BUY, 2000, 99.1), (BUY, 5000, 99.2), (SELL, 4000, 100.7)):
        alba.order(side, quantity, price)
    depth = get(venue, "/api/instruments/OB36")
    assert [tuple(level.values()) for level in depth["bids"]] == [("99.2", 5000, 1), ("99.1", 3000, 2)]
    assert (depth["band_minimum"], depth["band_maximum"]) == ("90", "110")  # SEND Smart 5.3
    (row,) = get(venue, "/api/instruments?search=ob36")["rows"]
    assert (row["offer"]["price"], row["last"], row["change"], row["volume"]) == ("100.7", "100.0001", "0.0001", 3000)


def test_instruments_are_paged_and_filtered(venue):
    page = get(venue, "/api/instruments?market=MARF&offset=1&limit=5")
    assert (page["total"], [row["symbol"] for row in page["rows"]]) == (2, ["VELA31"])


def test_actions_take_effect_and_are_audited_across_a_restart(venue):
    post(venue, "/api/instruments/OB36/halt", reason="news pending")
    post(venue, "/api/instruments/OB36/band", reference=98.5, width="2", reason="after the news")
    venue.restart()
    depth = get(venue, "/api/instruments/OB36")
    assert (depth["instrument"]["phase"], depth["band_minimum"], depth["band_maximum"]) == ("halted", "96.53", "100.47")
    band, halt = get(venue, "/api/audit")["rows"]
    assert (halt["operator"], halt["action"], halt["reason"]) == ("ops", "Halt", "news pending")
    assert halt["time"].startswith("2026-12-21T10:00") and halt["time"].endswith("+01:00")
    assert band["details"] == {"symbol": "OB36", "reference": "98.5", "width": "2"}


def test_an_action_is_seen_at_once_by_consoles_that_share_answers(venue):
    def phase():
        return venue.http("GET", "/api/instruments/OB36", headers={"Cache-Control": "max-stale"})[1]["instrument"][
            "phase"
        ]

    assert phase() == "trading"
    post(venue, "/api/instruments/OB36/halt")
    assert phase() == "halted"


def test_the_chart_follows_new_and_amended_trades(venue):
    def charted():
        return [point["price"] for point in get(venue, "/api/instruments/OB36/prices")]

    alba, brio = venue.log_on("ALBA", "BRIO")
    assert charted() == []
    first = cross(alba, brio, 1000, 100.1)
    cross(alba, brio, 1000, 99, "BO29")
    assert charted() == ["100.1"]
    alba.order(SELL, 1000, 100.2)
    second = brio.expect(f"150=F|11={brio.order(BUY, 1000, 100.25)[11]}")
    cross(alba, brio, 1000, 100.3)
    assert charted() == ["100.1", "100.2", "100.3"]
    post(venue, f"/api/trades/{first[527]}/cancel", reason="error")
    post(venue, f"/api/trades/{second[527]}/correct", price="100.25", reason="error")
    assert charted() == ["100.25", "100.3"]


def test_the_curve_has_the_issuers_yields_as_members_are_told_them(venue):
    fill = cross(*venue.log_on("ALBA", "BRIO"), 1000, 97)
    curve = {point["symbol"]: point["rate"] for point in get(venue, "/api/instruments/OB36/curve")}
    assert list(curve) == ["LT0927", "LT1227", "BO29", "BO32", "OB36", "OB41", "PS46", "OB56"]
    assert curve["LT0927"] == "2.45" and Decimal(curve["OB36"]) == Decimal(fill[236])


def test_trades_are_filtered_and_paged(venue):
    alba, brio, cima = venue.log_on("ALBA", "BRIO", "CIMA")
    fills = [cross(alba, buyer, 1000, 100) for buyer in (brio, cima, brio, brio)]
    first = get(venue, "/api/trades?firm=BRIO&limit=2")
    rest = get(venue, f"/api/trades?firm=BRIO&cursor={first['cursor']}")
    assert [row["number"] for row in first["rows"] + rest["rows"]] == [4, 3, 1] and rest["cursor"] is None
    assert Decimal(rest["rows"][0]["cash"]) == Decimal(fills[0][118])
    assert get(venue, "/api/trades?date=2026-12-18")["rows"] == []


def test_cancelling_a_trade_warns_once_it_has_gone_to_settlement(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    early, late = cross(alba, brio, 1000, 100), cross(alba, brio, 1000, 100)
    post(venue, f"/api/trades/{late[527]}/account", side="buy", account="00002")
    assert get(venue, f"/api/trades/{late[527]}")["buyer"]["account"] == "00002"
    assert post(venue, f"/api/trades/{early[527]}/cancel", reason="error") == {"warning": None}
    brio.expect(f"150=H|19={early[17]}")
    post(venue, "/api/clock", to="2026-12-21T20:00")
    assert "gone to settlement" in post(venue, f"/api/trades/{late[527]}/cancel", reason="error")["warning"]
    assert venue.http("POST", f"/api/trades/{late[527]}/cancel", {"reason": "again"})[0] == 409


def test_what_is_pending_is_listed(venue):
    alba, faro = venue.log_on("ALBA", "FARO")
    request_quote(alba, "BRIO")
    alba.report("ALBA", "CIMA", 200000, 101.5, "RIOS33")
    faro.report("ALBA", "BRIO", 700000, 102.25, "RIOS33", "856=0|852=N")
    (request,) = get(venue, "/api/rfqs")["rows"]
    assert request["destinations"] == [{"member": "BRIO", "state": "indicative", "price": None}]
    (report,) = get(venue, "/api/bilateral-reports")["rows"]
    assert (report["waits_for"], report["price"], report["type"]) == ("CIMA", "101.5", "agreed price")
    (deferred,) = get(venue, "/api/deferrals")["rows"]
    assert (deferred["flag"], deferred["price_due"][:10]) == ("ILQD", "2026-12-23")  # SEND Smart 4.4


def test_a_reload_answers_with_a_line_for_each_warning(venue):
    assert post(venue, "/api/config/reload") == {"warning": None}
    venue.edit("instruments", "BO29", index_ratio="1.31", coupon="")
    column, coupon = post(venue, "/api/config/reload")["warning"].splitlines()
    assert "'index_ratio' is not a known column" in column and "BO29 accrues no interest" in coupon


def test_a_bad_configuration_is_not_reloaded(venue):
    venue.edit("instruments", "OB36", lot="many")
    status, reply = venue.http("POST", "/api/config/reload", {})
    assert status == 400 and "instruments.csv" in reply["error"]


def test_settlement_batches_go_from_coming_to_written(venue):
    def batches():
        rows = [row for row in get(venue, "/api/settlement-batches") if row["market"] == "SEND"]
        return [(row["due"][11:16], row["state"]) for row in rows]

    cross(*venue.log_on("ALBA", "BRIO"), 1000, 100)
    assert batches() == [(due, "coming") for due in ("11:00", "13:00", "15:00", "17:30")]  # SEND Smart 6.1.1
    venue.move_clock("2026-12-21T11:01")
    eventually(lambda: batches()[:2] == [("11:00", "written"), ("13:00", "coming")])


def test_a_report_is_downloaded_under_its_own_name(venue):
    cross(*venue.log_on("ALBA", "BRIO"), 1000, 100)
    status, headers, content = send_bytes(venue, "GET", "/api/reports/trades?format=csv&member=ALBA")
    assert status == 200 and b"XSLONJA00017" in content
    assert headers.get_filename() == "trades-2026-12-21-ALBA.csv"
    assert "negsend" in get(venue, "/api/reports")["trades"]
    status, reply = venue.http("GET", "/api/reports/trades?format=pdf")
    assert status == 400 and "pdf" in reply["error"]


def test_a_refused_admission_warns_of_each_trade_whose_instructions_have_gone(unstarted):
    unstarted.edit("instruments", "OB36", admission_date="2026-12-23")
    unstarted.start()
    members = unstarted.log_on("ALBA", "BRIO")
    for moment in ("2026-12-21T10:10", "2026-12-21T11:00", "2026-12-21T11:01"):
        cross(*members, 1000, 100)
        unstarted.move_clock(moment)
    warning = post(unstarted, "/api/instruments/OB36/refuse-admission", reason="withdrawn")["warning"]
    assert [part.partition(" has already gone")[0] for part in warning.split("; ")] == ["trade 1", "trade 2"]
    assert post(unstarted, "/api/instruments/BO29/halt", reason="news") == {"warning": None}


def test_a_reload_that_puts_off_an_admission_warns_of_twenty_trades_and_counts_the_rest(unstarted):
    unstarted.edit("instruments", "OB36", admission_date="2026-12-23")
    unstarted.start()
    members = unstarted.log_on("ALBA", "BRIO")
    for _ in range(22):
        cross(*members, 1000, 100)
    unstarted.move_clock("2026-12-21T11:00")
    unstarted.edit("instruments", "OB36", admission_date="2027-01-05")
    warning = post(unstarted, "/api/config/reload")["warning"]
    assert warning.count("have its instructions moved to 2027-01-05") == 20 and "and 2 more" in warning
    assert {row["value_date"] for row in rows(unstarted, "/api/trades")} == {"2027-01-05"}
