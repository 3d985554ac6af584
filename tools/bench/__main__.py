"""Measures Lonja against its speed and memory targets, beside a QuickFIX C++ acceptor. It needs Linux.

A missed target is reported. The exit status is 1 only if a row could not be measured.

Example: `make bench BENCH="--quick throughput tail"`
"""

import argparse
import gc
import signal
import sys
from pathlib import Path
from subprocess import CalledProcessError
from time import monotonic

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from tools.bench import scale_rows, size_rows, speed_rows
from tools.bench.errors import BenchError
from tools.bench.machine import busy_and_stolen, describe_machine, output_of
from tools.bench.report import Report
from tools.bench.rig import QUICK, Rig, Sizes
from tools.bench.setting import ROOT
from tools.cluster import ClusterError

ROWS = {
    "throughput": speed_rows.throughput,
    "latency": speed_rows.latency,
    "tail": speed_rows.tail,
    "depth": size_rows.depth,
    "breadth": scale_rows.breadth,
    "subscribers": scale_rows.subscribers,
    "memory": size_rows.memory,
    "soak": size_rows.soak,
    "restart": size_rows.restart,
    "replicated": scale_rows.replicated,
    "quotes": scale_rows.quotes,
    "margin": scale_rows.margin,
}


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser("bench", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"all by default: {', '.join(ROWS)}")
    parser.add_argument("--quick", action="store_true", help="scale everything down, to try the benchmark itself")
    parser.add_argument("--lonja", type=Path, default=Path(sys.executable).with_name("lonja"), metavar="PATH")
    parser.add_argument("--out", type=Path, default=ROOT / "build" / "bench", help="for the results and the journals")
    options = parser.parse_args()
    if unknown := [row for row in options.rows if row not in ROWS]:
        parser.error(f"no row is called {unknown[0]}: choose among {', '.join(ROWS)}")
    return options


def run(rig: Rig, rows: list[str]) -> Report:
    rig.out.mkdir(parents=True, exist_ok=True)
    report = Report(rig.sizes, {"Lonja": output_of(rig.program, "--version"), **describe_machine(rig.out)})
    ticks = busy_and_stolen()
    for row in rows:
        began = monotonic()
        print(f"{row}...", end=" ", file=sys.stderr, flush=True)
        try:
            report.measures[row] = ROWS[row](rig)
        except (BenchError, ClusterError, OSError) as error:
            report.failures[row] = str(error)
        print("failed" if row in report.failures else f"{monotonic() - began:.0f} s", file=sys.stderr)
        report.about["Python"] = rig.python
        busy, stolen = (now - before for now, before in zip(busy_and_stolen(), ticks, strict=True))
        report.about["Stolen by the hypervisor"] = f"{stolen / max(1, busy + stolen):.0%} of the processor time wanted"
        report.write(rig.out)  # after each row, so that an interrupted run keeps what it has
        gc.collect()
    return report


def main() -> None:
    options = read_options()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # the servers are stopped on the way out
    gc.disable()  # a collection here would count as the venue's latency
    rig = Rig(options.lonja.absolute(), options.out.absolute(), QUICK if options.quick else Sizes())
    try:
        report = run(rig, [row for row in ROWS if row in options.rows or not options.rows])
    except (OSError, CalledProcessError) as error:
        sys.exit(f"The benchmark cannot run: {error}")
    except KeyboardInterrupt:
        sys.exit("Interrupted.")
    report.show()
    print(f"The results are in {rig.out}.")
    sys.exit(bool(report.failures))


if __name__ == "__main__":
    main()
