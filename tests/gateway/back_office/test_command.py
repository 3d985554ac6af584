import shutil
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from gateway.back_office.catalogue import CATALOGUE
from gateway.cli import app
from gateway.common.errors import LonjaError
from tests.gateway.back_office.back_office import records, report, sell_buy_back, trade


@pytest.fixture
def traded(venue):
    trade(*venue.log_on("ALBA", "BRIO"))
    return venue


def arguments(venue, name, *more):
    folders = ["--config", str(venue.config), "--data", str(venue.data)]
    return ["report", name, *folders, "--date", "2026-12-21", *map(str, more)]


def run(venue, name, *more):
    return CliRunner().invoke(app, arguments(venue, name, *more), catch_exceptions=False).stdout_bytes


def test_every_report_has_a_command_and_every_format_goes_to_standard_output(unstarted):
    for rulebook in ("medip", "aiaf-blind", "cimd", "meff"):
        unstarted.add_settings(f'[markets.{rulebook[:4].upper()}]\nrulebook = "{rulebook}"')
    unstarted.restart("2026-12-21T13:00")
    trade(*unstarted.log_on("ALBA", "BRIO"))
    unstarted.move_clock("2026-12-21T23:00")
    for name, entry in CATALOGUE.items():
        for format in entry.writers:
            content = run(unstarted, name, "--format", format.upper())
            assert content.startswith(b"PK") if format == "xlsx" else content == report(unstarted, name, format)


def test_a_report_that_no_market_has_is_refused(traded):
    with pytest.raises(LonjaError, match="has the report 'bulletin': use one of trades, summary, orders"):
        run(traded, "bulletin")


def test_the_files_of_a_venue_that_never_shut_down_give_the_same_report(traded, tmp_path):
    copy = shutil.copytree(traded.data, tmp_path / "copy", ignore=shutil.ignore_patterns("*-shm", "view.db-wal"))
    command = [sys.executable, "-m", "gateway", *arguments(traded, "trades", "--format", "negsend", "--data", copy)]
    done = subprocess.run(command, capture_output=True, check=True)
    assert (len(records(done.stdout)), done.stdout, done.stderr) == (2, report(traded, "trades", "negsend"), b"")


def test_a_date_may_be_spelled_in_the_usual_ways(traded):
    for spelling in ("20261221", "21/12/2026", "12/21/2026", "21.12.2026", "21 dic 2026", "Dec 21, 2026"):
        assert run(traded, "trades", "--date", spelling).count(b"OB36") == 2


def test_the_output_may_be_a_file_whose_name_gives_the_format_or_a_folder(traded, tmp_path):
    run(traded, "trades", "--output", tmp_path / "day.XLSX")
    run(traded, "trades", "--output", tmp_path, "--member", "alba", "--format", "negsend")
    assert (tmp_path / "day.XLSX").read_bytes().startswith(b"PK")
    assert len(records((tmp_path / "FALBA20261221ALBANEGSEND.DAT").read_bytes())) == 1


def test_bad_input_is_named_and_leaves_an_earlier_file_alone(traded, tmp_path):
    (earlier := tmp_path / "out" / "day.csv").parent.mkdir()
    earlier.write_text("earlier")
    for option, value, message in (
        ("--date", "03/04/2027", "ambiguous: write 2027-04-03 or 2027-03-04"),
        ("--date", "2026-02-30", "is not a date"),
        ("--member", "NOPE", "'NOPE' is not one of the participants"),
        ("--format", "negsend", "use one of csv, xlsx"),
        ("--data", tmp_path / "nowhere", "there is no journal"),
        ("--output", tmp_path / "nowhere" / "day.csv", "cannot write"),
    ):
        with pytest.raises(LonjaError, match=message):
            run(traded, "summary", "--output", earlier, option, value)
    assert [file.read_text() for file in earlier.parent.iterdir()] == ["earlier"]


def test_a_file_with_a_value_that_does_not_fit_is_kept_and_the_command_fails(venue, tmp_path):
    sell_buy_back(venue.log_on("FARO"), "1010000", "10000000000")
    with pytest.raises(LonjaError, match="asterisks for 2 value"):
        run(venue, "trades", "--output", tmp_path / "day.dat")
    assert len(records((tmp_path / "day.dat").read_bytes())) == 2
