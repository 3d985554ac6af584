"""A pytest plugin that gives each of a member's tests a venue of its own.

Put `pytest_plugins = ["gateway.testing"]` in conftest.py. To change the configuration or the time, define a fixture
called `lonja_config` or `lonja_clock` there.
"""

from collections.abc import Iterator
from pathlib import Path

import pytest

from gateway.app.embedded import EmbeddedVenue
from gateway.common.resources import sample_config


@pytest.fixture
def lonja_config() -> Path:
    """The configuration folder of `lonja_venue`: the `send` sample. It is only read."""
    return sample_config()


@pytest.fixture
def lonja_clock() -> str:
    """The local market time from which the clock of `lonja_venue` runs: a Monday morning."""
    return "2026-12-21T10:00"


@pytest.fixture
def lonja_venue(
    lonja_config: Path, lonja_clock: str, tmp_path_factory: pytest.TempPathFactory
) -> Iterator[EmbeddedVenue]:
    """A running venue with empty books. It has `fix_port` and `http_port` on loopback, and `move_clock(to)`."""
    with EmbeddedVenue(Path(lonja_config), tmp_path_factory.mktemp("lonja"), lonja_clock) as venue:
        yield venue
