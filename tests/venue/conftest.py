import pytest

from tests.venue.support import Bench


@pytest.fixture
def bench():
    return Bench()
