"""The machine that the figures belong to."""

import os
import platform
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter_ns

from tools.bench.latency import Latencies

_RECORD = bytes(512)  # about one order and its acknowledgement
_ABOUT_PYTHON = """
import platform, sysconfig
flags = [flag for flag in ("--enable-optimizations", "--with-lto", "--enable-shared")
         if flag in (sysconfig.get_config_var("CONFIG_ARGS") or "")]
print(platform.python_implementation(), platform.python_version(), f"[{platform.python_compiler()}]", *flags)
"""


def describe_machine(folder: Path) -> dict[str, str]:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return {
        "Processor": f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores",
        "Memory": f"{memory / 2**30:.0f} GiB",
        "File system": output_of("df", "--output=fstype", folder).split()[-1],
        "Kernel": f"{platform.system()} {platform.release()}",
        "Load average at the start": f"{os.getloadavg()[0]:.2f}",
    }


def describe_python(program: Path) -> str:
    return output_of(program, "-c", _ABOUT_PYTHON)


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def sync_micros(folder: Path, count: int) -> tuple[float, float]:
    """The median of two bare fdatasync calls: after writes that append, and after writes in place."""
    with (folder / "synced").open("wb", buffering=0) as file:
        appending = Latencies(_sync_pairs(file.fileno(), count))
        file.seek(0)
        return appending.micros(50), Latencies(_sync_pairs(file.fileno(), count)).micros(50)


def _sync_pairs(descriptor: int, count: int) -> Iterator[int]:
    for _ in range(count):
        began = perf_counter_ns()
        for _ in range(2):
            os.write(descriptor, _RECORD)
            os.fdatasync(descriptor)
        yield perf_counter_ns() - began


def busy_and_stolen() -> tuple[int, int]:
    """Ticks since boot in which the processors worked, and in which a hypervisor kept them waiting (proc_stat(5))."""
    user, nice, system, _, _, irq, softirq, steal = map(int, Path("/proc/stat").read_text().split()[1:9])
    return user + nice + system + irq + softirq, steal
