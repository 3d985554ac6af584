"""Each example, run as a member would run it, against `lonja demo`."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
LAST_LINES = {
    "order": r"Trade \d+: bought \d+ at [\d.]+, for [\d.]+ on \d{8}",
    "rfq": r"Trade \d+: bought 1000000 at [\d.]+, for [\d.]+ on \d{8}",
    "bilateral": r"Trade \d+: sold 5000000 at 100, for value on \d{8}",
    "market_data": r"Best bid [\d.]+, best offer [\d.]+",
    "positions": r"FMIX\w+: 2 long, 0 short, last settled at [\d.]+",
}


def run_demo(market):
    command = [sys.executable, "-m", "gateway", "demo", "--market", market, "--fix-port", "0", "--http-port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
        try:
            yield next(found[1] for line in demo.stdout if (found := re.search(r"FIX +[\d.]+:(\d+)", line)))
        finally:
            demo.terminate()


@pytest.fixture(scope="module")
def send_port():
    yield from run_demo("send")


@pytest.fixture(scope="module")
def meff_port():
    yield from run_demo("meff")


def test_no_example_is_left_out():
    assert {file.stem for file in EXAMPLES.glob("*.py")} == {*LAST_LINES, "session"}


@pytest.mark.parametrize("session", ["NOVA", "NOVA5"])
@pytest.mark.parametrize("name", LAST_LINES)
def test_the_example_runs_to_its_end(request, name, session):
    demo_port = request.getfixturevalue("meff_port" if name == "positions" else "send_port")
    command = [sys.executable, str(EXAMPLES / f"{name}.py"), "--port", demo_port, "--session", session]
    done = subprocess.run(command, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search(f"^{LAST_LINES[name]}$", done.stdout, re.MULTILINE), done.stdout
    assert not re.search(r"\|35=[3j]\|", done.stdout)
