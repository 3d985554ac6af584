import pytest

from tests.support.venue import Harness


@pytest.fixture
def configured(tmp_path, version):
    """MEFF's sample, not started yet, with every session in the one version."""
    harness = Harness(tmp_path, "meff")
    for session in ("ALBA", "BRIO", "CIMA", "DUNA", "EBRO", "FARO", "NOVA", "NOVA5", "NOVACOPY", "NOVAFEED"):
        harness.edit("sessions", session, version=version)
    yield harness
    harness.stop()
