"""One set of journal tests, on both back ends."""

import pytest

from tests.gateway.journal.test_behaviour import TestJournal

__all__ = ["TestJournal"]


@pytest.fixture(params=["embedded", "jetstream"])
def site(request, new_site, nats):
    return new_site(nats.url if request.param == "jetstream" else "")
