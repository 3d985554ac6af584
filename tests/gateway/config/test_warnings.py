"""What is not read, or will not work, is named, and the configuration still loads."""

import signal
from datetime import date
from string import ascii_uppercase

import pytest

from gateway.common.resources import sample_config, sample_configs
from gateway.config import load_config
from gateway.member.demo.timeless import write_timeless
from gateway.tables.problem import MOST_NAMED
from tests.cluster.support import eventually
from tests.gateway.config.test_clearing import BILL, FARO, FUTURE, IBEX, NEW_ROW, POWER, VELA, Meff
from tests.gateway.config.test_load import Folder
from tests.simulation.process import Process, lonja


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "config")


@pytest.fixture
def meff(tmp_path):
    return Meff(tmp_path / "meff")


def warning(folder):
    (only,) = folder.load().warnings
    return only


@pytest.mark.parametrize("name", sample_configs())
def test_no_sample_or_demo_has_a_warning(name, tmp_path):
    write_timeless(name, tmp_path, date(2026, 12, 21))
    assert load_config(sample_config(name)).warnings == load_config(tmp_path).warnings == ()


@pytest.mark.parametrize("table", ["instruments", "underlyings", "participants", "accounts", "sessions", "operators"])
def test_an_unknown_column_is_named_in_every_table_and_its_cells_are_not(meff, table):
    letter = ascii_uppercase[len(meff.rows(table)[0])]
    meff.set(table, **{"Index Ratio": "hunter2"})
    assert (
        warning(meff) == f"{table}.csv, row 1, column {letter}: 'Index Ratio' is not a known column, so it is not read"
    )


@pytest.mark.parametrize("name", ["holidays.csv", "Limits.XLSX", "instruments.xls", "accounts.txt", "markets.toml"])
def test_a_table_file_that_is_not_read_is_named(folder, name):
    (folder.path / name).write_text("a,b\n1,2\n")
    assert warning(folder) == f"the file '{name}' is not read"


def test_a_misnamed_optional_table_is_named_with_the_right_name(meff):
    (meff.path / "underlyings.csv").rename(meff.path / "underlying.csv")
    assert warning(meff) == "the file 'underlying.csv' is not read: did you mean underlyings.csv?"


def test_other_files_of_the_folder_are_no_warning(folder):
    for name in ("passwords.txt", "venue.pem", "~$accounts.xlsx", ".~lock.accounts.csv#", "accounts.csv.bak"):
        (folder.path / name).touch()
    (folder.path / "accounts").mkdir()
    (folder.path / "sessions.csv").rename(folder.path / "Sessions.CSV")
    assert folder.load().warnings == ()


def test_an_empty_coupon_is_a_warning_and_a_coupon_of_zero_is_not(folder):
    folder.set("instruments", 3, coupon="")
    folder.set("instruments", 4, coupon="0")
    assert warning(folder) == (
        "instruments.csv, row 3, column coupon: is empty, so BO29 accrues no interest: write 0 if it pays none"
    )


def test_a_warning_about_many_rows_counts_those_that_it_does_not_name(meff):
    for number in range(MOST_NAMED + 3):
        meff.list(symbol=f"B{number}", product="BO")
    warnings = meff.load().warnings
    assert len(warnings) == MOST_NAMED
    assert warnings[-1].endswith("(and likewise in 3 of the later rows)")


@pytest.mark.parametrize("column", ["settlement_bic", "settlement_account"])
@pytest.mark.parametrize(("sample", "markets"), [("send", "SEND, MARF"), ("medip", "OT, BT"), ("cimd", "OTF")])
def test_an_account_that_cannot_settle_is_a_warning(tmp_path, sample, markets, column):
    folder = Folder(tmp_path / "config", sample)
    folder.set("accounts", **{column: ""})
    assert warning(folder) == (
        f"accounts.csv, row 2, column {column}: is empty, so the account 00001 of ALBA cannot settle in {markets}"
    )


def test_where_one_account_settles_for_all_the_others_details_are_not_read(tmp_path):
    medip = Folder(tmp_path / "config", "medip")
    with (medip.path / "accounts.csv").open("a") as file:
        file.write("ALBA,00002,,P,,,,\nALBA,00003,,P,,,ALBAESM0XXX,ELSEWHERE\nALBA,00004,,A,,,,CLIENTS\n")
    assert warning(medip).startswith("accounts.csv, row 12, column settlement_account: 'ELSEWHERE' is not read")


@pytest.mark.parametrize(
    ("table", "column", "cell"),
    [
        ("instruments", "settlement", "cash"),
        ("instruments", "style", "european"),
        ("instruments", "class", "benchmark"),
        ("instruments", "lead_manager", "ALBA"),
        ("participants", "risk_limit", "1000000"),
        ("participants", "own_account_only", "yes"),
        ("accounts", "kind", "daily"),
        ("accounts", "clearer", "BRIO"),
    ],
)
def test_a_cell_that_a_bond_market_does_not_read_is_named(folder, table, column, cell):
    folder.set(table, **{column: cell})
    assert warning(folder).startswith(f"{table}.csv, row 2, column {column}: '{cell}' is not read: ")


@pytest.mark.parametrize(
    ("table", "row", "column", "cell"),
    [
        ("instruments", NEW_ROW, "day_count", "ACT/360"),
        ("instruments", NEW_ROW, "coupon_frequency", "2"),
        ("underlyings", BILL, "price", "98"),
        ("underlyings", POWER, "dividend_yield", "3"),
        ("underlyings", IBEX, "haircut", "10"),
        ("underlyings", VELA, "monthly_turnover", "1000000"),
        ("participants", FARO, "risk_limit", "1000000"),
    ],
)
def test_a_cell_that_is_for_another_kind_of_row_is_named(meff, table, row, column, cell):
    meff.list(**FUTURE)
    meff.set(table, row, **{column: cell})
    assert warning(meff).startswith(f"{table}.csv, row {row}, column {column}: '{cell}' is not read: ")


def test_the_check_warns_whether_or_not_there_are_problems(folder):
    folder.set("instruments", index_ratio="1.31")
    for lot, status in (("1000", 0), ("many", 1)):
        folder.set("instruments", lot=lot)
        done = lonja("config", "check", "--config", folder.path)
        assert done.returncode == status
        assert done.stderr.startswith("warning: instruments.csv, row 1, column U: 'index_ratio' is not a known column")


def test_a_start_and_a_hangup_log_the_warnings(folder, tmp_path):
    folder.set("instruments", index_ratio="1.31")
    process = Process(folder.path, tmp_path / "data")
    try:
        process.start()
        assert "index_ratio" in process.log
        folder.set("accounts", iban="ES00")
        process.child.send_signal(signal.SIGHUP)
        eventually(lambda: "'iban' is not a known column" in process.log)
    finally:
        process.kill()
