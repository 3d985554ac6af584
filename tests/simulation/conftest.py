import pytest

from gateway.config import load_config
from tests.simulation.members import SETTINGS


@pytest.fixture
def config(unstarted):
    unstarted.add_settings(SETTINGS)
    return load_config(unstarted.config)
