import ssl
import time

import pytest
import trustme

from gateway.common.errors import LonjaError
from tests.support.member import BUY


@pytest.fixture(scope="module")
def authority():
    return trustme.CA()


@pytest.fixture
def secure(unstarted, authority):
    """ALBA must show a certificate. The others need not."""
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(unstarted.config / "venue.pem")
    authority.cert_pem.write_to_path(unstarted.config / "ca.pem")
    path = unstarted.config / "venue.toml"
    path.write_text(path.read_text().replace("[fix]", '[fix]\ncertificate = "venue.pem"\nclient_ca = "ca.pem"'))
    unstarted.add_settings("[limits]\nlogon_seconds = 2\nmessages_per_second = 1000000\nbacklog_bytes = 100000")
    unstarted.edit("sessions", "ALBA", client_certificate="Alba FIX")
    return unstarted


@pytest.fixture
def connect(secure, authority):
    def connect(comp_id, certificate=None, version=ssl.TLSVersion.TLSv1_3):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.maximum_version = version
        authority.configure_trust(context)
        if certificate:
            certificate.configure_cert(context)
        return secure.connect(comp_id, wrap=lambda sock: context.wrap_socket(sock, server_hostname="127.0.0.1"))

    secure.start()
    return connect


@pytest.mark.parametrize("version", [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3])
def test_a_member_trades_and_logs_out_over_tls(connect, version):
    for _ in range(40):  # the client's first bytes race the start of the handshake
        brio = connect("BRIO", version=version).log_on()
        assert "150=0" in brio.order(BUY, 1000, 100)
        brio.log_out()
        assert "35=5" in brio.seen[-1]


def test_a_session_may_demand_a_certificate_with_its_name(connect, authority):
    for wrong in (None, authority.issue_cert("brio.example", common_name="Brio FIX")):
        alba = connect("ALBA", wrong).send_logon()
        assert alba.is_dropped() and not alba.seen
    right = authority.issue_cert("alba.example", common_name="Alba FIX")
    assert connect("ALBA", right).send_logon(password="wrong").read() is None
    assert "35=A" in connect("ALBA", right).send_logon().read()


def test_a_certificate_from_another_authority_fails_the_handshake(connect):
    with pytest.raises(OSError):
        connect("ALBA", trustme.CA().issue_cert("alba.example", common_name="Alba FIX"), ssl.TLSVersion.TLSv1_2)


def test_plain_text_and_silence_on_a_tls_port_are_dropped(secure, connect):
    plain, silent = secure.connect("BRIO").send_logon(), secure.connect("BRIO")
    assert plain.is_dropped() and silent.is_dropped() and not plain.seen


def test_a_lost_tls_connection_frees_its_session(connect):
    connect("BRIO").log_on().close()
    connect("CIMA").log_on().drain()
    assert "35=A" in connect("BRIO").send_logon().read()


def test_a_member_that_stops_reading_is_dropped_over_tls_too(connect):
    brio = connect("BRIO").log_on()
    with pytest.raises((ConnectionError, ssl.SSLError)):
        for _ in range(3_000):
            brio.send("1", "112=" + "x" * 10_000)
            time.sleep(0.002)


def test_an_unusable_key_is_named(secure):
    (secure.config / "venue.pem").write_text("not a key")
    with pytest.raises(LonjaError, match=r"venue\.pem"):
        secure.start()
