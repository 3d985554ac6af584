import pytest

from tests.cluster.support import Site
from tools.cluster import NatsServers

MAX_PAYLOAD = "max_payload: 16384"  # so that many commits are cut into parts


@pytest.fixture(scope="session")
def nats(tmp_path_factory):
    """Three servers, for the tests that leave them alone."""
    with NatsServers(tmp_path_factory.mktemp("nats"), settings=MAX_PAYLOAD) as servers:
        yield servers


@pytest.fixture
def lone_nats(tmp_path):
    with NatsServers(tmp_path, count=1, settings=MAX_PAYLOAD) as servers:
        yield servers


@pytest.fixture
def new_site(tmp_path):
    sites = []

    def make(url, **how):
        sites.append(Site(tmp_path / f"site-{len(sites)}", url, **how))
        return sites[-1]

    yield make
    for site in sites:
        for node in site.nodes:
            node.kill()
    for site in sites:
        site.stop()


@pytest.fixture
def site(new_site, nats):
    return new_site(nats.url)
