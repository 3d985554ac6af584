import pytest
from argon2 import PasswordHasher

from tests.support.venue import Harness


@pytest.fixture
def configured(tmp_path, version):
    """MEFF's sample, not started yet, with every session in the one version."""
    harness = Harness(tmp_path, "meff")
    for session in ("ALBA", "BRIO", "CIMA", "DUNA", "EBRO", "FARO", "NOVA", "NOVA5", "NOVACOPY", "NOVAFEED"):
        harness.edit("sessions", session, version=version)
    yield harness
    harness.stop()


@pytest.fixture
def with_copies(configured, version):
    """Started, with a drop copy session for each of the two general clearing members."""
    for firm in ("ALBA", "BRIO"):
        secret = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1).hash(f"{firm.lower()}copy-secret")
        login = {"username": f"{firm.lower()}copy", "password_hash": secret}
        cells = {"comp_id": f"{firm}COPY", "participant": firm, "kind": "drop_copy", "version": version}
        configured.edit("sessions", f"{firm}COPY", **cells, **login)
    configured.start()
    return configured
