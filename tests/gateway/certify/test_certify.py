import json
import signal
import socket
import subprocess
import sys
from functools import partial

import pytest

from gateway.common.resources import sample_config
from tests.gateway.certify.candidate import Certify, Engine, follow, send_order
from tests.support.member import Member
from tests.support.venue import Harness


@pytest.fixture
def report(tmp_path):
    return tmp_path / "report.json"


def steps(report, outcome):
    return {r["step"]: r["why"] for r in json.loads(report.read_text())["results"] if r["outcome"] == outcome}


def test_a_sound_engine_passes_every_step(report):
    with Certify(report, "--timeout", "10") as certify:
        assert certify.follow(Engine(certify.port, heartbeat=4)) == 0, "".join(certify.lines)
    assert len(steps(report, "passed")) == 15
    assert "PASS: 15 passed" in certify.lines[-1]
    assert "554=***" in report.read_text()
    assert "nova-secret" not in report.read_text()


def test_a_given_configuration_version_and_instrument(unstarted, report):
    unstarted.edit("sessions", "NOVA5", allowed_addresses="192.0.2.0/24")
    options = "--config", str(unstarted.config), "--session", "NOVA5", "--symbol", "PG0628"
    with Certify(report, *options, "--skip", "heartbeat,Recovery", "--timeout", "10") as certify:
        assert certify.follow(Engine(certify.port, "NOVA5", "FIXT.1.1")) == 0, "".join(certify.lines)
    assert len(steps(report, "skipped")) == 5
    assert "|55=PG0628|" in report.read_text()


class Recovering(Engine):
    """It asks for its first TestRequest again, as QuickFIX may after a reconnect, and gets a gap fill."""

    def send(self, msg_type, body="", seq=None, header=""):
        if msg_type == "0" and self.seq == 2:
            msg_type, body = "2", "7=2|16=0"
        super().send(msg_type, body, seq, header)


def test_a_test_request_that_was_gap_filled_is_sent_again(report):
    with Certify(report, "--only", "logon", "--timeout", "10") as certify:
        assert certify.follow(Recovering(certify.port)) == 0, "".join(certify.lines)
    assert report.read_text().count("|35=1|") == 2


class Careless(Engine):
    def send(self, msg_type, body="", seq=None, header=""):
        super().send(msg_type, body, seq, "" if msg_type == "D" else header)


def test_each_fault_fails_its_own_step_with_the_cause(report):
    faults = {
        "log_out_and_reconnect": lambda member, _: (member.log_out(), member.log_on(reset=True)),
        "replace_an_order": lambda member, _: member.send("3", "45=2|58=what is 198?"),
        "cancel_an_order": lambda member, _: member.socket.sendall(member.encode("0", seq=1)[:-4] + b"999\x01"),
        "take_a_fill": lambda member, _: send_order(member, "OB36", 1, 100, "ODD"),
        "follow_the_book": partial(follow, price=105),
    }
    with Certify(report, "--only", "recovery,orders", "--only", "market-data", "--timeout", "10") as certify:
        assert certify.follow(Careless(certify.port), **faults) == 1
    causes = ["without PossDupFlag", "141=Y", "what is 198?", "garbled", "multiple of 1000", "the order at 105"]
    for cause, why in zip(causes, steps(report, "failed").values(), strict=True):
        assert cause in why
    assert list(steps(report, "passed")) == ["Log on", "Ask for a lost message", "Enter an order"]


class Deaf(Engine):
    def beat(self):
        pass

    def ask_for_gap(self):
        pass


def test_an_engine_that_is_silent_ignores_a_gap_and_hangs_up(report):
    with Certify(report, "--only", "heartbeat,recovery", "--timeout", "2") as certify:
        assert (
            certify.follow(Deaf(certify.port, heartbeat=2), resend_a_lost_message=lambda member, _: member.close()) == 1
        )
    causes = ["silent for longer", "waited 2 s for a ResendRequest", "the connection was lost"]
    for cause, why in zip(causes, steps(report, "failed").values(), strict=True):
        assert cause in why
    assert list(steps(report, "not run")) == ["Log out and reconnect"]


@pytest.mark.parametrize(
    ("comp_id", "cause"), [("NOVA", "wrong user name or password"), ("<b>\n", r"was \<b\>\\n, not NOVA")]
)
def test_a_failed_logon_is_explained_in_the_markdown_report(tmp_path, comp_id, cause):
    with Certify(tmp_path / "report.md", "--timeout", "2") as certify:
        assert Member(certify.port, comp_id).send_logon(password="guess").is_dropped()
        assert certify.follow() == 1
    text = (tmp_path / "report.md").read_text()
    assert "**FAIL: 1 failed, 14 not run.**" in text
    assert cause in text
    assert "guess" not in text


def test_an_interrupted_run_still_writes_its_report(report):
    with Certify(report) as certify:
        certify.process.send_signal(signal.SIGINT)
        assert certify.follow() == 1
    assert len(steps(report, "not run")) == 15


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--skip", "logon"], "'logon' is no workflow to choose"),
        (["--session", "NOVAFEED"], "give --session one of ALBA"),
        (["--symbol", "NOWHERE"], "NOWHERE is not an instrument"),
        (["--report", "missing/report.md"], "cannot write the report"),
        (
            ["--config", str(sample_config("meff")), "--only", "rfq"],
            "nothing to certify: MEFF has no requests for quote",
        ),
        (["--config", str(sample_config("meff")), "--symbol", "OB36"], "in a cleared market, a derivative"),
        ([], "it is in use"),
    ],
)
def test_bad_options_are_named(tmp_path, options, message):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        command = [sys.executable, "-m", "gateway", "certify", "--fix-port", str(taken.getsockname()[1]), *options]
        done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, timeout=60)
    assert done.returncode == 1
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_cleared_market_is_certified_in_a_future_and_without_requests_for_quote(report, tmp_path):
    """The member has no collateral there, so neither a limit nor a guarantee may stop it."""
    venue = Harness(tmp_path, "meff")
    venue.edit("participants", "NOVA", risk_limit="0")
    venue.add_settings("[markets.MEFF.groups.financial]\nguarantees_first = true")
    options = "--config", str(venue.config), "--skip", "heartbeat,recovery", "--timeout", "10"
    with Certify(report, *options) as certify:
        assert certify.follow(Engine(certify.port)) == 0, "".join(certify.lines)
    assert len(steps(report, "passed")) == 8
    assert steps(report, "skipped")["Ask for a quote and accept it"] == "MEFF has no requests for quote"
    assert "|55=FIBX" in report.read_text()
