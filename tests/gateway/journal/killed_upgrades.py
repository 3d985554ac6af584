"""Upgrades copies of a folder, and kills the first at its first step, the second at its second, and so on.

`killed_upgrades.py DATA FOLDER` leaves them in FOLDER/1, FOLDER/2, ..., of which the last has been upgraded whole.
"""

import os
import shutil
import signal
import sys
import threading
from itertools import count
from pathlib import Path

from gateway.journal.upgrade.folder import upgrade_folder

STEPS = ("rename", "unlink", "mkdir", "rmdir", "ftruncate", "fdatasync")


def die_before(last):
    steps = count(1)

    def watch(step):
        def watched(*arguments, **more):
            if threading.current_thread() is threading.main_thread() and next(steps) == last:
                os.kill(os.getpid(), signal.SIGKILL)
            return step(*arguments, **more)

        return watched

    for name in STEPS:
        setattr(os, name, watch(getattr(os, name)))


if __name__ == "__main__":
    for last in count(1):
        data = shutil.copytree(sys.argv[1], Path(sys.argv[2], str(last)))
        if not (child := os.fork()):
            die_before(last)
            upgrade_folder(data)
            os._exit(0)
        if (status := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) != -signal.SIGKILL:
            sys.exit(status)
