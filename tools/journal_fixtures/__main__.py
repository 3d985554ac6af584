"""Writes the journals that later releases must open: one archive for each sample market, with business in progress.

Run it once for each journal format, on the release that defines it. An archive is never written again, because a
journal from later code would prove nothing. Each holds `config`, `data`, and in `answers.json` what the venue said
just before it stopped. tests/gateway/journal/test_released_formats.py opens them.

Example: `.venv/bin/python tools/journal_fixtures tests/fixtures/format2`
"""

import argparse
import json
import os
import shutil
import sys
import tarfile
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))  # the members live with the tests

from tests.support.served import Served
from tools.journal_fixtures import aiaf, answers, cimd, medip, meff, send
from tools.journal_fixtures.folders import unblock_outbox

ROOT = Path(__file__).resolve().parents[2]
SCENARIOS = {"send": send, "medip": medip, "aiaf": aiaf, "cimd": cimd, "meff": meff}
KILLED = {"send", "aiaf", "meff"}  # their last commits are only in a WAL


def write(sample: str, archive: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        venue, scenario = Served(folder), SCENARIOS[sample]
        shutil.copytree(ROOT / "config" / sample, venue.config)
        try:
            scenario.play(venue)
            said = answers.collect(venue)
            if sample not in KILLED:
                venue.stop()
        finally:
            venue.kill()
        unblock_outbox(venue)
        (folder / "answers.json").write_text(json.dumps(said, indent=1, ensure_ascii=False), "utf-8")
        with tarfile.open(archive, "x:xz") as tar:
            for name in ("answers.json", "config", "data"):
                tar.add(folder / name, name, filter=_without_owner)


def _without_owner(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid = entry.gid = 0
    entry.uname = entry.gname = ""
    return entry


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="where the archives go; those that it has already are kept")
    folder = parser.parse_args().folder.resolve()
    folder.mkdir(parents=True, exist_ok=True)
    os.chdir(ROOT)  # so that the venue runs from this checkout's source
    for sample in SCENARIOS:
        archive = folder / f"{sample}.tar.xz"
        if archive.exists():
            print(f"{archive.name}: kept")
        else:
            write(sample, archive)
            print(f"{archive.name}: written, {archive.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
