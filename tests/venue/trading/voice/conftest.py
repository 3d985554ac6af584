import pytest

from tests.venue.trading.voice.support import CimdBench


@pytest.fixture
def bench():
    return CimdBench()
