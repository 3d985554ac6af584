"""How the process is set up for trading."""

import gc
import resource
import sys
from contextlib import suppress


def is_compiled() -> bool:
    return not __file__.endswith(".py")


def prepare() -> None:
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    # The journal's threads need the interpreter lock for moments only, and by default would wait 5 ms each time.
    sys.setswitchinterval(0.0001)
    gc.set_threshold(20_000, 10, 100)


def start_trading() -> None:
    """What has been loaded stays for good, so the collector is spared it."""
    gc.unfreeze()  # what an earlier spell as the leader left behind
    gc.collect()
    gc.freeze()
