import csv
import re
import shutil
from dataclasses import fields
from datetime import date, time
from decimal import Decimal
from ipaddress import ip_network

import pytest
import trustme
import xlsxwriter
from argon2 import PasswordHasher

from gateway.common.passwords import verify_password
from gateway.common.resources import sample_config, sample_configs
from gateway.config import ConfigError, columns, load_config
from gateway.config.settings import Operator, SessionConfig
from venue.pricing.pricer import Pricer
from venue.reference.instrument import Instrument
from venue.reference.participant import Account, Participant, Status
from venue.reference.underlying import Underlying

TABLES = ("instruments", "participants", "accounts", "sessions", "operators")
CHEAP = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)
MARKETS = '[markets.MARF]\nrulebook = "marf"\n[markets.SEND]\nrulebook = "send"\n'


class Folder:
    """A copy of the sample, to spoil."""

    def __init__(self, path, sample="send"):
        self.path = shutil.copytree(sample_config(sample), path)

    def rows(self, table):
        return list(csv.DictReader((self.path / f"{table}.csv").read_text("utf-8").splitlines()))

    def set(self, table, row=2, **cells):
        rows = self.rows(table)
        rows[row - 2].update(cells)
        with (self.path / f"{table}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, rows[row - 2])
            writer.writeheader()
            writer.writerows(rows)

    def toml(self, more="", environment="training", encoding="utf-8"):
        text = f'comp_id = "LONJA"\nenvironment = "{environment}"\n{MARKETS}{more}\n'
        (self.path / "venue.toml").write_text(text, encoding)

    def new_passwords(self):
        for table in ("sessions", "operators"):
            for row in range(len(self.rows(table))):
                self.set(table, row + 2, password_hash=CHEAP.hash("a better password"))

    def load(self):
        return load_config(self.path)

    def problems(self):
        with pytest.raises(ConfigError) as caught:
            self.load()
        assert all(problem in str(caught.value) for problem in caught.value.problems)
        return caught.value.problems

    def problem(self):
        (only,) = self.problems()
        return only


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "config")


def content(config):
    return config.directory.instruments, config.directory.participants, config.sessions, config.operators


@pytest.mark.parametrize("name", sample_configs())
def test_every_sample_loads(name):
    assert load_config(sample_config(name)).directory.instruments


def test_the_sample_reference_prices_give_plausible_yields(folder):
    rates = [
        Pricer(bond, date(2026, 12, 23)).figures(bond.reference_price, bond.lot).yield_rate
        for bond in folder.load().directory.instruments.values()
    ]
    assert rates.count(None) == 2  # the floater and the pool
    assert all(2_400_000 < rate < 4_100_000 for rate in rates if rate is not None)


@pytest.mark.parametrize(
    ("schema", "target"),
    [
        (columns.INSTRUMENTS, Instrument),
        (columns.PARTICIPANTS, Participant),
        (columns.ACCOUNTS, Account),
        (columns.UNDERLYINGS, Underlying),
        (columns.SESSIONS, SessionConfig),
        (columns.OPERATORS, Operator),
    ],
)
def test_every_field_has_a_column(schema, target):
    derived = {"accounts", "standard", "load", "delivery_start", "delivery_end"}  # only the venue lists such series
    assert {field.name for field in fields(target)} - derived <= set(schema.columns.values())


def test_cells_become_values(folder):
    folder.set("instruments", market="send", product="bo", tick="0.005", reference_price="99.5", end_of_month="No")
    folder.set("participants", markets="send:Maker, MARF", notes="not a column")
    folder.set("sessions", reset="NEVER", kind="Drop Copy", allowed_addresses="192.0.2.7 2001:db8::/32")
    config = folder.load()
    bond, firm = config.directory.instruments["OB36"], config.directory.participants["ALBA"]
    session = config.sessions["ALBA"]
    assert (bond.market, bond.tick, bond.reference_price, bond.end_of_month) == ("SEND", 5_000, 99_500_000, False)
    assert firm.markets == {"SEND": Status.MAKER, "MARF": Status.MEMBER}
    assert list(firm.accounts) == ["00001", "00002"]
    assert verify_password(session.password_hash, b"alba-secret")
    assert (session.kind, session.daily_reset) == ("drop_copy", False)
    assert session.allowed_addresses == (ip_network("192.0.2.7/32"), ip_network("2001:db8::/32"))


def test_a_spanish_export_gives_the_same_venue(folder):
    def spanish(cell):
        return re.sub(r"^(\d{4})-(\d\d)-(\d\d)$", r"\3/\2/\1", re.sub(r"^(\d+)\.(\d+)$", r"\1,\2", cell))

    expected = content(folder.load())
    for table in TABLES:
        rows = folder.rows(table)
        lines = ["Relación", "", ";".join(rows[0]).upper(), *(";".join(map(spanish, row.values())) for row in rows)]
        (folder.path / f"{table}.csv").unlink()
        (folder.path / f"{table.upper()}.CSV").write_text("\r\n".join([*lines, ";;;"]), "cp1252")
    assert content(folder.load()) == expected


def test_workbooks_give_the_same_venue(folder):
    expected = content(folder.load())
    for table in TABLES:
        rows = folder.rows(table)
        with xlsxwriter.Workbook(folder.path / f"{table}.xlsx", {"strings_to_numbers": True}) as book:
            sheet = book.add_worksheet()
            for number, cells in enumerate([rows[0].keys(), *(row.values() for row in rows)]):
                sheet.write_row(number, 0, cells)
        assert f"{table}.csv and {table}.xlsx: keep one" in folder.problem()
        (folder.path / f"{table}.csv").unlink()
    assert content(folder.load()) == expected


@pytest.mark.parametrize(
    ("table", "row", "cells", "words"),
    [
        ("instruments", 2, {"isin": "XSLONJA00018"}, "check digits"),
        ("instruments", 3, {"isin": "XSLONJA00017"}, "already in row 2"),
        ("instruments", 3, {"symbol": "OB36"}, "already in row 2"),
        ("instruments", 2, {"symbol": "../OB36"}, "without spaces or slashes"),
        ("instruments", 2, {"market": "AIAF"}, "not one of the markets"),
        ("instruments", 2, {"product": "XX"}, "not one of BO"),
        ("instruments", 2, {"lot": "0"}, "greater than 0"),
        ("instruments", 2, {"reference_price": "-1"}, "unless the instrument is quoted in yield"),
        ("instruments", 2, {"reference_price": "99.1234567"}, "more than 6 decimals"),
        ("instruments", 2, {"reference_price": "1000000"}, "less than 1000000"),
        ("instruments", 7, {"reference_price": "-100"}, "a yield between"),
        ("instruments", 7, {"quoted": "yield", "maturity_date": ""}, "needs a maturity_date"),
        ("instruments", 2, {"quoted": "yield", "floating": "yes"}, "floating rate"),
        ("instruments", 2, {"quoted": "yield", "pool_factor": "0.5"}, "pool_factor"),
        ("instruments", 2, {"pool_factor": "1.5"}, "less than or equal to 1"),
        ("instruments", 7, {"coupon": "2"}, "pays no coupon"),
        ("instruments", 3, {"coupon": "2", "issue_date": "", "maturity_date": ""}, "needs a maturity or issue date"),
        ("instruments", 2, {"coupon_frequency": "0"}, "is not 1, 2, 3, 4, 6 or 12"),
        ("instruments", 2, {"maturity_date": "2036-06-31"}, "not a date"),
        ("instruments", 2, {"maturity_date": "2025-10-31"}, "not after issue_date"),
        ("instruments", 2, {"first_coupon_date": "2026-10-30"}, "not a coupon date"),
        ("instruments", 2, {"first_coupon_date": "2026-07-31"}, "not a coupon date"),
        ("instruments", 2, {"first_coupon_date": "2025-10-30"}, "not after issue_date"),
        ("instruments", 2, {"first_coupon_date": "2026-10-31", "issue_date": ""}, "needs an issue_date"),
        ("instruments", 3, {"last_coupon_date": "2027-01-31"}, "more than two coupon periods"),
        ("instruments", 2, {"admission_date": "2027-01-04", "trading_from": "2027-01-05"}, "before trading_from"),
        ("participants", 2, {"lei": "0000FICTIONAL0ALBA34"}, "check digits"),
        ("participants", 2, {"role": "bank"}, "not one of member, broker"),
        ("participants", 2, {"markets": "SEND AIAF"}, "has 'AIAF', which is not one of the markets"),
        ("participants", 2, {"markets": "SEND:taker"}, "status"),
        ("participants", 2, {"markets": "SEND SEND:maker"}, "twice"),
        ("participants", 2, {"acts_for": "BRIO"}, "only for a broker"),
        ("participants", 7, {"acts_for": "FARO"}, "only for members"),
        ("participants", 7, {"acts_for": "ALBA NADA"}, "has 'NADA', which is not one of the participants"),
        ("accounts", 3, {"account": "00001"}, "already in row 2"),
        ("accounts", 2, {"account": "000001"}, "5 characters"),
        ("accounts", 2, {"short_name": "x" * 11}, "10 characters"),
        ("accounts", 2, {"ccv": "1" * 21}, "20 characters"),
        ("accounts", 2, {"settlement_account": "x" * 36}, "35 characters"),
        ("accounts", 2, {"settlement_bic": "ALBAES"}, "not a valid BIC"),
        ("accounts", 2, {"participant": "NADA"}, "not one of the participants"),
        ("sessions", 3, {"comp_id": "ALBA"}, "already in row 2"),
        ("sessions", 2, {"version": "FIX.4.2"}, "not one of FIX.4.4"),
        ("sessions", 2, {"allowed_addresses": "192.0.2.7/24"}, "not an address"),
        ("sessions", 2, {"client_certificate": "alba"}, "needs client_ca"),
        ("instruments", 2, {"ssti_pre": "6000000"}, "larger than lis_pre"),
        ("operators", 2, {"clients": "ALBA"}, "only for a broker"),
        ("operators", 3, {"username": "ops"}, "already in row 2"),
    ],
)
def test_one_mistake_is_one_problem_that_names_its_cell(folder, table, row, cells, words):
    folder.set(table, row, **cells)
    column, value = next(iter(cells.items()))
    assert folder.problem().startswith(f"{table}.csv, row {row}, column {column}: '{value}' ")
    assert words in folder.problem()


def test_an_isin_may_trade_in_two_markets(folder):
    folder.set("instruments", 14, isin="XSLONJA00017")
    assert folder.load().directory.instruments["VELA31"].isin == "XSLONJA00017"


def test_every_problem_is_listed_at_once(folder):
    folder.toml("depth = 0\nopens = 18:00:00")
    folder.set("instruments", 2, isin="wrong", maturity_date="never", coupon_frequency="5")
    folder.set("instruments", 3, symbol="OB36", lot="x")
    folder.set("participants", 2, lei="wrong")
    folder.set("accounts", 2, short_name="far too long a name")
    (folder.path / "operators.csv").unlink()
    assert [problem.split(":")[0] for problem in folder.problems()] == [
        "venue.toml, markets.SEND.depth",
        "venue.toml, markets.SEND.opens",
        "instruments.csv, row 2, column isin",
        "instruments.csv, row 2, column maturity_date",
        "instruments.csv, row 2, column coupon_frequency",
        "instruments.csv, row 3, column lot",
        "instruments.csv, row 3, column symbol",
        "participants.csv, row 2, column lei",
        "accounts.csv, row 2, column short_name",
        "operators.csv",
    ]


@pytest.mark.parametrize("name", ["venue.toml", *(f"{table}.csv" for table in TABLES)])
def test_an_unreadable_file_causes_no_errors_in_the_others(folder, name):
    (folder.path / name).write_text("what is this?")
    assert folder.problem().startswith(f"{name}: ")


@pytest.mark.parametrize("code", ["", "AL BA"])
def test_a_bad_firm_code_causes_no_errors_where_the_firm_is_named(folder, code):
    folder.set("participants", code=code)
    assert folder.problem().startswith("participants.csv, row 2, column code")


def test_a_trading_member_needs_an_account(folder):
    folder.set("accounts", 2, participant="BRIO", account="00003")
    folder.set("accounts", 3, participant="BRIO", account="00004")
    assert "sessions.csv, row 2, column participant: 'ALBA' has a trading session, but no account" in folder.problem()
    folder.set("sessions", kind="market_data")
    assert not folder.load().directory.participants["ALBA"].accounts


def test_a_password_in_place_of_its_hash_is_not_shown(folder):
    folder.set("sessions", password_hash="open sesame")
    assert "not an argon2id hash" in folder.problem() and "sesame" not in folder.problem()


def test_a_missing_folder(tmp_path):
    with pytest.raises(ConfigError, match="nowhere: cannot be read as a configuration folder"):
        load_config(tmp_path / "nowhere")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_market_overrides_its_rulebook(folder, encoding):
    overrides = 'title = "Negociación"\nopens = "8:30"\ntick = 0.001\nholidays = [2026-12-24]\nband_percent = false'
    folder.toml(f"{overrides}\n[limits]\nlogon_seconds = 0.5", encoding=encoding)
    config = folder.load()
    rules = config.directory.markets["SEND"].rules
    assert (rules.title, rules.opens, rules.closes) == ("Negociación", time(8, 30), time(17, 30))
    assert (rules.tick, rules.holidays, rules.band_percent) == (Decimal("0.001"), (date(2026, 12, 24),), None)
    assert (config.fix.port, config.http.port, config.limits.logon_seconds) == (9878, 8080, 0.5)


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        ('timezone = "Europe/Madird"', "markets.SEND.timezone: 'Europe/Madird' is not a time zone"),
        ('timezone = "Europe"', "is not a time zone"),
        ('calendar = "lunar"', "is not one of TARGET"),
        ("calendar = 1", "markets.SEND.calendar: '1'"),
        ('closes = "08:00"', "markets.SEND.closes: '08:00' leaves no trading hours"),
        ("opens = 9", "local time"),
        ('opens = "18:00"\nclose = "19:00"', "markets.SEND.close: is not a key: did you mean closes?"),
        ("depth = true", "markets.SEND.depth: 'true'"),
        ("tick = 0.0000001", "more than 6 decimals"),
        ("band_percent = 0", "greater than 0"),
        ("holidays = [0]", "markets.SEND.holidays"),
        ('settlement_batches = ["13:00", "11:00"]', "ascending"),
        ('mic = "SENDS"', "not a MIC"),
        ('title = "a\\u0001b"', "control character"),
        ('[markets."A B"]\nrulebook = "send"', "markets: 'A B' should be"),
        ('[markets.send]\nrulebook = "send"', "only in letter case"),
        ('[markets.X]\nrulebook = "nyse"', "is not one of send, marf"),
        ("[markets.X]", "markets.X.rulebook: is missing"),
        ("[limit]", "did you mean limits?"),
        ("[limits]\nlogon_seconds = inf", "finite"),
        ("[fix]\nport = 70000", "fix.port: '70000' should be less than or equal to 65535"),
        ("[fix]\nport = 8080", "also the FIX port"),
        ('[fix]\nhost = ""', "fix.host"),
        ('[fix]\ncertificate = "no.pem"', "fix.certificate: 'no.pem' is not a file"),
        ('[fix]\ncertificate = "venue.toml"', "fix.certificate: 'venue.toml' is not a PEM certificate"),
        ('[http]\nprivate_key = "venue.toml"', "needs a certificate"),
        ('[journal]\nstream = "a b"', "journal.stream"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("depth = ", "is not valid TOML"),
    ],
    ids=lambda text: text[:30],
)
def test_one_mistake_in_venue_toml_is_one_problem(folder, toml, words):
    folder.toml(toml)
    assert folder.problem().startswith("venue.toml") and words in folder.problem()


def test_production_refuses_sample_passwords(folder):
    shipped = folder.rows("sessions")[0]["password_hash"]
    folder.toml(environment="production")
    assert len(folder.problems()) == len(folder.rows("sessions")) + len(folder.rows("operators"))
    folder.new_passwords()
    folder.set("sessions", 3, username="renamed", password_hash=shipped)
    folder.set("operators", 2, username="ana", password_hash=CHEAP.hash("ana-secret"))
    assert [problem.split(": is of a sample password")[0] for problem in folder.problems()] == [
        "sessions.csv, row 3, column password_hash",
        "operators.csv, row 2, column password_hash",
    ]


@pytest.mark.parametrize("listener", ["fix", "http"])
def test_production_refuses_plain_text_off_loopback(folder, listener):
    folder.new_passwords()
    trustme.CA().issue_cert("localhost").private_key_and_cert_chain_pem.write_to_path(folder.path / "tls.pem")
    exposed = f'[{listener}]\nhost = "0.0.0.0"\n'
    folder.toml(exposed, "production")
    assert f"{listener}.host: '0.0.0.0' is not loopback" in folder.problem()
    folder.toml(exposed + "allow_plain_text = true", "production")
    assert getattr(folder.load(), listener).certificate is None
    folder.toml(exposed + 'certificate = "tls.pem"', "production")
    assert getattr(folder.load(), listener).certificate == folder.path / "tls.pem"


def test_a_client_certificate_with_its_authority(folder):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(folder.path / "ca.pem")
    authority.issue_cert("localhost").private_key_and_cert_chain_pem.write_to_path(folder.path / "tls.pem")
    folder.set("sessions", client_certificate="alba")
    folder.toml('[fix]\ncertificate = "tls.pem"\nclient_ca = "ca.pem"')
    assert folder.load().sessions["ALBA"].client_certificate == "alba"
    folder.toml('[fix]\ncertificate = "tls.pem"\nclient_ca = "venue.toml"')
    assert "fix.client_ca" in folder.problem()
