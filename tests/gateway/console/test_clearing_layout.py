"""From 900 pixels up, the clearing house's pages hide nothing and cut nothing off."""

import pytest
from playwright.sync_api import expect

from tests.gateway.console.support import act, clock, deposit, enter_price, post, register, rows
from tests.support.member import cross

SAMPLE = "meff"
PAGES = ["Positions", "Margin", "Prices", "End of day", "Payments", "Defaults"]
OUT_OF_SIGHT = """() => [
  ...[...document.querySelectorAll("main td")].filter((cell) => !cell.checkVisibility()),
  ...[...document.querySelectorAll("nav, main, main :is(header, footer, .scroll, td)")].filter(
    (each) => each.scrollWidth > each.clientWidth + 1,
  ),
].map((each) => `${each.closest("section")?.ariaLabel} ${each.tagName} ${each.scrollWidth} > ${each.clientWidth}`)"""


@pytest.fixture
def eventful(venue):
    """Something for each panel, in amounts of tens of millions."""
    alba, brio, cima, nova = venue.log_on("ALBA", "BRIO", "CIMA", "NOVA")
    for member in ("ALBA", "BRIO"):
        deposit(venue, member, 60_000_000)
    deposit(venue, "BRIO", 14_000, asset="VELA", purpose="default-fund")
    deposit(venue, "BRIO", 12_000_000, asset="bank-guarantee", group="energy")
    register(alba, brio, 6000, 12000, "FIBXF7")
    cross(cima, nova, 100, 12000, "FIBXF7")
    cross(alba, brio, 500, 1.05, "CVELA24F7")
    register(alba, brio, 1, 60, "FBASE-2027M02")
    act(venue, "exercise-instructions", member="BRIO", symbol="CVELA24F7", quantity=200)
    enter_price(venue, "FIBXF7", "settlement", 11800)
    enter_price(venue, "VELA", "close", 25)
    enter_price(venue, "VELA", "dividend", "0.3", date="2027-02-01")
    clock(venue, "2026-12-22T10:30")
    post(venue, "/api/settlement-prices", symbol="FIBXF7", price=11810, date="2026-12-21")
    act(venue, "defaults", member="NOVA")
    act(venue, "defaults/NOVA/close-out", to_member="CIMA")
    act(venue, "defaults/NOVA/settle")
    enter_price(venue, "VELA", "close", 25)
    act(venue, "corporate-actions", underlying="VELA", action="split", effective="2026-12-23", after=2)
    clock(venue, f"{rows(venue, '/api/deliveries')[0]['value_date']}T12:00")
    act(venue, "fails", member="ALBA", symbol="VELA", side="sell", quantity=5000)
    act(venue, "exercise-instructions", member="BRIO", symbol="CVELA24F7", quantity=20)
    act(venue, "corporate-actions", underlying="RIOS", action="rights", effective="2026-12-30", amount="0.2")
    act(venue, "cleared-members/DUNA/suspend", clearer="ALBA", groups=["energy", "fixed-income"])
    act(venue, "guarantees/extraordinary", member="ALBA", group="fixed-income", amount=20_000_000)
    act(venue, "net-cash", payments=[{"member": "BRIO", "day": "2026-12-21", "amount": 500, "reference": "T2-000417"}])
    return venue


def test_every_column_is_in_sight(console, eventful):
    page, found = console.page, []
    console.sign_in()
    for title in PAGES:
        page.get_by_role("navigation").get_by_role("link", name=title).click()
        expect(page).to_have_title(f"{title} · Lonja")
        expect(page.get_by_text("Loading…").filter(visible=True)).to_have_count(0)
        for width in (900, 901, 1241, 1280, 1601):
            page.set_viewport_size({"width": width, "height": 800})
            found += [f"{title} at {width}: {each}" for each in page.evaluate(OUT_OF_SIGHT)]
    assert not found, "\n".join(found)
