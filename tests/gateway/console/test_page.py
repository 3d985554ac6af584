"""The page in a real browser."""

from playwright.sync_api import expect

from tests.gateway.console.support import TwoNodes, get, request_quote
from tests.support.member import BUY, SELL, cross

PAGES = ["Market", "Trades", "Pending", "Sessions", "Messages", "Health", "Venue", "API"]


def test_signing_in_shows_the_live_market(console, venue):
    console.sign_in(password="wrong")
    expect(console.page.get_by_role("alert")).to_have_text("Wrong user name or password")
    console.excuse(401)
    console.sign_in()
    expect(console.page.get_by_text("The book is empty")).to_be_visible()
    alba, brio = venue.log_on("ALBA", "BRIO")
    cross(alba, brio, 2000, 100.25)
    alba.order(BUY, 5000, 99.5)
    expect(console.rows("Depth")).to_contain_text("5,00099.5000")
    expect(console.rows("Tape")).to_contain_text("OB362,000100.2500")
    expect(console.page.get_by_role("img", name="Price chart").locator("circle")).to_have_count(1)
    console.press("Sign out")
    expect(console.page.get_by_label("Password")).to_be_visible()
    console.excuse(401)  # of a refresh that was under way


def test_pending_has_a_panel_for_all_that_can_wait_in_the_market(console, venue):
    console.open("Pending")
    panels = ["Requests for quote", "Bilateral reports", "Deferred publications", "Settlement batches"]
    expect(console.page.get_by_role("main").get_by_role("heading")).to_have_text(panels)


def test_a_session_is_seen_to_connect_and_drop(console, venue):
    console.open("Sessions")
    row = console.rows("Sessions", "BRIO")
    expect(row).to_contain_text("Away")
    brio = venue.log_on("BRIO")
    expect(row).to_contain_text("Connected")
    brio.close()
    expect(row).to_contain_text("Away")
    venue.connect("BRIO").send_logon(password="wrong").is_dropped()
    expect(row).to_contain_text("Logon failed: wrong user name or password")


def test_an_order_is_found_and_its_life_is_one_click_away(console, venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    order = alba.order(BUY, 5000, 100)
    brio.order(SELL, 1000, 100)
    alba.send("F", f"11=gone|41={order[11]}|55=OB36|54=1|60=<now>|38=5000")
    alba.expect("150=4")
    console.open("Messages")
    console.page.get_by_label("ClOrdID").fill("gone")
    console.press("Search")
    expect(console.rows("Messages")).to_have_count(2)
    console.rows("Messages", "OrderCancelRequest").click()
    expect(console.rows("Fields", "Side")).to_have_text("54Side1buy")
    console.press("Order's life")
    expect(console.rows("Messages")).to_contain_text(["NewOrderSingle", "New", "Trade", "OrderCancelRequest", "Cancel"])


def test_a_members_markup_is_shown_as_text(console, venue):
    alba = venue.log_on("ALBA")
    for own_id in ("<script>", "<img src=x onerror=alert(1)>"):
        alba.send("D", f"11={own_id}|55=OB36|54=1|60=<now>|38=1000|40=2|44=99")
    alba.drain()
    console.open("Messages")
    expect(console.rows("Messages", "<img src=x onerror=alert(1)>")).to_have_count(2)
    console.rows("Messages", "<script>").first.click()
    expect(console.rows("Fields", "ClOrdID")).to_have_text("11ClOrdID<script>")
    expect(console.page.locator("main :is(script, img)")).to_have_count(0)


def test_a_halt_needs_a_reason_and_is_audited(console, venue):
    console.sign_in()
    console.rows("Instruments", "BO29").click()
    console.press("Halt")
    console.confirm(" ")
    expect(console.page.get_by_role("dialog", name="Halt BO29")).to_be_visible()
    assert get(venue, "/api/audit")["rows"] == []
    console.confirm("news pending")
    expect(console.rows("Instruments", "BO29")).to_contain_text("Halted")
    assert "150=8|103=2" in venue.log_on("ALBA").order(BUY, 1000, 99, "BO29")
    console.page.get_by_role("link", name="Venue").click()
    expect(console.rows("Audit trail")).to_contain_text("opsHaltsymbol BO29news pending")


def test_a_refused_correction_is_explained_and_can_be_put_right(console, venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    cross(alba, brio, 5000, 100)
    console.open("Trades")
    console.rows("Trades").click()
    console.press("Correct")
    console.page.get_by_label("Nominal").fill("9000")
    console.confirm("keying error")
    expect(console.page.get_by_role("dialog")).to_contain_text("its quantity can only fall")
    console.excuse(422)
    console.page.get_by_label("Nominal").fill("2000")
    console.confirm("keying error")
    expect(console.rows("Trades", "Corrected")).to_contain_text("2,000")
    brio.expect("150=G|32=2000")


def test_the_keyboard_selects_and_updates_keep_focus_and_selection(console, venue):
    console.sign_in()
    expect(console.page.get_by_role("heading", name="OB36")).to_be_visible()
    console.page.keyboard.press("ArrowDown")
    cross(*venue.log_on("ALBA", "BRIO"), 1000, 99.25, "BO29")
    expect(console.page.get_by_role("row", selected=True)).to_contain_text("99.2500")
    expect(console.page.get_by_role("grid", name="Instruments")).to_be_focused()
    console.page.keyboard.type("/vela")
    expect(console.rows("Instruments")).to_have_count(1)
    expect(console.page.get_by_role("heading", name="VELA31")).to_be_visible()


def test_a_viewer_opens_every_page_and_has_no_actions(console, venue):
    request_quote(venue.log_on("ALBA"), "BRIO")
    console.sign_in("watch")
    texts = [
        "Tesoro",
        "No trades",
        "BRIO indicative",
        "Connected",
        "QuoteRequest",
        "one node",
        "No operator",
        "/metrics",
    ]
    expect(console.page.get_by_role("navigation").get_by_role("link")).to_have_text(PAGES)
    for key, text in enumerate(texts, 1):
        console.page.keyboard.press(str(key))
        expect(console.page.locator("main")).to_contain_text(text)
        expect(console.page.locator(".action:visible")).to_have_count(0)


def test_a_reload_shows_its_warnings_as_text(console, venue):
    venue.edit("instruments", "OB36", **{"<b>ratio</b>": "1.31"})
    console.open("Venue")
    console.press("Reload configuration")
    console.confirm("a new bond")
    expect(console.page.locator(".notice.warning")).to_contain_text("'<b>ratio</b>' is not a known column")


def test_a_report_is_downloaded(console, venue):
    cross(*venue.log_on("ALBA", "BRIO"), 1000, 100)
    console.open("Venue")
    console.page.get_by_role("combobox", name="Report").select_option(label="Trades, CSV")
    with console.page.expect_download() as waited:
        console.press("Download")
    assert waited.value.suggested_filename == "trades-2026-12-21.csv"
    assert b"XSLONJA00017" in waited.value.path().read_bytes()


def test_the_health_page_switches_over(console, venue):
    cluster = venue._node.cluster = TwoNodes()
    console.open("Health")
    expect(console.rows("Nodes")).to_contain_text(["aLeader", "bStandby"])
    console.press("Switch over")
    console.confirm("maintenance")
    expect(console.rows("Nodes")).to_contain_text(["aStandby", "bLeader"])
    assert cluster.asked == [("ops", "maintenance")]
    venue._node.cluster = None
