"""Kills a trading venue again and again with SIGKILL, then checks that its members lost nothing.

Example: `.venv/bin/python tools/kill_test.py --kills 200 --seed 1`
"""

import argparse
import shutil
import sys
import tempfile
import time
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # the model members live with the tests

from tests.simulation.lines import Crowd
from tests.simulation.members import SETTINGS, require
from tests.simulation.process import Process, lonja
from tests.support.venue import Harness


def run(folder: Path, kills: int, seed: int) -> dict[str, int]:
    sample = Harness(folder)
    sample.add_settings(SETTINGS)
    venue, timing = Process(sample.config, sample.data), Random(seed)
    crowd = Crowd([venue.port], Random(seed))
    start_up = 0.0
    try:
        for kill in range(1, kills + 1):
            if timing.random() < 0.1:  # while it starts and recovers
                venue.launch()
                time.sleep(timing.uniform(0.7, 1.0) * start_up)
            else:
                began = time.monotonic()
                venue.start()
                start_up = time.monotonic() - began
                crowd.wait_for_logons()
                crowd.trade(timing.uniform(0, 0.2))
                time.sleep(timing.uniform(0, 0.002))
            require(venue.child.poll() is None, f"the venue stopped by itself: {venue.log[-2000:]}")
            venue.kill()
            crowd.close()
            if sys.stderr.isatty():
                print(f"{kill} of {kills}", end="\r", file=sys.stderr)
        venue.start()
        checked: dict[str, int] = crowd.check()
        verified = lonja("journal", "verify", "--data", sample.data)
        require(verified.returncode == 0, verified.stderr)
        return checked
    finally:
        venue.kill()
        crowd.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1, help="of the orders and the delays; scheduling varies anyway")
    options = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="lonja-kill-"))
    try:
        checked = run(folder, options.kills, options.seed)
    except AssertionError as error:
        sys.exit(f"FAILED: {error}\nThe journal and the log are in {folder}")
    shutil.rmtree(folder)
    counts = "{orders} orders, {trades} trades, {resent} messages recovered by resend".format(**checked)
    print(f"{options.kills} kills lost nothing: {counts}")


if __name__ == "__main__":
    main()
