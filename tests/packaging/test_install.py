"""Lonja as a user gets it: installed by pip into a fresh environment, and run far from any checkout."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import threading
import urllib.request
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
MAY_COMPILE = os.environ.get("LONJA_COMPILE") != "no"
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "GIT_", "LONJA_"))}
PATIENCE = 120  # seconds, after which a demo that hangs is killed

get = urllib.request.build_opener(urllib.request.ProxyHandler({})).open


def run(*command, cwd, **variables):
    done = subprocess.run(command, cwd=cwd, env=ENVIRONMENT | variables, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files_in(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@dataclass
class Installation:
    home: Path
    is_compiled: bool

    def run(self, program, *arguments, **variables):
        return run(self.home / "venv" / "bin" / program, *arguments, cwd=self.home, **variables)

    def pip(self, *arguments, **variables):
        self.run("python", "-m", "pip", *arguments, "--disable-pip-version-check", **variables)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository of the tracked files alone, as they are now."""
    folder = tmp_path_factory.mktemp("source")
    for name in filter(None, run("git", "ls-files", "-z", cwd=ROOT).split("\0")):
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    git = "git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"
    for step in ("init", "add --all", "commit --message Copy"):
        run(*git, *step.split(), cwd=folder)
    return folder


@pytest.fixture(scope="module", params=["a wheel", "git, without a compiler"])
def installed(request, source, tmp_path_factory):
    from_wheel = request.param == "a wheel"
    lonja = Installation(tmp_path_factory.mktemp("home"), is_compiled=from_wheel and MAY_COMPILE)
    run(sys.executable, "-m", "venv", "venv", cwd=lonja.home)
    install = "install", "--constraint", source / "requirements.lock"
    if from_wheel:
        copy = shutil.copytree(source, lonja.home / "copy", ignore=shutil.ignore_patterns(".git"))
        lonja.pip("wheel", "--no-deps", "--wheel-dir", "dist", copy, **({} if MAY_COMPILE else {"LONJA_COMPILE": "no"}))
        shutil.rmtree(copy)
        lonja.pip(*install, *lonja.home.glob("dist/lonja-*.whl"))
    else:
        lonja.pip(*install, f"git+{source.as_uri()}", CC="false")
    return lonja


def test_the_version_says_whether_it_is_compiled(installed):
    path = "(compiled)" if installed.is_compiled else "(not compiled: on the slow path)"
    assert installed.run("lonja", "--version").strip().endswith(path)


def test_every_sample_is_there_whole_and_loads(installed, source):
    script = """
from gateway.config import load_config
from gateway.common.resources import sample_configs
for folder in sample_configs().values():
    load_config(folder)
    print(folder)
"""
    found = [Path(line) for line in installed.run("python", "-c", script).splitlines()]
    samples = [file.parent for file in source.glob("config/*/venue.toml")]
    assert samples and all(folder.is_relative_to(installed.home.resolve()) for folder in found)
    assert {folder.name: files_in(folder) for folder in found} == {folder.name: files_in(folder) for folder in samples}


def test_the_demo_serves_the_console_finds_the_dictionaries_and_stops_cleanly(installed, source, tmp_path):
    command = [installed.home / "venv/bin/lonja", "demo", "--fix-port", "0", "--http-port", "0"]
    with (
        (tmp_path / "log").open("w") as log,
        subprocess.Popen(command, cwd=tmp_path, env=ENVIRONMENT, stdout=subprocess.PIPE, stderr=log, text=True) as demo,
    ):
        watchdog = threading.Timer(PATIENCE, demo.kill)
        watchdog.start()
        try:
            places = read_welcome(demo.stdout)
            assert places, (tmp_path / "log").read_text()
            check_console(places["Console"], source / "gateway/console/static")
            host, port = places["FIX"].split(":")
            socket.create_connection((host, int(port)), PATIENCE).close()
            assert Path(places["Dictionaries"]).is_relative_to(installed.home.resolve())
            assert files_in(Path(places["Dictionaries"])) == files_in(source / "fix_specs")
            assert Path(places["Data"]).is_dir()
            demo.send_signal(signal.SIGINT)
            assert demo.wait() == 0
        finally:
            watchdog.cancel()
            demo.kill()
    logged = (tmp_path / "log").read_text()
    assert "Traceback" not in logged
    assert ("slow path" in logged) is not installed.is_compiled
    assert not Path(places["Data"]).exists()


def read_welcome(lines):
    """Where the demo says that things are, or None if it ends first."""
    places = {}
    for line in lines:
        if found := re.match(r"  (Console|FIX|Dictionaries|Data) +(.+?)(  \(.*)?$", line):
            places[found[1]] = found[2]
        if line.startswith("Ctrl-C"):
            return places
    return None


def check_console(url, static):
    files = files_in(static)
    assert "index.html" in files
    for name, content in files.items():
        path = {"index.html": "", "public.html": "public"}.get(name, f"static/{name}")
        with get(url + path, timeout=PATIENCE) as reply:
            assert reply.read() == content, name
