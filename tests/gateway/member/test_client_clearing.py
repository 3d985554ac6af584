"""`lonja client` at a venue with a clearing house."""

import pytest

from tests.gateway.member.tools import client
from tests.gateway.translate.clearing.asking import OPTION, end_day, trade
from tests.support.venue import Harness
from venue.model.clearing.commands import SetMemberLimit, SuspendClearedMember
from venue.reference.underlying import Group

pytestmark = pytest.mark.parametrize("session", ["", " --session NOVA5 --fix 5.0SP2"])


@pytest.fixture
def meff(tmp_path):
    with Harness(tmp_path, "meff") as venue:
        yield venue


@pytest.fixture
def run(meff, session):
    return lambda command: client(meff.fix_port, command + session)


def buy(meff, *terms):
    alba, nova = meff.log_on("ALBA", "NOVA")
    trade(alba, nova, *terms)
    alba.log_out()
    nova.log_out()


def test_positions_and_margin_before_and_after_the_end_of_day(meff, run):
    assert run("positions") == (0, "Positions: 0\n")
    buy(meff, 2, 12000)
    assert run("positions") == (0, "Positions: 1\nNOVA 00001 FIBXF7: long 2\n")
    assert "No margin call is outstanding" in run("margin")[1]
    end_day(meff, FIBXF7=12050)
    assert "NOVA 00001 FIBXF7: long 2, variation margin 1,000.00" in run("positions --date 2026-12-21")[1]
    # The sample's scan is 10% of 2 × 12,050 × 10 euros, and the default fund takes at least 250,000.
    output = run("margin")[1]
    assert "NOVA 00001 position financial: required 24,100.00, held 0.00, lacking 24,100.00" in output
    assert "Net cash of 2026-12-21: 1,000.00 to receive on 2026-12-22, due" in output
    assert "Margin call outstanding: 274,100.00" in output
    assert run("positions --for ALBA") == (1, "the venue refused it: NOVA neither holds nor clears that account")


def test_margin_shows_what_a_clearer_has_set(meff, session):
    meff.edit("sessions", "ALBA", version="FIX.5.0SP2" if session else "FIX.4.4")
    meff.restart()
    meff.execute(SetMemberLimit("ALBA", "DUNA", 50_000_00))
    meff.execute(SuspendClearedMember("ALBA", "EBRO", (Group.ENERGY,)))
    output = client(meff.fix_port, f"margin --session ALBA --fix {'5.0SP2' if session else '4.4'}")[1]
    assert "DUNA with ALBA: limit 50,000.00, used 0.00\nEBRO with ALBA: suspended energy\n" in output


def test_an_exercise_is_given_refused_and_withdrawn(meff, run):
    buy(meff, 5, 1.1, OPTION)
    assert run(f"exercise 3 {OPTION}") == (0, f"NOVA 00001 {OPTION}: 3 to be exercised today\n")
    assert "long 5, 3 to be exercised" in run(f"positions --symbol {OPTION}")[1]
    code, output = run(f"exercise 1 {OPTION} --abandon")
    assert (code, "on the day of expiry" in output) == (1, True)
    assert "the instruction is withdrawn" in run(f"exercise 0 {OPTION}")[1]


def test_an_exercise_of_more_than_is_held_says_how_many_are(meff, run):
    buy(meff, 5, 1.1, OPTION)
    assert run(f"exercise 6 {OPTION}") == (1, f"the venue refused it: the account holds 5 of {OPTION}")


def test_only_a_trade_with_a_premium_is_said_to_settle(meff, run):
    buy(meff, 2, 12000)
    buy(meff, 5, 1.1, OPTION)
    assert run("trades")[1].splitlines()[2::2] == ["  on XMRV", "  cash 550.00, settles 2026-12-22, on XMRV"]


def test_a_book_is_headed_by_its_contract(run):
    assert run(f"watch {OPTION} --once")[1].startswith(f"{OPTION}  American call on VELA at 24  2027-01-15")


def test_a_venue_without_a_clearing_house_says_so(tmp_path, session):
    with Harness(tmp_path, "send") as venue:
        for command in ("positions", "positions --date 2026-12-18", "margin", "exercise 1 OB36"):
            code, output = client(venue.fix_port, command + session)
            assert (code, "no clearing house" in output) == (1, True)


def test_the_series_of_one_underlying(run):
    lines = [" ".join(line.split()) for line in run("instruments --underlying VELA")[1].splitlines()]
    assert f"{OPTION} 2027-01-15 x 100 American call on VELA at 24" in lines
    assert all("VELA" in line for line in lines)
