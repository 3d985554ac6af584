import pytest

from gateway.fix.dictionary import FIX44, FIX50SP2
from tests.gateway.fix.driver import Driver


@pytest.fixture(params=[FIX44, FIX50SP2])
def version(request):
    return request.param


@pytest.fixture
def away(version):
    """A session whose member has not connected yet."""
    return Driver(version)


@pytest.fixture
def fix(away):
    """A logged-on session. Each side's next number is 2."""
    away.log_on()
    return away
