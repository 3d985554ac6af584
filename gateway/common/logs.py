"""Logs go to standard error: readable on a terminal, and one JSON object a line otherwise."""

import logging
import sys
from collections.abc import Iterable
from typing import Any

import structlog


def configure_logs(level: int = logging.INFO) -> None:
    shared: list[Any] = [structlog.processors.add_log_level, structlog.processors.TimeStamper(fmt="iso")]
    # Tracebacks show no local values, because one of them may be a password. Values are quoted, so text stays text.
    renderers: list[Any] = [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]
    if sys.stderr.isatty():
        renderers = [
            structlog.dev.ConsoleRenderer(repr_native_str=True, exception_formatter=structlog.dev.plain_traceback)
        ]
    structlog.configure(
        processors=[*shared, *renderers],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=lambda *_: _Stderr(),
    )
    handler = logging.StreamHandler()
    formatting = [structlog.stdlib.ProcessorFormatter.remove_processors_meta, *renderers]
    handler.setFormatter(structlog.stdlib.ProcessorFormatter(processors=formatting, foreign_pre_chain=shared))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)


def log_config_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        structlog.get_logger().warning("check the configuration", why=warning)


class _Stderr:
    """A log that cannot be written is no reason to stop trading."""

    def msg(self, line: str) -> None:
        try:
            print(line, file=sys.stderr, flush=True)
        except OSError:
            return

    debug = info = warning = error = critical = exception = msg
