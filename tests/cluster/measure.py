"""Measures the figures of docs/failover.md: takeover time as the book grows, and the bytes that an order takes.

Example: `.venv/bin/python -m tests.cluster.measure 1000 100000`
"""

import sys
import time
from contextlib import contextmanager, redirect_stdout
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.cluster.support import Site, eventually, nats_leader, stream_details
from tests.support.member import serial, stamp
from tools.cluster import NatsServers

KILLS = 3


def send_orders(member, count, at_once, crossing):
    """Without simplefix, which is slower than the venue. Each `at_once` orders are answered before the next go."""
    for first in range(0, count, at_once):
        frames, now = [], stamp()
        for n in range(first, min(count, first + at_once)):
            side, price = (1 + n % 2, 100) if crossing else (1, 99 - n % 100 / 100)
            frames.append(f"D|11=O{next(serial):09}|55=OB36|54={side}|60={now}|38=1000|40=2|44={price:.2f}")
        last = frames[-1].split("|")[1].encode()
        wire = b""
        for frame in frames:
            body = f"35={frame[0]}|49={member.comp_id}|56=LONJA|34={member.seq}|52={now}{frame[1:]}|"
            head = f"8=FIX.4.4|9={len(body)}|{body}".replace("|", "\x01").encode()
            wire += b"%b10=%03d\x01" % (head, sum(head) % 256)
            member.seq += 1
        member.socket.sendall(wire)
        heard = b""
        while last not in heard:
            heard = heard[-20:] + (data := member.socket.recv(1 << 20))
            assert data and b"\x0139=8\x01" not in data, data[-500:]


@contextmanager
def new_cluster():
    with TemporaryDirectory(prefix="lonja-measure-") as folder, NatsServers(Path(folder)) as nats:
        site = Site(Path(folder), nats.url, journal="")
        try:
            yield nats, site
        finally:
            with redirect_stdout(StringIO()):
                site.stop()


def size(folder, pattern):
    return sum(file.stat().st_size for file in folder.glob(pattern) if file.is_file())


def measure_bytes(count, at_once, crossing):
    with new_cluster() as (nats, site):
        node = site.start()
        send_orders(site.log_on("ALBA"), count, at_once, crossing)
        site.members[0].close(), node.stop()
        stream = stream_details(nats, 0, site.stream)["state"]["bytes"]
        nats.stop()
        sizes = stream, size(nats.stores[0], "**/streams/**/*"), size(node.data, "journal/*"), size(node.data, "view*")
    figures = "stream {}, a NATS server's disk {}, log {}, view {}".format(*(total // count for total in sizes))
    print(f"{count} {'filled' if crossing else 'resting'} orders, {at_once} at once. Bytes an order: {figures}")


def measure_takeovers(books):
    with new_cluster() as (nats, site):
        (leader, standby), entered = site.start_pair(), 0

        def state():
            return stream_details(nats, 0, site.stream)["state"]

        before = state()
        time.sleep(3)
        print(f"A beat: {(state()['bytes'] - before['bytes']) // (state()['messages'] - before['messages'])} bytes")
        for book in books:
            alba = site.log_on("ALBA")
            send_orders(alba, book - entered, 500, crossing=False)
            entered, times = book, []
            for stop in [*["kill"] * KILLS, "stop"]:
                eventually(lambda: [one["lag"] for one in site.http("GET", "/api/cluster")[1]["nodes"]].count(0) > 1)
                alba.close(), time.sleep(1)
                began = time.monotonic()
                leader.kill() if stop == "kill" else leader.process.terminate()
                site.leader(standby), site.log_on("BRIO").close()
                times.append(f"{time.monotonic() - began:.1f}")
                leader.process.wait(), leader.start(), site.wait_for_standby(leader)
                leader, standby = standby, leader
            print(f"{book} open orders. Seconds to a logon after SIGKILL: {times[:-1]}, after SIGTERM: {times[-1]}")


def measure_double_loss():
    with new_cluster() as (nats, site):
        leader, standby = site.start_pair()
        server, began = nats.servers[nats_leader(nats, site)], time.monotonic()
        server.pause(), leader.kill()
        site.leader(standby), site.log_on("BRIO")
        print(f"The leader and the stream's NATS leader together: {time.monotonic() - began:.1f} seconds")


if __name__ == "__main__":
    for flow in ((2_000, 1, False), (20_000, 500, False), (20_000, 500, True)):
        measure_bytes(*flow)
    for _ in range(KILLS):
        measure_double_loss()
    measure_takeovers([int(word) for word in sys.argv[1:]] or [1000])
