import pytest

VERSIONS = ("FIX.4.4", "FIX.5.0SP2")
SESSIONS = ("ALBA", "BRIO", "CIMA", "DUNA", "FARO", "NOVA", "NOVA5", "NOVACOPY", "NOVAFEED")


@pytest.fixture(params=VERSIONS)
def version(request):
    return request.param


@pytest.fixture
def configured(unstarted, version):
    """Not started yet. Every session speaks the one version, and the test runs once for each."""
    for session in SESSIONS:
        unstarted.edit("sessions", session, version=version)
    return unstarted


@pytest.fixture
def market(configured):
    configured.start()
    return configured
