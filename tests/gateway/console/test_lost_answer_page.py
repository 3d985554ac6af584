"""A page whose answer is lost says so, finds out, and never acts twice."""

import pytest
from playwright.sync_api import expect

from tests.gateway.console.support import rows

SAMPLE = "meff"
DEPOSIT = "**/api/collateral/deposit"


@pytest.fixture
def depositing(console):
    console.open("Margin")
    console.press("Deposit")
    console.fill({"Member": "BRIO", "Euros, nominal or shares": "1,000,000"})
    yield console
    console.errors[:] = [each for each in console.errors if "Failed to load resource" not in each]


def cut_the_answer(route):
    route.fetch()
    route.abort()


def deposited(venue):
    return [row["quantity"] for row in rows(venue, "/api/collateral")]


def test_a_deposit_whose_answer_is_lost_is_booked_once(depositing, venue):
    page, held = depositing.page, []
    page.route(DEPOSIT, lambda route: held.append(route))
    page.route(DEPOSIT, cut_the_answer, times=1)
    with page.expect_event("requestfailed"):
        depositing.confirm("wire 77")
    expect(page.get_by_role("dialog")).to_contain_text("the outcome is unknown")
    expect(page.get_by_role("button", name="Record", exact=True)).to_be_disabled()
    while not held:
        page.wait_for_timeout(50)
    held[0].continue_()
    expect(page.get_by_text("Done: Record a deposit")).to_be_visible()
    assert deposited(venue) == ["1000000.00"]


def test_an_unknown_outcome_outlasts_a_reload_and_a_new_sign_in(depositing, venue):
    page = depositing.page
    page.route(DEPOSIT, cut_the_answer)
    depositing.confirm("wire 77")
    expect(page.get_by_text("Outcome unknown: Record a deposit (wire 77)")).to_be_visible()
    expect(page.get_by_role("dialog")).to_have_count(0)
    page.unroute(DEPOSIT)
    page.reload()
    depositing.press("Sign out")
    depositing.sign_in()
    depositing.press("Find out")
    expect(page.get_by_text("Done: Record a deposit (wire 77)")).to_be_visible()
    expect(page.get_by_text("Outcome unknown")).to_have_count(0)
    assert deposited(venue) == ["1000000.00"]
