"""Writes the stopped cluster that later releases must take over: a NATS server's store, and four nodes' folders.

Run it once for each journal format, in a checkout of the release that defines it. The venue trades from Monday to
Wednesday, and its stream keeps Tuesday, Wednesday and a snapshot. tests/cluster/test_upgrade.py opens the archive.

| Node | Its folder |
| --- | --- |
| `leader` | Has every day. It was killed |
| `restored` | Came from the snapshot on Wednesday, and lacks the last order |
| `behind` | Ends in the middle of Tuesday |
| `away` | Ends in the middle of Monday, which the stream has dropped |

Example: `.venv/bin/python tools/cluster_fixture.py tests/fixtures/format2/cluster.tar.xz`
"""

import argparse
import json
import os
import sys
import tarfile
import tempfile
from datetime import date
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))  # the members live with the tests

from gateway.journal.reader import JournalReader  # noqa: E402
from tests.cluster.support import Site, eventually, open_orders  # noqa: E402
from tests.support.member import BUY, cross  # noqa: E402
from tools.cluster import NatsServers, VenueNode  # noqa: E402

NODES = ("leader", "restored", "behind", "away")
UNTIL_JANUARY = "59=6|432=20270115"


def has_order(node: VenueNode, own_id: str) -> bool:
    if not any(node.data.glob("journal/*")) or any(node.data.glob("restor*")):
        return False
    with JournalReader(node.data) as journal:
        return any(journal.messages(date.min, date.max, f"\x0111={own_id}\x01".encode(), "ALBA"))


def play(site: Site) -> dict[str, Any]:
    """Returns what ALBA was told."""
    site.edit("sessions", "ALBA", reset="never")
    leader, restored, behind, away = [site.node(site.folder / name) for name in NODES]
    site.start()
    alba, lasting, trades = site.log_on("ALBA"), [], []

    def trade_on(day: int) -> None:
        site.move_clock(f"2026-12-{day}T12:00")
        lasting.append(alba.order(BUY, 1000, 99, more=UNTIL_JANUARY)[11])
        trades.append(int(cross(site.log_on("BRIO"), alba, 1000, 100)[527]))

    def follow_and_die(node: VenueNode) -> None:
        node.start()
        site.wait_for_standby(node)
        eventually(lambda: has_order(node, lasting[-1]))
        node.kill()

    trade_on(21)
    follow_and_die(away)
    lasting.append(alba.order(BUY, 1000, 99, more=UNTIL_JANUARY)[11])
    trade_on(22)
    follow_and_die(behind)
    lasting.append(alba.order(BUY, 1000, 99, more=UNTIL_JANUARY)[11])
    trade_on(23)
    eventually(lambda: "snapshot taken" in leader.log.read_text())
    at_once = (alba.encode("D", f"11=N{n}|55=OB36|54=1|60=<now>|38=1000|40=2|44=98") for n in range(100))
    alba.socket.sendall(b"".join(at_once))  # a commit that the stream holds in parts
    lasting.append(alba.order(BUY, 1000, 99, more=UNTIL_JANUARY)[11])
    follow_and_die(restored)
    lasting.append(alba.order(BUY, 1000, 99, more=UNTIL_JANUARY)[11])
    alba.drain()
    still_open = sorted(open_orders(alba))
    leader.kill()
    return {"lasting": lasting, "open": still_open, "trades": trades, "next_number": alba.seq}


def write(archive: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        with NatsServers(folder, count=1, settings="max_payload: 16384") as nats:
            site = Site(folder, nats.url, journal="lease_seconds = 1.5\nkept_days = 1")
            try:
                said = play(site) | {"stream": site.stream}
            finally:
                site.stop()
        (folder / "answers.json").write_text(json.dumps(said, indent=1))
        with tarfile.open(archive, "x:xz") as tar:
            for name in ("answers.json", "config", nats.stores[0].name, *NODES):
                tar.add(folder / name, name, filter=_without_owner)


def _without_owner(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid = entry.gid = 0
    entry.uname = entry.gname = ""
    return entry


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("archive", type=Path, help="a file that does not exist yet")
    os.environ["PYTHONPATH"] = str(ROOT)  # so that the nodes run from this checkout's source
    write(parser.parse_args().archive)


if __name__ == "__main__":
    main()
