"""Running the member's commands as a user would."""

import os
import re
import subprocess
import sys
from pathlib import Path

from typer.testing import CliRunner

from gateway.cli import app
from gateway.common.errors import LonjaError

ROOT = Path(__file__).parents[3]
LONJA = [sys.executable, "-m", "gateway"]
MANUAL = (ROOT / "docs" / "tools.md").read_text("utf-8")


def lonja(*words, env=None):
    """In this process. Returns the exit code, and the output with any error's text."""
    result = CliRunner().invoke(app, [str(word) for word in words], env=env)
    if isinstance(result.exception, LonjaError):
        return result.exit_code, result.stdout + str(result.exception)
    if isinstance(result.exception, SystemExit):
        return result.exit_code, result.stderr
    if result.exception:
        raise result.exception
    return result.exit_code, result.stdout


def client(port, command, **env):
    return lonja("client", *command.split(), env={"LONJA_PORT": str(port), "LONJA_HOST": "127.0.0.1", **env})


def spawn(*words, env=None):
    environment = {**os.environ, "PYTHONUNBUFFERED": "", **(env or {})}
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([*LONJA, *map(str, words)], cwd=ROOT, env=environment, text=True, **pipes)


def read_until(process, wanted):
    text = ""
    while wanted not in text:
        line = process.stdout.readline()
        assert line, text + process.stderr.read()
        text += line
    return text


def documented_files():
    return dict(re.findall(r"```python\n# (\w+\.py)\n(.*?)```", MANUAL, re.DOTALL))
