import pytest

from gateway.config import load_config
from tests.simulation.members import SETTINGS
from tests.simulation.process import Process
from tests.simulation.rig import Rig


@pytest.fixture
def rig(unstarted):
    unstarted.add_settings(SETTINGS)
    with Rig(load_config(unstarted.config), unstarted.data) as rig:
        yield rig


@pytest.fixture
def process(unstarted):
    unstarted.add_settings(SETTINGS)
    process = Process(unstarted.config, unstarted.data)
    process.start()
    yield process
    process.kill()
