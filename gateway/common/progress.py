"""Showing how far a long piece of work has got."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Final

import structlog
from rich.console import Console
from rich.progress import Progress

_LOG_EVERY_SECONDS: Final = 5.0

Advance = Callable[[int, int], None]  # the work done, and the work in all


@contextmanager
def progress(title: str) -> Iterator[Advance]:
    """A bar on standard error, where that is a terminal."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total or None)


@contextmanager
def progress_or_log(title: str) -> Iterator[Advance]:
    """A bar on a terminal. Elsewhere it is a line of the log at first, and then every few seconds."""
    if sys.stderr.isatty():
        with progress(title.capitalize()) as advance:
            yield advance
        return
    next_line = 0.0

    def log_line(done: int, total: int) -> None:
        nonlocal next_line
        if monotonic() >= next_line:
            next_line = monotonic() + _LOG_EVERY_SECONDS
            structlog.get_logger().info(title, percent=100 * done // max(1, total))

    log_line(0, 1)
    yield log_line
