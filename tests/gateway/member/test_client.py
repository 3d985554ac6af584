import re
import signal
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest
import trustme

from tests.gateway.member.tools import client, read_until, spawn
from tests.support.member import BUY, SELL
from venue.model.supervision import Halt

BOTH_VERSIONS = pytest.mark.parametrize("session", ["", " --session NOVA5 --fix 5.0SP2"])


def in_background(port, command):
    pool = ThreadPoolExecutor(1)
    future = pool.submit(client, port, command)
    pool.shutdown(wait=False)
    return future


@BOTH_VERSIONS
def test_an_order_trades_and_is_found_among_the_trades(venue, session):
    venue.log_on("ALBA").order(SELL, 1000, 100.5)
    code, output = client(venue.fix_port, "order buy 3k OB36 101" + session)
    assert code == 0
    assert "buy 1,000 OB36 at 100.5, 2,000 left" in output
    # 53 days from the coupon of 31 October: 1000 × 3.3% × 53/365 = 4.79
    assert "accrued interest 4.79, cash 1,009.79, settles 2026-12-23" in output
    assert (
        "a member sells 1,000 OB36 at 100.5 to NOVA" in client(venue.fix_port, "trades --date 2026-12-21" + session)[1]
    )


@BOTH_VERSIONS
def test_orders_are_listed_and_cancelled(venue, session):
    def run(command):
        return client(venue.fix_port, command + session)

    number = re.search(r"order (\d+)", run("order buy 1000 OB36 99 --until 2026-12-30")[1])[1]
    run("order sell 1000 LT0927 2.4")
    assert f"Open order {number}: buy 1,000 OB36 at 99, until 2026-12-30" in run("orders")[1]
    assert f"Cancelled order {number}" in run(f"cancel {number}")[1]
    assert run(f"cancel {number}")[0] == 1
    assert "sell 1,000 LT0927 at a yield of 2.4%" in run("cancel --all")[1]
    assert run("orders") == (0, "No open orders\n")


@pytest.mark.parametrize(
    ("symbol", "side", "quotes", "winner"),
    [
        ("OB36", "buy", (100.1, 100.2), "ALBA"),
        ("OB36", "sell", (99.8, 99.9), "BRIO"),
        ("LT0927", "buy", (2.4, 2.5), "BRIO"),  # a higher yield is a lower price
        ("LT0927", "sell", (2.4, 2.5), "ALBA"),
    ],
)
def test_rfq_accepts_the_best_quote(venue, symbol, side, quotes, winner):
    *dealers, decliner = venue.log_on("ALBA", "BRIO", "CIMA")
    asked = in_background(venue.fix_port, f"rfq {side} 1m {symbol} --to ALBA,BRIO,CIMA --accept --wait 30")
    for dealer, price in zip(dealers, quotes, strict=True):
        terms = f"133={price}|135=1000000" if side == "buy" else f"132={price}|134=1000000"
        dealer.send("S", f"131={dealer.expect('35=R')[131]}|117=Q|55={symbol}|{terms}")
    decliner.send("AG", f"131={decliner.expect('35=R')[131]}|658=10|146=1|55={symbol}")
    code, output = asked.result()
    assert code == 0
    assert f"with {winner}" in output
    assert "CIMA declines" in output


def test_an_unanswered_request_is_withdrawn(venue):
    alba = venue.log_on("ALBA")
    code, output = client(venue.fix_port, "rfq buy 1m OB36 --to ALBA --wait 0")
    assert (code, "No answer from ALBA" in output) == (1, True)
    assert alba.drain("35=AI|297=7")


@pytest.mark.parametrize(("answer", "code", "text"), [(2, 0, "Trade 1: NOVA sells"), (3, 1, "ALBA declines")])
def test_a_report_waits_for_its_answer(venue, answer, code, text):
    alba = venue.log_on("ALBA")
    reported = in_background(venue.fix_port, "report 5m OB36 100 --buyer ALBA --wait 30")
    alba.report("NOVA", "ALBA", 5_000_000, 100, "OB36", f"856={answer}|572={alba.expect('35=AE')[571]}")
    assert reported.result()[0] == code
    assert text in reported.result()[1]


def test_a_broker_names_its_member(venue):
    assert client(venue.fix_port, "order buy 1000 OB36 99 --session FARO --for ALBA")[0] == 0
    assert "no mandate" in client(venue.fix_port, "order buy 1000 OB36 99 --session FARO --for CIMA")[1]


def test_a_ladder_in_yield_has_the_best_first(venue):
    alba = venue.log_on("ALBA")
    for side, rate in ((BUY, 2.6), (BUY, 2.5), (SELL, 2.3), (SELL, 2.4), (SELL, 2.4)):
        alba.order(side, 1000, rate, "LT0927")
    rows = [line.split() for line in client(venue.fix_port, "watch LT0927 --once")[1].splitlines()[2:4]]
    assert rows == [
        ["1", "1,000", "2.500", "|", "2.400", "2,000", "2"],
        ["1", "1,000", "2.600", "|", "2.300", "1,000", "1"],
    ]


def test_watch_follows_the_market_while_nova_trades(venue):
    venue.log_on("ALBA").order(SELL, 7000, 100.25)
    with spawn("client", "watch", "OB36", "--host", "127.0.0.1", "--port", venue.fix_port) as process:
        try:
            assert "100.250" in read_until(process, "No trades yet")
            assert client(venue.fix_port, "order buy 7000 OB36 101")[0] == 0
            assert "100.250" not in read_until(process, "Latest trades")
            assert process.stdout.readline().split()[1:] == ["7,000", "100.250"]
            venue.execute(Halt("OB36", "news \x1b[2J"))
            read_until(process, r"halted: news \x1b[2J")
            process.send_signal(signal.SIGINT)
            assert (process.wait(20), process.stderr.read()) == (0, "")
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("order buy 1500 OB36 100", "multiple of 1000"),
        ("order buy 1000 NONE 100", "NONE"),
        ("order buy 1000 OB36 100 --ioc --fok", "only one"),
        ("order buy 1.000 OB36 100", "not a quantity"),
        ("order buy 1000 OB36 nan", "not a price"),
        ("order buy 1000 LT0927 -- -0.1", "lowest yield"),
        ("orders --session NOVAFEED", "may not send"),
        ("orders --fix 5.0SP2", "refused the logon"),
        ("orders --tls", "TLS handshake"),
        ("orders --ca missing.pem", "missing.pem"),
        ("orders --ask-password", "LONJA_PASSWORD"),
        ("cancel", "either"),
        ("rfq buy 1m OB36 --to NOBODY", "NOBODY"),
        ("report 1000 OB36 100 --buyer ALBA", "large-in-scale"),
        ("trades --symbol NONE", "NONE"),
        ("watch NONE", "NONE"),
    ],
)
def test_a_failure_names_its_cause(venue, command, text):
    code, output = client(venue.fix_port, command)
    assert code != 0
    assert text in output


def test_nothing_listens():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        code, output = client(reserved.getsockname()[1], "orders")
    assert (code, "nothing listens" in output) == (1, True)


def test_the_password_comes_from_the_environment_and_is_never_shown(venue):
    code, output = client(venue.fix_port, "orders --raw", LONJA_PASSWORD="not the right one")
    assert code == 1
    assert "|141=Y|553=nova|554=***|" in output
    assert "right one" not in output


def test_tls_with_a_client_certificate(unstarted):
    authority, folder = trustme.CA(), unstarted.config
    authority.cert_pem.write_to_path(folder / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(folder / "venue.pem")
    own = authority.issue_cert("nova.example", common_name="nova")
    own.private_key_and_cert_chain_pem.write_to_path(folder / "nova.pem")
    settings = folder / "venue.toml"
    settings.write_text(settings.read_text().replace("[fix]", '[fix]\ncertificate = "venue.pem"\nclient_ca = "ca.pem"'))
    unstarted.edit("sessions", "NOVA", client_certificate="nova")
    unstarted.start()
    port, trusting = unstarted.fix_port, f"orders --ca {folder / 'ca.pem'}"
    assert "not trusted" in client(port, "orders --tls")[1]
    assert "refused the logon" in client(port, trusting)[1]
    assert client(port, f"{trusting} --certificate {folder / 'nova.pem'}") == (0, "No open orders\n")
