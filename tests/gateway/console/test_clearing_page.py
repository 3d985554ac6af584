"""The clearing house's pages in a real browser."""

from playwright.sync_api import expect

from tests.gateway.console.support import act, clock, deposit, enter_price, register
from tests.support.member import cross

SAMPLE = "meff"
FUTURE = "FIBXF7"


def choose_file(console, content):
    file = {"name": "prices.csv", "mimeType": "text/csv", "buffer": content.encode()}
    console.page.get_by_label("File", exact=True).set_input_files(file)


def test_a_viewer_opens_every_page_and_has_no_actions(console, venue):
    cross(*venue.log_on("ALBA", "BRIO"), 10, 12000, FUTURE)
    console.sign_in("watch")
    expect(console.rows("Open interest")).to_have_text(f"{FUTURE}10")
    expect(console.rows("Tape")).to_contain_text(f"{FUTURE}1012,000.00")
    expect(console.page.get_by_role("heading", name="Yield curve")).to_be_hidden()
    tables = {
        "Positions": "Positions",
        "Margin": "Members",
        "Prices": "Underlyings",
        "End of day": "Before the next run",
        "Defaults": "Members",
    }
    for title, table in tables.items():
        console.page.get_by_role("navigation").get_by_role("link", name=title).click()
        expect(console.page).to_have_title(f"{title} · Lonja")
        console.rows(table).first.click()
        expect(console.page.locator(".action:visible")).to_have_count(0)


def test_nothing_is_shown_that_only_a_bond_market_has(console, venue):
    venue.log_on("ALBA").report("ALBA", "BRIO", 3, 12000, FUTURE)
    console.open("Pending")
    expect(console.page.get_by_role("columnheader", name="Quantity")).to_be_visible()
    expect(console.page.get_by_role("main").get_by_role("heading")).to_have_text(["Bilateral reports"])
    console.page.get_by_role("navigation").get_by_role("link", name="Sessions").click()
    expect(console.page.get_by_role("columnheader", name="Open quantity")).to_be_visible()


def test_a_position_is_found_exercised_and_its_delivery_fails(console, venue):
    cross(*venue.log_on("ALBA", "BRIO"), 5, 1.05, "CVELA24F7")
    console.open("Positions")
    console.page.get_by_label("Member").fill("brio")
    console.page.get_by_label("Symbol").fill("vela24")
    console.press("Search")
    expect(console.rows("Positions")).to_have_count(1)
    console.rows("Positions").click()
    console.press("Transfer")
    console.fill({"Long": "3", "To member": "CIMA"})
    console.confirm("merger of desks")
    console.press("Exercise")
    console.fill({"Contracts": "2"})
    console.confirm("by telephone")
    expect(console.rows("Exercise instructions")).to_have_text("BRIO 00001CVELA24F72")
    clock(venue, "2026-12-22T10:00")
    seller = console.rows("Deliveries", "ALBA")
    expect(seller).to_contain_text("VELACVELA24F7Sell2004,800.00")
    console.page.get_by_label("Symbol").fill("vela")
    console.press("Search")
    console.rows("Positions", "from CVELA24F7").click()
    console.press("Transfer")
    console.fill({"To member": "NOVA"})
    console.confirm("its custodian")
    expect(console.rows("Deliveries", "NOVA")).to_contain_text("Buy200")
    clock(venue, f"{seller.locator('td').first.inner_text()}T12:00")
    seller.click()
    console.press("Report fail")
    console.confirm("told by the depository")
    console.rows("Fails", "Securities200").click()
    console.press("End fail")
    console.confirm("settled late")
    expect(console.page.get_by_text("No delivery has failed")).to_be_visible()


def test_a_lacking_guarantee_is_covered(console, venue):
    cross(*venue.log_on("ALBA", "BRIO"), 10, 12000, FUTURE)
    console.open("Margin")
    console.rows("Members", "Brío").click()
    expect(console.rows("Position margin")).to_have_count(1)
    console.rows("Guarantees", "BRIO 00001Position").click()
    console.press("Cover")
    console.confirm("wire received")
    expect(console.rows("Collateral")).to_contain_text("EUR120,000.00")  # 10 x 10 euros x 1,200 points
    console.press("All members")
    expect(console.rows("Position margin")).to_have_count(2)


def test_a_file_of_prices_is_previewed_mended_and_entered(console, venue):
    console.open("Prices")
    console.press("Import prices")
    choose_file(console, "symbol,kind,price\nVELA,close,25.5\n<b>RIOS</b>,close,8.5\n")
    expect(console.rows("Rows of the file").first).to_contain_text("there is no underlying <b>RIOS</b>")
    expect(console.page.get_by_role("button", name="Enter", exact=True)).to_be_disabled()
    choose_file(console, "symbol,kind,price,currency\nVELA,close,25.5\nRIOS,close,8.5\n")
    expect(console.page.get_by_role("dialog")).to_contain_text("'currency' is not a known column")
    expect(console.page.get_by_role("button", name="Enter 2 prices")).to_be_enabled()
    console.confirm("closing file")
    expect(console.rows("Underlyings", "VELA")).to_contain_text("25.50Close, 2026-12-21")


def test_a_far_price_in_a_file_is_marked_and_has_to_be_confirmed(console, venue):
    console.open("Prices")
    console.press("Import prices")
    choose_file(console, "symbol,kind,price\nVELA,close,25.5\nRIOS,close,842\n")
    expect(console.rows("Rows of the file")).to_contain_text(["842.008.422026-12-21Check", "25.5024.602026-12-21Ready"])
    console.confirm("closing file")
    console.press("Enter 2 prices anyway")
    expect(console.rows("Underlyings", "RIOS")).to_contain_text("842.00")
    console.excuse(409)


def test_a_far_price_is_questioned_and_then_corrected(console, venue):
    cross(*venue.log_on("ALBA", "BRIO"), 10, 12000, FUTURE)
    console.open("Prices")
    console.rows("Series", FUTURE).click()
    console.press("Set price")
    console.fill({"Price": "11.900"})
    console.confirm("closing poll")
    expect(console.page.get_by_role("dialog")).to_contain_text("11.9 is far from 12000")
    console.page.keyboard.press("Enter")  # a second one confirms nothing
    console.fill({"Price": "1190"})
    console.press("Enter")
    console.press("Enter anyway")
    console.excuse(409)
    expect(console.rows("Series", FUTURE)).to_contain_text("1,190.00")
    clock(venue, "2026-12-22T08:00")
    console.press("Correct price")
    console.fill({"Price": "11900"})
    console.confirm("a nought was missing")
    console.press("Correct anyway")
    expect(console.rows("Corrections", FUTURE)).to_contain_text("2026-12-21Given1,190.0011,900.00")
    console.excuse(409)


def test_net_cash_is_recorded_undone_and_imported(console, venue):
    cross(*venue.log_on("ALBA", "BRIO"), 10, 12000, FUTURE)
    enter_price(venue, FUTURE, "settlement", 12025)
    clock(venue, "2026-12-22T10:30")
    console.open("Payments")
    alba = console.rows("Net cash", "ALBA")
    alba.click()
    console.press("Record payment")
    console.fill({"Euros": "1,000", "Reference": "T1"})
    console.confirm("a part has come")
    expect(alba).to_contain_text("-2,500.001,000.001,500.00Overdue, part paidT1")
    console.press("Failed")
    console.confirm("the rest was returned")
    expect(alba).to_contain_text("Failed: in default at 2026-12-23 10:30")
    console.press("Undo")
    console.confirm("wrong member")
    expect(alba).to_contain_text("-2,500.002,500.00Overdue")
    console.press("Import payments")
    choose_file(console, "Member,Amount,Value date\nALBA,-2500,2026-12-22\nBRIO,2500,2026-12-22\n")
    expect(console.page.get_by_role("button", name="Record 2 payments")).to_be_enabled()
    console.confirm("the bank's file")
    expect(console.rows("Net cash", "2,500.00Paid")).to_have_count(2)
    expect(console.rows("Margin calls", "BRIO")).to_contain_text("Daily2026-12-22 10:00")


def test_a_clearers_limit_is_set_and_a_suspension_is_widened(console, venue):
    act(venue, "clearing-members/CIMA/suspend", groups=["energy"])
    console.open("Margin")
    ebro = console.rows("Cleared members", "EBRO")
    ebro.click()
    console.press("Set limit")
    console.fill({"Euros": "250,000"})
    console.confirm("ALBA asks")
    expect(ebro).to_contain_text("250,000.00")
    console.press("Suspend")
    console.confirm("ALBA asks")
    expect(console.rows("Members", "Ebro")).to_contain_text("Suspended by ALBA")
    console.page.get_by_role("link", name="Defaults").click()
    console.rows("Members", "CIMA").click()
    console.press("Suspend")
    console.page.get_by_role("combobox", name="From energy").select_option("financial")
    console.confirm("still no answer")
    expect(console.rows("Members", "CIMA")).to_contain_text("Suspended: energy, financial")


def test_an_underlying_is_priced_listed_on_and_adjusted(console, venue):
    console.open("Prices")
    expect(console.rows("Bono 10 basket", "Cheapest")).to_have_count(1)
    console.rows("Underlyings", "VELA").click()
    console.press("Enter price")
    console.fill({"Price": "25"})
    console.confirm("official close")
    console.press("List series")
    console.fill({"Expiry": "2027-02-03"})
    console.confirm("a member asks")
    expect(console.page.get_by_text("Listed FVELA")).to_be_visible()
    console.rows("Series", "2027-02-03").click()
    console.press("Set price")
    console.fill({"Price": "25.07"})
    console.confirm("theoretical")
    expect(console.rows("Series", "2027-02-03")).to_contain_text("25.07")
    console.press("Corporate action")
    console.fill({"First day on the new terms": "2026-12-28", "Shares after": "2"})
    console.confirm("announced")
    expect(console.rows("Corporate actions")).to_have_text("2026-12-28VELASplit2 for 1")


def test_a_power_disruption_is_declared_and_decided(console, venue):
    register(*venue.log_on("ALBA", "BRIO"), 1, 60, "FBASE-2027M02")
    console.open("Prices")
    console.press("Declare")
    console.fill({"First day of delivery": "2027-02-10", "Last day of delivery": "2027-02-11"})
    console.confirm("no auction")
    console.press("Decide")
    console.page.get_by_role("combobox", name="Decision").select_option("adjust")
    console.fill({"Prices": "FBASE-2027M02=-1.5"})
    console.confirm("by vote")
    expect(console.page.get_by_text("The power market is not disrupted")).to_be_visible()


def test_the_end_of_day_is_run_and_its_prices_become_public(console, venue):
    cross(*venue.log_on("ALBA", "BRIO"), 10, 12000, FUTURE)
    enter_price(venue, FUTURE, "settlement", 12025)
    console.open("End of day")
    expect(console.rows("Before the next run", "VELA")).to_contain_text("No price has been entered today")
    expect(console.page.get_by_role("button", name="Run now")).to_be_disabled()
    clock(venue, "2026-12-21T21:00")
    act(venue, "corporate-actions", underlying="RIOS", action="rights", effective="2026-12-22", amount="0.2")
    expect(console.rows("Before the next run", "RIOS")).to_contain_text("close")
    console.press("Run now")
    expect(console.rows("What is missing", "RIOS")).to_contain_text("close")
    console.confirm("it will come late")
    expect(console.rows("Cash and calls", "ALBA")).to_contain_text("-2,500.00")
    clock(venue, "2026-12-21T21:20")
    console.page.goto(f"{console.url}public")
    console.page.get_by_label("Filter").fill(FUTURE)
    expect(console.rows("Settlement prices and open interest")).to_have_text([f"2026-12-21{FUTURE}12,025.00Given1010"])


def test_a_default_is_tried_out_and_then_carried_through(console, venue):
    cross(*venue.log_on("ALBA", "BRIO"), 10, 12000, FUTURE)
    deposit(venue, "BRIO", 100_000)
    console.open("Defaults")
    console.rows("Members", "BRIO").click()
    house = console.rows("Waterfall", "The clearing house's guarantee")
    expect(house).to_contain_text("1,000,000.0020,000.00")  # a fall of 10% loses 120,000
    console.page.get_by_label("Price move (%)").fill("-20")
    console.press("Work out")
    expect(house).to_contain_text("1,000,000.00140,000.00")
    console.press("Declare default")
    console.confirm("missed a call")
    console.press("Close out")
    console.fill({"To member": "NOVA", "Prices": f"{FUTURE}=10900"})
    console.confirm("best bid")
    expect(console.rows("Positions taken")).to_contain_text("10,900.0012,000.00-110,000.00")
    expect(console.rows("Who bears the loss", "guarantee")).to_contain_text("10,000.00")
    console.fill({"Percent of what is left": "40"})
    expect(console.rows("Positions taken")).to_be_hidden()  # what was shown is not what would be done
    console.press("Show result")
    expect(console.rows("Positions taken")).to_contain_text("-44,000.00")
    console.page.get_by_role("dialog").get_by_role("button", name="Close out", exact=True).click()
    expect(console.page.get_by_role("dialog")).to_have_count(0)
    console.press("Close out")
    console.fill({"To member": "CIMA", "Prices": f"{FUTURE}=0.5", "Or only these quantities": f"{FUTURE}=6"})
    console.confirm("second bid")
    expect(console.page.get_by_role("dialog")).to_contain_text("0.5 is far from 12000")
    expect(console.page.get_by_role("button", name="Close out anyway")).to_be_visible()
    console.fill({"Prices": f"{FUTURE}=10900"})
    console.press("Show result")
    console.page.get_by_role("dialog").get_by_role("button", name="Close out", exact=True).click()
    console.press("Settle")
    console.fill({"Costs: financial": "1,000"})
    console.confirm("all is closed")
    expect(console.page.get_by_role("heading", name="How the default of BRIO was met")).to_be_visible()
    expect(house).to_contain_text("1,000,000.0011,000.00")
    console.rows("Claims", "11,000.00").click()
    console.press("Record recovery")
    console.fill({"Euros": "4,000"})
    console.confirm("from the estate")
    console.rows("Shared resources", "993,000.00").click()
    console.press("Replenish")
    console.confirm("capital call")
    expect(console.rows("Shared resources", "Financial")).to_contain_text("1,000,000.00")


def test_the_market_page_outlives_a_series_that_is_forgotten(console, venue):
    console.sign_in()
    console.rows("Instruments", FUTURE).click()
    expect(console.page.get_by_role("heading", name=FUTURE)).to_be_visible()
    clock(venue, "2027-01-26T10:00")
    expect(console.page.get_by_role("heading", name="FB10H7")).to_be_visible()
    expect(console.page.locator("main")).to_have_class("market")
    console.excuse(404)
