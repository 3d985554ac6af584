import logging
import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

import gateway
from gateway.common.logs import configure_logs
from tests.support.dictionary import check
from tests.support.member import Member
from tests.support.venue import Harness

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
configure_logs(logging.INFO)
Member.checks = (check,)  # whatever a test reads must pass our dictionaries and the standard


def pytest_configure():
    """A child process runs the same code as the tests from any folder, and hears Ctrl-C even in a background job."""
    os.environ["PYTHONPATH"] = str(Path(gateway.__file__).parent.parent)
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def unstarted(tmp_path):
    """For a test that edits the configuration first."""
    harness = Harness(tmp_path)
    yield harness
    harness.stop()


@pytest.fixture
def venue(unstarted):
    unstarted.start()
    return unstarted
