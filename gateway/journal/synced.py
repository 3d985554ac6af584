"""How the writer tells readers, in any thread or process, how much of the day's file is synced.

It holds a lock on all the rest. A reader asks where the lock starts and takes none itself, so it cannot hold the writer
up. Moving the lock writes nothing to the disk, and the kernel drops it however the writer ends. On a file system
without such locks, readers see a commit as soon as it is whole.
"""

import fcntl
import os
from contextlib import suppress
from struct import Struct
from typing import Final

_FLOCK: Final = Struct("hhqqi0q")  # fcntl(2): type, whence, start, length, pid
_TO_THE_END: Final = 0


def hold_from(descriptor: int, offset: int) -> None:
    with suppress(OSError):
        fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, _FLOCK.pack(fcntl.F_WRLCK, os.SEEK_SET, offset, _TO_THE_END, 0))


def release_to(descriptor: int, offset: int) -> None:
    with suppress(OSError):
        fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, _FLOCK.pack(fcntl.F_UNLCK, os.SEEK_SET, 0, offset, 0))


def synced_end(descriptor: int) -> int | None:
    """None if nobody is writing the file."""
    try:
        held = fcntl.fcntl(descriptor, fcntl.F_OFD_GETLK, _FLOCK.pack(fcntl.F_RDLCK, os.SEEK_SET, 0, _TO_THE_END, 0))
    except OSError:
        return None
    kind, _, start, _, _ = _FLOCK.unpack(held)
    return start if kind == fcntl.F_WRLCK and start else None  # a lock on the whole file is some other program's
