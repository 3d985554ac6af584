import pytest

from tests.venue.voice.support import CimdBench


@pytest.fixture
def bench():
    return CimdBench()
