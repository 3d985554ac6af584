"""The configuration of a market with a central counterparty."""

import re
from datetime import date
from decimal import Decimal

import pytest
import xlsxwriter
from stdnum import isin

from gateway.config import ConfigError, columns
from tests.gateway.config.test_load import Folder
from tests.support.member import cross
from tests.support.venue import Harness
from tests.venue.support import px
from venue.reference.participant import AccountKind
from venue.reference.underlying import Group, Kind

FUTURE = {"symbol": "FUT", "product": "FUTURE", "underlying": "IBEX35", "maturity_date": "2027-01-15"}
CALL = FUTURE | {"symbol": "OPT", "product": "CALL", "strike": "12000"}
NEW_ROW = 6  # of instruments.csv
IBEX, DIVIDENDS, VELA, RIOS, BONO, POWER, BILL = range(2, 9)  # rows of underlyings.csv
ALBA, BRIO, CIMA, DUNA, EBRO, NOVA, FARO = range(2, 9)  # rows of participants.csv
SCHEMAS = {
    "instruments": columns.INSTRUMENTS,
    "underlyings": columns.UNDERLYINGS,
    "participants": columns.PARTICIPANTS,
    "accounts": columns.ACCOUNTS,
}


class Meff(Folder):
    def __init__(self, path):
        super().__init__(path, "meff")

    def add(self, table, **cells):
        with (self.path / f"{table}.csv").open("a", encoding="utf-8") as file:
            file.write("new\n")
        rows = self.rows(table)
        self.set(table, len(rows) + 1, **dict.fromkeys(rows[0], "") | cells)

    def list(self, **cells):
        number = f"XSLONJA09{len(self.rows('instruments')):02}"
        self.add("instruments", **{"market": "MEFF", "isin": number + isin.calc_check_digit(number)} | cells)

    def keys(self, text, rulebook="meff"):
        top = "comp_id = 'LONJA'\nenvironment = 'training'\n"
        (self.path / "venue.toml").write_text(f"{top}[markets.MEFF]\nrulebook = '{rulebook}'\n{text}\n", "utf-8")

    def forget_underlyings(self):
        (self.path / "underlyings.csv").unlink()


@pytest.fixture
def meff(tmp_path):
    return Meff(tmp_path / "config")


def test_the_sample_loads_without_a_warning(meff):
    config = meff.load()
    underlyings, firms = config.directory.underlyings, config.directory.participants
    assert config.warnings == ()
    assert (underlyings["VELA"].price, underlyings["VELA"].haircut) == (px(24.6), 25)
    assert (firms["DUNA"].clears_through, firms["EBRO"].groups) == (("ALBA", "BRIO"), (Group.FINANCIAL, Group.ENERGY))
    assert firms["ALBA"].accounts["00003"].kind is AccountKind.DAILY


@pytest.mark.parametrize(
    ("cells", "terms"),
    [  # multiplier, tick, American, physical and last trading day, by MEFF Contracts 2.3 to 7.3
        (FUTURE, (10, 1, False, False, 15)),
        (FUTURE | {"multiplier": "1"}, (1, 5, False, False, 15)),
        (CALL | {"product": "put"}, (1, 1, False, False, 15)),
        (FUTURE | {"underlying": "SAN", "multiplier": "100"}, (100, 0.01, False, True, 15)),
        (FUTURE | {"underlying": "SAN", "settlement": "Cash"}, (100, 0.01, False, False, 15)),
        (FUTURE | {"underlying": "SAN", "on_dividends": "sí"}, (1000, 0.001, False, False, 15)),
        (CALL | {"underlying": "SAN", "strike": "4.5"}, (100, 0.01, True, True, 15)),
        (CALL | {"underlying": "SAN", "style": "European", "settlement": "cash"}, (100, 0.01, False, False, 15)),
        (FUTURE | {"underlying": "bono10", "maturity_date": "2027-03-10"}, (1000, 0.01, False, True, 8)),
    ],
)
def test_a_series_takes_what_it_leaves_out_from_its_family(meff, cells, terms):
    meff.forget_underlyings()
    meff.list(**cells)
    each = meff.load().directory.instruments[cells["symbol"]]
    multiplier, tick, *rest = terms
    assert (each.multiplier, each.tick) == (multiplier, px(tick))
    assert [each.american, each.physical, each.last_trading_date.day] == rest


def test_an_underlying_has_one_spelling_and_its_own_kind(meff):
    meff.set("underlyings", IBEX, code="ibex35", kind="", name="", lists="IBEX_Future; ibex-future")
    meff.set("underlyings", BILL, code="lt1227", kind="")
    for symbol, code in (("A", "vela"), ("B", "SAN"), ("C", "San")):
        meff.list(**FUTURE | {"symbol": symbol, "underlying": code})
    directory = meff.load().directory
    ibex = directory.underlyings["IBEX35"]
    assert (ibex.kind, ibex.name, ibex.lists) == (Kind.INDEX, "IBEX 35", ("ibex-future",))
    assert directory.underlyings["LT1227"].kind is Kind.DEBT
    assert [directory.instruments[symbol].underlying for symbol in "ABC"] == ["VELA", "SAN", "SAN"]


@pytest.mark.parametrize(
    ("cells", "column", "cause"),
    [
        (FUTURE | {"underlying": ""}, "underlying", "a derivative needs one"),
        (FUTURE | {"underlying": "ob36"}, "underlying", "is the symbol of an instrument"),
        (FUTURE | {"underlying": "EUR"}, "underlying", "collateral"),
        (FUTURE | {"underlying": "POWER"}, "underlying", "the venue lists by itself"),
        (FUTURE | {"maturity_date": ""}, "maturity_date", "a derivative expires"),
        (FUTURE | {"last_trading_date": "2027-01-18"}, "last_trading_date", "is after maturity_date"),
        (FUTURE | {"strike": "100"}, "strike", "only for an option"),
        (FUTURE | {"style": "american"}, "style", "only for an option"),
        (FUTURE | {"settlement": "physical"}, "settlement", "is not how the rulebook settles"),
        (FUTURE | {"underlying": "BONO10", "settlement": "cash"}, "settlement", "is not how the rulebook settles"),
        (FUTURE | {"on_dividends": "yes"}, "on_dividends", "only for a stock's future"),
        (FUTURE | {"multiplier": "0"}, "multiplier", "greater than 0"),
        (FUTURE | {"multiplier": "2.5"}, "multiplier", "not a whole number"),
        (FUTURE | {"coupon": "3"}, "coupon", "not for a derivative"),
        (FUTURE | {"quoted": "yield"}, "quoted", "not for a derivative"),
        (FUTURE | {"issue_date": "2026-12-01"}, "issue_date", "not for a derivative"),
        (FUTURE | {"product": "SWAP"}, "product", "is not a contract that the rulebook has"),
        (FUTURE | {"product": "BO"}, "underlying", "only for a derivative"),
        (CALL | {"strike": ""}, "strike", "an option needs one"),
        (CALL | {"style": "american"}, "style", "only for a stock option"),
        (CALL | {"style": "bermudan"}, "style", "american, european"),
        (CALL | {"underlying": "VELA", "on_dividends": "yes"}, "on_dividends", "only for a future"),
        (CALL | {"underlying": "BONO10"}, "product", "is not a contract that the rulebook has"),
    ],
)
def test_a_wrong_series_is_one_problem(meff, cells, column, cause):
    meff.list(**cells)
    assert re.match(rf"instruments.csv, row {NEW_ROW}, column {column}: .*{cause}", meff.problem())


@pytest.mark.parametrize(
    ("table", "row", "cells", "column", "cause"),
    [
        ("underlyings", RIOS, {"code": "vela"}, "code", "is already in row 4"),
        ("underlyings", RIOS, {"code": "eur"}, "code", "collateral"),
        ("underlyings", RIOS, {"code": "---"}, "code", "should start with a letter or a digit"),
        ("underlyings", IBEX, {"kind": "stock"}, "kind", "is not the kind of IBEX35, which is index"),
        ("underlyings", BILL, {"code": "LT0000"}, "kind", "needs the symbol of a bond of MEFF"),
        ("underlyings", VELA, {"lists": "ibex-future"}, "lists", "the families on VELA are: stock-future, "),
        ("underlyings", BILL, {"lists": "bono-future"}, "lists", "the families on LT1227 are: none"),
        ("underlyings", IBEX, {"code": "SMALLCAP"}, "lists", "the families on SMALLCAP are: none"),
        ("underlyings", VELA, {"volatility": "0.28"}, "volatility", "greater than or equal to 1"),
        ("underlyings", VELA, {"price": "0"}, "price", "greater than 0"),
        ("underlyings", VELA, {"price_scan": "100"}, "price_scan", "less than 100"),
        ("underlyings", VELA, {"offset_group": ""}, "offset_percent", "needs an offset_group"),
        ("participants", DUNA, {"clears_through": "ALBA BRIO CIMA"}, "clears_through", "more than two"),
        ("participants", DUNA, {"clears_through": "ALBA BRIO ZETA"}, "clears_through", "not one of the participants"),
        ("participants", EBRO, {"clears_through": "DUNA"}, "clears_through", "names DUNA, whose markets"),
        ("participants", EBRO, {"clears_through": "FARO"}, "clears_through", "names FARO, whose markets"),
        ("participants", CIMA, {"clears_through": "ALBA"}, "clears_through", "only for a non-clearing member"),
        ("participants", FARO, {"markets": "MEFF:clearing"}, "markets", "makes a broker a clearing member"),
        ("participants", CIMA, {"own_account_only": "yes"}, "own_account_only", "only for a non-clearing member"),
        ("participants", CIMA, {"groups": "financial gas"}, "groups", "financial, energy, fixed-income"),
        ("participants", CIMA, {"risk_limit": "-1"}, "risk_limit", "greater than or equal to 0"),
        ("accounts", 2, {"kind": "individual"}, "kind", "does not agree with the capacity"),
        ("accounts", 3, {"kind": "own"}, "kind", "does not agree with the capacity"),
        ("accounts", 6, {"kind": "daily"}, "kind", "needs an own account"),
        ("accounts", 13, {"kind": "daily", "capacity": "P"}, "kind", "needs an own account with the same clearer"),
        ("accounts", 6, {"kind": "sponsored"}, "kind", "only for a member with own_account_only"),
        ("accounts", 12, {"clearer": "CIMA"}, "clearer", "not in its member's clears_through"),
        ("accounts", 14, {"kind": "", "capacity": "A", "holder_id": ""}, "capacity", "makes an omnibus account"),
        ("accounts", 15, {"participant": "EBRO", "account": "2"}, "kind", "should be sponsored"),
    ],
)
def test_a_wrong_cell_is_one_problem(meff, table, row, cells, column, cause):
    meff.set(table, row, **cells)
    assert re.match(rf"{table}.csv, row {row}, column {column}: .*{cause}", meff.problem())


@pytest.mark.parametrize(
    ("row", "groups", "least"),
    [
        (ALBA, "financial", 500_000_000),  # MEFF Clearing 14.2 A 2
        (BRIO, "financial", 125_000_000),  # 14.2 A 1 c
        (CIMA, "financial", 75_000_000),  # 14.2 A 1 b
        (DUNA, "financial", 18_000_000),  # 14.2 A 1 a
        (DUNA, "Fixed Income", 100_000_000),  # MEFF Fixed Income 2.2.5 a
        (EBRO, "financial", 50_000),  # MEFF Financial 1.6 a
    ],
)
def test_own_funds_must_reach_what_the_rulebook_asks(meff, row, groups, least):
    meff.set("participants", FARO, own_funds="1")  # a broker needs none
    meff.set("participants", row, groups=groups, own_funds=least)
    meff.load()
    meff.set("participants", row, own_funds=least - 1)
    assert f"row {row}, column own_funds: '{least - 1}' is less than the {least:,} euros" in meff.problem()


@pytest.mark.parametrize("table", SCHEMAS)
def test_an_unreadable_cell_is_the_only_problem_wherever_it_is(meff, table):
    meff.list(**CALL | {"underlying": "VELA", "style": "american", "settlement": "physical"})
    meff.list(**FUTURE | {"underlying": "RIOS", "on_dividends": "yes"})
    file = meff.path / f"{table}.csv"
    sound, rows = file.read_bytes(), {"instruments": (5, 6, 7), "accounts": (2, 4, 13, 14)}.get(table, (2, 4, 5, 6, 8))
    for row in rows:
        for column in SCHEMAS[table].columns:
            meff.set(table, row, **{column: "a\x07b"})
            assert meff.problem().startswith(f"{table}.csv, row {row}, column {column}: ")
            file.write_bytes(sound)


@pytest.mark.parametrize("table", SCHEMAS)
def test_an_unreadable_file_is_the_only_problem(meff, table):
    meff.add("underlyings", code="SMALLCAP", kind="index")
    meff.list(**FUTURE | {"underlying": "SMALLCAP"})
    (meff.path / f"{table}.csv").write_text("nothing of use\n")
    assert meff.problem().startswith(f"{table}.csv: has no header row")


def test_a_misspelt_rulebook_is_the_only_problem(meff):
    meff.keys("", "mef")
    assert meff.problem().startswith("venue.toml, markets.MEFF.rulebook: 'mef' is not one of")


def test_a_market_without_a_clearing_house_takes_none_of_this(meff):
    meff.list(**FUTURE)
    meff.keys("[markets.MEFF.groups.energy]\nfund_minimum = 1", "send")
    problems = meff.problems()
    assert all("central counterparty" in problem for problem in problems)
    assert {problem.split(",")[0] for problem in problems} == {
        "venue.toml", "instruments.csv", "underlyings.csv", "participants.csv"
    }  # fmt: skip


def test_families_and_groups_change_only_what_they_state(meff):
    meff.keys(
        "interest_percent = -0.5\n[markets.MEFF.families.ibex-future]\ntick = 0.5\nmonths = 1\n"
        "[markets.MEFF.groups.fixed-income]\nfund_percent = 12.5\nbank_guarantees = true"
    )
    rules = meff.load().directory.markets["MEFF"].rules
    (future, mini, *_), fixed_income = rules.families, rules.groups[2]
    assert rules.interest_percent == Decimal("-0.5")
    assert (future.tick, future.months, future.multiplier, mini.tick) == (Decimal("0.5"), 1, 10, 5)
    assert (fixed_income.fund_percent, fixed_income.bank_guarantees) == (Decimal("12.5"), True)
    assert not rules.groups[0].bank_guarantees


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("families.ibex-futures.tick = 1", "families.ibex-futures: is not a key: did you mean ibex-future?"),
        ("families.ibex-future.tick = 0", "families.ibex-future.tick: '0' should be greater than 0"),
        ("families.ibex-future.tick = 1e-7", "families.ibex-future.tick: '1E-7' has more than 6 decimals"),
        ("families.ibex-future.months = true", "families.ibex-future.months: 'true' does not suit this key"),
        ("families.ibex-future.multiplier = 5", "families.ibex-future.multiplier: is not a key: use tick, months"),
        ("families.ibex-future.quarters = 40", "families.ibex-future: lists expiries for more than 9 years"),
        ("families.base-future.days = 2", "families.base-future.days: is not a key"),
        ("families.ibex-future = 3", "families.ibex-future: '3' should be"),
        ("families = 3", "families: '3' should be"),
        ("groups.energy.fund_percent = 101", "groups.energy.fund_percent: '101' should be less than or equal to 100"),
        ("groups.gas.fund_minimum = 1", "groups.gas: is not a key: use financial, energy, fixed-income"),
        ("strikes_each_side = 1", "strikes_each_side: '1' should be greater than or equal to 2"),
        ("system = 'voice'\nopening_auction = false", "system: 'voice' is not for a cleared market"),
        ("settlement_days = 0", "settlement_days: '0' is not for a cleared market"),
        ("central_counterparty = false", "central_counterparty: is not a key"),
    ],
)
def test_a_wrong_key_is_named_in_full(meff, line, problem):
    meff.keys(line)
    assert meff.problem().startswith(f"venue.toml, markets.MEFF.{problem}")


def test_only_one_market_is_cleared(meff):
    meff.keys("[markets.TWO]\nrulebook = 'meff'")
    assert "only one of MEFF, TWO can be cleared" in meff.problem()


def test_what_would_run_badly_is_a_warning(meff):
    meff.set("participants", CIMA, markets="MEFF")
    for row in (2, 3, 4):
        meff.set("instruments", row, sovereign="no")
    for symbol in ("A", "B"):
        meff.list(**FUTURE | {"symbol": symbol})
    meff.list(**FUTURE | {"underlying": "IBEX", "maturity_date": "2027-01-16"})
    meff.add("participants", code="Total", own_funds="3504000000")
    expected = (
        "participants.csv, row 9, column own_funds: '3504000000' is not read",
        "the participant Total is in no market",
        "CIMA cannot trade in MEFF",
        "B has the terms of A",
        "FUT expires on 2027-01-16, which is not a business day",
        "BONO10 cannot be delivered",
        "IBEX is taken for a stock: did you mean IBEX35?",
    )
    assert all(text.startswith(start) for text, start in zip(meff.load().warnings, expected, strict=True))


def test_a_member_without_any_risk_limit_is_a_warning(meff):
    meff.keys("")  # DUNA and EBRO have their own, and FARO is a broker
    (warning,) = meff.load().warnings
    assert warning.startswith("ALBA and 3 more may take any risk in MEFF without collateral: set risk_limit")
    for row in (ALBA, BRIO, CIMA, NOVA):
        meff.set("participants", row, risk_limit="0")
    assert meff.load().warnings == ()


def test_the_limits_in_contracts_and_the_least_margin_of_an_option_are_read(meff):
    meff.set("participants", NOVA, max_order_contracts="50", max_open_contracts="2E+03")
    meff.set("underlyings", VELA, short_option_minimum="1.5%")
    meff.set("underlyings", POWER, short_option_minimum="1")
    config = meff.load()
    nova = config.directory.participants["NOVA"]
    assert (nova.max_order_contracts, nova.max_open_contracts) == (50, 2000)
    assert config.directory.underlyings["VELA"].short_option_minimum == Decimal("1.5")
    assert [text.split(":")[0] for text in config.warnings] == ["underlyings.csv, row 7, column short_option_minimum"]
    meff.set("participants", FARO, max_open_contracts="10")
    assert "is only for a member" in meff.problem()


def test_a_series_whose_expiry_becomes_a_holiday_moves_and_the_venue_starts(meff, tmp_path):
    meff.list(**FUTURE | {"reference_price": "12000", "maturity_date": "2027-01-14"})
    venue = Harness(tmp_path / "venue", "meff")
    venue.config = meff.path
    with venue:
        cross(*venue.log_on("ALBA", "NOVA"), 1, 12000, "FUT")
    meff.keys("risk_limit = 1_000_000\nholidays = [2027-01-14]")
    assert meff.load().warnings == (
        "FUT expires on 2027-01-14, which is not a business day of MEFF: the venue moves its expiry to one",
    )
    for _ in range(2):
        with venue:
            nova = venue.log_on("NOVA")
            nova.send("x", "320=L|559=0|55=FUT")
            assert nova.expect("35=y|320=L")[541] == "20270113"


def test_underlyings_saved_by_a_spanish_spreadsheet(meff):
    text = (
        "Subyacentes\r\nCode;Name;Price;Volatility;Lists;Position Limit\r\n"
        'IBEX35;;12.000,5;16,5%;"ibex-future; ibex-option";\r\nRIOS;Tres Ríos;8,425;22%;;2E+07\r\n;;;;;\r\n'
    )
    (meff.path / "underlyings.csv").write_bytes(text.encode("cp1252"))
    ibex, rios = meff.load().directory.underlyings.values()
    assert (ibex.price, ibex.volatility, ibex.lists) == (px(12000.5), Decimal("16.5"), ("ibex-future", "ibex-option"))
    assert (rios.name, rios.price, rios.position_limit) == ("Tres Ríos", px(8.425), 20_000_000)


def test_a_workbook_gives_percentages_as_it_shows_them(meff):
    with xlsxwriter.Workbook(meff.path / "underlyings.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["code", "price", "volatility", "haircut"])
        sheet.write_row(1, 0, ["VELA", 24.6])
        sheet.write_row(1, 2, [0.28, 0.075], book.add_format({"num_format": "0.0%"}))
    with pytest.raises(ConfigError, match="is there more than once"):
        meff.load()
    meff.forget_underlyings()
    vela = meff.load().directory.underlyings["VELA"]
    assert (vela.price, vela.volatility, vela.haircut) == (px(24.6), 28, Decimal("7.5"))


def test_a_strike_that_could_be_thousands_is_not_guessed(meff):
    """12.000 is how a Spanish spreadsheet shows twelve thousand, and how an English one may show twelve."""
    header = "market;symbol;isin;product;underlying;maturity_date;strike;reference_price\n"
    row = "MEFF;OPT;XSLONJA04019;CALL;IBEX35;15/01/2027;12.000;"
    meff.forget_underlyings()
    (meff.path / "instruments.csv").write_text(f"{header}{row}200\n")
    assert "column strike: '12.000' is ambiguous in this file: write 12000 or 12" in meff.problem()
    (meff.path / "instruments.csv").write_text(f"{header}{row}200,5\n")
    option = meff.load().directory.instruments["OPT"]
    assert (option.strike, option.expiry) == (px(12000), date(2027, 1, 15))
