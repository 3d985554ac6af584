import shutil

import pytest

from tests.gateway.back_office.back_office import (
    day_files,
    due,
    eventually,
    outbox,
    pick,
    records,
    report,
    sell_buy_back,
    settlement_notes,
    trade,
)
from tests.support.member import party
from venue.model.amendment import CancelTrade

BATCH = "settlement-SEND-20261221T100000Z"
NOTE = {"market": "SEND", "due": 1_797_847_200_000_000, "count": 2, "folder": f"outbox/{BATCH}"}  # 10:00 UTC


@pytest.fixture
def staged(venue):
    """Stopped after a batch was staged and committed, because a file stood where the outbox belongs."""
    (venue.data / "outbox").touch()
    members = venue.log_on("ALBA", "BRIO")
    trade(*members)
    venue.move_clock("2026-12-21T11:00")
    eventually(lambda: len(due(venue)) == 1)  # MARF's empty batch is dropped after SEND's has been tried
    assert trade(*members) == 2
    venue.stop()
    (venue.data / "outbox").unlink()
    return venue


def test_a_staged_batch_is_delivered_after_a_restart(staged):
    staged.start()
    assert [file.parent.name for file in outbox(staged)] == [BATCH, BATCH]
    assert settlement_notes(staged) == [NOTE]


def test_a_batch_that_was_delivered_and_collected_just_before_a_crash_is_not_written_again(staged):
    shutil.rmtree(staged.data / "staging" / BATCH)
    staged.start()
    assert outbox(staged) == []
    assert settlement_notes(staged) == [NOTE]


def test_a_collected_batch_stays_collected(venue):
    trade(*venue.log_on("ALBA", "BRIO"))
    venue.move_clock("2026-12-21T11:00")
    shutil.rmtree(outbox(venue)[0].parent)
    venue.restart("2026-12-21T15:00")
    assert (outbox(venue), settlement_notes(venue)) == ([], [NOTE])


def test_what_a_crash_left_half_written_is_written_afresh(venue):
    trade(*venue.log_on("ALBA", "BRIO"))
    (venue.data / "staging" / BATCH).mkdir(parents=True)
    (venue.data / "staging" / BATCH / "half.xml").write_text("<Docu")
    venue.restart("2026-12-21T11:00")
    assert [file.stem[-1] for file in outbox(venue)] == ["D", "R"]


def test_a_failure_to_write_is_tried_again(venue):
    (venue.data / "staging").touch()
    trade(*venue.log_on("ALBA", "BRIO"))
    venue.move_clock("2026-12-21T11:00")
    eventually(lambda: len(due(venue)) == 1)
    (venue.data / "staging").unlink()
    assert (len(outbox(venue)), settlement_notes(venue)) == (2, [NOTE])


def test_at_the_close_each_firm_has_one_file_for_all_its_markets(venue):
    faro, cima = venue.log_on("FARO", "CIMA")
    for symbol in ("OB36", "VELA31"):
        trade(faro, cima, selling=f"453=1|{party('ALBA')}", symbol=symbol)
    venue.move_clock("2026-12-21T17:30")
    files = day_files(venue)
    assert pick(records(files["FCIMA20261221CIMANEGSEND.DAT"]), "segment") == [("SD",), ("AF",)]
    assert files == {
        **{
            f"F{firm}20261221{firm}NEGSEND.DAT": report(venue, "trades", "negsend", firm)
            for firm in ("ALBA", "BRIO", "CIMA", "DUNA", "NOVA", "FARO")
        },
        **{f"{name}-2026-12-21.csv": report(venue, name, "csv") for name in ("trades", "summary", "orders")},
    }


def test_the_files_wait_for_the_last_market_to_close(unstarted):
    settings = unstarted.config / "venue.toml"
    settings.write_text(settings.read_text().replace('"marf"', '"marf"\ncloses = 16:30:00'))
    unstarted.start()
    unstarted.move_clock("2026-12-21T16:30")
    assert day_files(unstarted) == {}
    unstarted.move_clock("2026-12-21T17:30")
    assert len(day_files(unstarted)) == 6 + 3


def test_a_value_that_does_not_fit_holds_up_no_file(venue):
    sell_buy_back(venue.log_on("FARO"), "1010000", "10000000000")
    venue.move_clock("2026-12-21T17:30")
    assert pick(records(day_files(venue)["FBRIO20261221BRIONEGSEND.DAT"]), "end_price") == [("*" * 10,)]


def test_days_that_the_clock_jumps_get_files_only_if_they_have_something_to_tell(venue):
    number = trade(*venue.log_on("ALBA", "BRIO"))
    venue.move_clock("2026-12-21T18:00")
    outbox(venue)
    venue.execute(CancelTrade(number, "after hours"))
    outbox(venue)
    venue.move_clock("2027-01-21T10:00")
    assert {file.parent.name for file in outbox(venue)} == {BATCH, "2026-12-21", "2026-12-22"}
    assert pick(records(day_files(venue, "2026-12-22")["FALBA20261222ALBANEGSEND.DAT"]), "state") == [("B",)]
