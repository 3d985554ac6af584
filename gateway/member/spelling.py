"""How to spell `lonja` in a command that the user is to copy."""

import shlex
import shutil
import sys
from pathlib import Path


def own_command() -> str:
    """By the path that started it, unless PATH leads to the same program."""
    started, on_path = Path(sys.argv[0]), shutil.which("lonja")
    if on_path and Path(on_path).resolve() == started.resolve():
        return "lonja"
    return shlex.join([sys.executable, "-m", "gateway"] if started.suffix == ".py" else [sys.argv[0]])
