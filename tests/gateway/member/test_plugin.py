import os
import shutil
import subprocess
import sys

from gateway.common.resources import sample_config
from tests.gateway.member.tools import ROOT, documented_files

OWN_VENUE = """
import pytest

@pytest.fixture
def lonja_config():
    return "own"

@pytest.fixture
def lonja_clock():
    return "2026-12-21T12:00"
"""


def run_pytest(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text)
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTEST_ADDOPTS": ""}
    command = [sys.executable, "-m", "pytest", "-q", "--basetemp", "scratch"]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True).stdout


def test_the_documented_example(tmp_path):
    assert "1 passed" in run_pytest(tmp_path, documented_files())


def test_a_configuration_and_a_time_of_ones_own(tmp_path):
    """The order is accepted only by a venue of this name, and only from 11:00."""
    settings = shutil.copytree(sample_config(), tmp_path / "own") / "venue.toml"
    settings.write_text(settings.read_text().replace('"LONJA"', '"OWN"').replace('"send"', '"send"\nopens = "11:00"'))
    files = {name: text.replace("56=LONJA", "56=OWN") for name, text in documented_files().items()}
    files["conftest.py"] += OWN_VENUE
    assert "1 passed" in run_pytest(tmp_path, files)
