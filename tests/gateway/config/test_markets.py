"""What a market may override, and what its instruments and members need of it."""

from dataclasses import asdict, fields, replace
from datetime import time
from decimal import Decimal
from typing import get_args, get_type_hints

import pytest

from gateway.config import markets
from tests.gateway.config.test_load import Folder
from tests.gateway.member.tools import spawn
from venue.reference.participant import Status
from venue.reference.rulebook import Obliged, Rulebook, SecurityClass
from venue.rulebooks import RULEBOOKS

CLASS = "[[markets.OT.classes]]\nname = 'benchmark'\n"
OTHER_CLASSES = "\n[[markets.OT.classes]]\nname = 'liquid'\n[[markets.OT.classes]]\nname = 'other'"


@pytest.fixture
def medip(tmp_path):
    return Folder(tmp_path / "config", "medip")


def override(folder, text):
    markets = f"[markets.BT]\nrulebook = 'medip'\n[markets.OT]\nrulebook = 'medip'\n{text}\n"
    (folder.path / "venue.toml").write_text(f"comp_id = 'LONJA'\nenvironment = 'training'\n{markets}", "utf-8")


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(each)}" for key, each in value.items() if each is not None) + "}"
    if isinstance(value, tuple):
        return f"[{', '.join(map(toml, value))}]"
    if value is None or isinstance(value, bool):
        return "true" if value else "false"
    return f'"{value}"' if isinstance(value, str) else str(value)


@pytest.mark.parametrize("name", RULEBOOKS)
def test_a_market_can_restate_every_figure_of_any_rulebook(medip, name):
    rules, apart = RULEBOOKS[name], ("name", "central_counterparty", "underlyings", "families", "groups")
    figures = "\n".join(f"{key} = {toml(value)}" for key, value in asdict(rules).items() if key not in apart)
    base = name if rules.central_counterparty else "medip"  # no key turns a clearing house on
    override(medip, f"[markets.COPY]\nrulebook = '{base}'\n{figures}")
    assert medip.load().directory.markets["COPY"].rules == replace(rules, name=base)


def test_no_number_may_be_negative_or_huge(medip):
    hints = get_type_hints(Rulebook)
    numbers = [f.name for f in fields(Rulebook) if {hints[f.name], *get_args(hints[f.name])} & {int, Decimal}]
    for value in (-1, 10**14):
        override(medip, "\n".join(f"{key} = {value}" for key in numbers))
        assert {problem.split(":")[0].rpartition(".")[2] for problem in medip.problems()} == set(numbers)


@pytest.mark.parametrize("name", RULEBOOKS)
def test_no_rulebook_contradicts_itself(name):
    assert list(markets.contradictions(RULEBOOKS[name])) == []


def test_classes_are_an_array_of_tables(medip):
    figures = "obliged = 'Always'\nminimum_size = 1_000_000\nspreads = [0.1, 0.25]\nsizes = 2_000_000"
    override(medip, f"maturity_buckets = [5]\nobliged_to_quote = ['Maker', 'dealer']\n{CLASS}{figures}{OTHER_CLASSES}")
    rules = medip.load().directory.markets["OT"].rules
    assert rules.obliged_to_quote == (Status.MAKER, Status.DEALER)
    assert rules.class_of("benchmark", False) == SecurityClass(
        name="benchmark",
        obliged=Obliged.ALWAYS,
        minimum_size=1_000_000,
        spreads=(Decimal("0.1"), Decimal("0.25")),
        sizes=(2_000_000,),
    )


@pytest.mark.parametrize(
    ("text", "key", "words"),
    [
        ("pre_market = '08:15'", "pre_market", "after the open"),
        ("matches_from = '07:45'", "matches_from", "outside the trading hours"),
        ("quoting_hours = 9.75", "quoting_hours", "more than the trading hours"),
        ("statistics_hours = 0", "statistics_hours", "greater than 0"),
        ("system = 'continuous'", "system", "quoting obligation"),
        ("system = 'outcry'", "system", "not one of continuous"),
        ("may_enter_orders = ['taker']", "may_enter_orders", "not one of member"),
        ("allocation_notice_days = 1", "allocation_notice_days", "least notice"),
        ("review_panel = 2", "review_panel", "leaves no quote"),
        ("review_decision_minutes = 15", "review_decision_minutes", "no time for a poll"),
        ("daily_cut_off = '12:00'", "daily_cut_off", "needs both"),
        ("daily_cut_off = '12:00'\ndaily_publication = '11:00'", "daily_publication", "follows it"),
        ("nil_reports = true", "nil_reports", "without the daily publication"),
        ("maturity_buckets = [1, 7, 3, 9]", "maturity_buckets", "ascending"),
        ("classes = ['benchmark']", "classes", "should be a table"),
        ("classes = [{bills = true}]", "classes", "has no name"),
        (CLASS + "spread = 1", "classes", "'spread', which is not one of name"),
        (CLASS + "spreads = [0]", "classes", "spreads that should be greater than 0"),
        (CLASS + "minimum_size = true", "classes", "minimum_size that should be"),
        (CLASS + "spreads = [1, 2]" + OTHER_CLASSES, "classes", "give one, or 5"),
        (CLASS + "minimum_size = 2\nsizes = [1]" + OTHER_CLASSES, "classes", "below its minimum_size"),
        (CLASS + CLASS + "bills = false" + OTHER_CLASSES, "classes", "twice"),
    ],
)
def test_a_bad_override_is_one_problem_that_names_its_key(medip, text, key, words):
    override(medip, text)
    assert medip.problem().startswith(f"venue.toml, markets.OT.{key}: ")
    assert words in medip.problem()


def test_the_rulebooks_phases_give_way_to_a_markets_own_hours(medip):
    override(medip, "opens = '06:00'\ncloses = '07:00'")
    assert medip.load().directory.markets["OT"].rules.closes == time(7)


@pytest.mark.parametrize(
    ("cell", "name"), [("BENCHMARK", "benchmark"), ("De referência", "benchmark"), ("Líquido", "liquid"), ("", "")]
)
def test_a_class_may_be_spelt_as_its_rulebook_does(medip, cell, name):
    medip.set("instruments", **{"class": cell})
    assert medip.load().directory.instruments["OT36"].category == name


def test_a_class_must_be_one_of_the_markets(medip):
    medip.set("instruments", **{"class": "compulsory"})
    assert "row 2, column class: 'compulsory' is not a class of OT, which has benchmark, liquid" in medip.problem()


def test_a_lead_manager_takes_part_in_the_market(medip):
    medip.set("instruments", lead_manager="NADA")
    assert "column lead_manager: 'NADA' is not one of the participants" in medip.problem()
    medip.set("instruments", lead_manager="alba")
    assert medip.load().directory.instruments["OT36"].lead_manager == "ALBA"
    medip.set("participants", markets="BT:maker")
    assert "not a participant of this instrument's market" in medip.problem()


def test_an_aderente(medip):
    medip.set("participants", markets="OT:Aderente BT:adherent")
    assert medip.load().directory.participants["ALBA"].markets == {"OT": Status.ADHERENT, "BT": Status.ADHERENT}


def test_a_code_too_long_for_negsend_is_a_warning(tmp_path):
    folder = Folder(tmp_path / "config")
    with (folder.path / "participants.csv").open("a") as file:
        file.write("LARGO,,member,SEND,,\nOUTSIDE,,member,,,\n")
    with spawn("config", "check", "--config", folder.path) as process:
        warning, idle = process.stderr.read().splitlines()
    assert process.returncode == 0
    assert warning.startswith("warning: NEGSEND.DAT") and "LARGO" in warning
    assert idle == "warning: the participant OUTSIDE is in no market, and has no session"


@pytest.mark.parametrize(
    ("text", "reports", "one_account"),
    [
        ("", [True, True, True], True),
        ("supervisor_report = false\none_settlement_account = false", [True, False, True], False),
        ("statistics_hours = false\nown_account_only = false", [False, False, False], False),
        ("statistics_hours = false\nstatistics_report = true\nsettlement_batches = []", [True, False, False], False),
        ("statistics_hours = 1\nown_account_only = false\none_settlement_account = true", [True, True, True], True),
    ],
)
def test_reports_have_keys_of_their_own_which_otherwise_follow_the_keys_that_a_market_states(
    medip, text, reports, one_account
):
    override(medip, text)
    rules = medip.load().directory.markets["OT"].rules
    assert [rules.statistics_report, rules.supervisor_report, rules.debt_agency_report] == reports
    assert rules.one_settlement_account is one_account
