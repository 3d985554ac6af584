"""Credentials and TLS for NATS."""

import signal

import pytest
import trustme

from tests.cluster.support import eventually
from tests.support.member import BUY
from tools.cluster import NatsServers, is_healthy

SECRET, WRONG = "open-sesame", "open-barley"
PASSWORD = f'authorization {{ user: venue, password: "{SECRET}" }}'
TOKEN = f'authorization {{ token: "{SECRET}" }}'
TLS = 'tls { cert_file: "DIR/server.pem", key_file: "DIR/server.pem", ca_file: "DIR/ca.pem", verify: true }'
CLIENT = 'certificate = "DIR/client.pem"\nprivate_key = "DIR/client.pem"'


@pytest.fixture
def guarded(tmp_path, new_site):
    """Makes a site whose NATS server has the given settings. Afterwards no secret may be in a log or a journal."""
    authority, servers = trustme.CA(), []
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    trustme.CA().cert_pem.write_to_path(tmp_path / "other-ca.pem")
    for name in ("server", "client"):
        authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / f"{name}.pem")
    (tmp_path / "right").write_text(f"{SECRET}\r\n", "utf-8-sig")
    (tmp_path / "wrong").write_text(WRONG)

    def make(server, journal="", start="nats://"):
        servers.append(NatsServers(tmp_path, 1, server.replace("DIR", str(tmp_path))))
        servers[0].start()
        site = new_site(servers[0].url.replace("nats://", start), journal=journal.replace("DIR", str(tmp_path)))
        return site, servers[0]

    yield make
    servers[0].stop()
    for path in tmp_path.glob("site-*/**/*"):
        assert not path.is_file() or not any(secret.encode() in path.read_bytes() for secret in (SECRET, WRONG))


@pytest.mark.parametrize(
    ("server", "journal", "start"),
    [
        (PASSWORD, "", f"nats://venue:{SECRET}@"),
        (TOKEN, 'token_file = "DIR/right"', "nats://"),
        (f"{TLS}\n{PASSWORD}", f'user = "venue"\npassword_file = "DIR/right"\nca = "DIR/ca.pem"\n{CLIENT}', "tls://"),
    ],
    ids=["password in the URL", "token", "password and mutual TLS"],
)
def test_a_node_with_the_right_credentials_trades_and_reconnects(guarded, server, journal, start):
    site, nats = guarded(server, journal, start)
    site.start()
    alba = site.log_on("ALBA")
    nats.stop(), nats.start()
    assert "150=0" in alba.order(BUY, 1000, 99)


@pytest.mark.parametrize(
    ("server", "journal", "start", "why"),
    [
        (PASSWORD, "", f"nats://venue:{WRONG}@", "Authorization"),
        (TOKEN, 'token_file = "DIR/wrong"', "nats://", "Authorization"),
        (TLS, f'ca = "DIR/other-ca.pem"\n{CLIENT}', "nats://", "CERTIFICATE_VERIFY_FAILED"),
        (TLS, 'ca = "DIR/ca.pem"', "nats://", "NATS refuses this node"),
        ("", 'ca = "DIR/ca.pem"', "nats://", "secure connection"),
        ("", "", f"http://venue:{SECRET}@", "--journal takes NATS servers"),
    ],
    ids=["password", "token", "server's certificate", "no certificate", "server without TLS", "not a NATS URL"],
)
def test_a_node_that_cannot_get_in_stops_and_says_why(guarded, server, journal, start, why):
    site, _ = guarded(server, journal, start)
    assert why in site.refusal(site.node())


def test_a_node_whose_password_is_withdrawn_says_so(guarded):
    site, nats = guarded(PASSWORD, 'user = "venue"\npassword_file = "DIR/right"')
    node, settings = site.start(), nats.stores[0].with_suffix(".conf")
    settings.write_text(settings.read_text().replace(SECRET, WRONG))
    nats.servers[0].signal(signal.SIGHUP)
    eventually(lambda: "Authorization Violation" in node.log.read_text() and not is_healthy(node.http_port))
