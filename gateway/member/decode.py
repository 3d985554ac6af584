"""`lonja decode`."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Final

from gateway.common.errors import LonjaError
from gateway.fix.explain import explain
from gateway.member.log_scanner import Found, scan
from gateway.member.readable import field_lines, heading, one_line, printable

STANDARD_INPUT: Final = Path("-")
_CHUNK: Final = 1 << 16


def decode(paths: list[Path], brief: bool) -> None:
    """A file that cannot be read does not stop the others."""
    problems = []
    for path in paths:
        name, count = "standard input" if path == STANDARD_INPUT else path, 0
        try:
            for batch in scan(_chunks(path)):
                count += len(batch)
                print("".join(map(_brief if brief else _full, batch)), end="", flush=True)
        except BrokenPipeError:
            raise
        except OSError as error:
            problems.append(f"{name}: {error.strerror}")
        except UnicodeError:
            problems.append(f"{name} is not text")
        else:
            problems += [] if count else [f"{name} holds no FIX message: each starts with 8=FIX"]
    if problems:
        raise LonjaError("\n".join(problems))


def _chunks(path: Path) -> Iterator[bytes]:
    """Unbuffered, so that a pipe gives what it has without waiting for more."""
    with open(sys.stdin.fileno(), "rb", 0, closefd=False) if path == STANDARD_INPUT else path.open("rb", 0) as file:
        yield from iter(partial(file.read, _CHUNK), b"")


def _brief(found: Found) -> str:
    return one_line(explain(found.raw)) + (f"  ! {found.flaw}\n" if found.flaw else "\n")


def _full(found: Found) -> str:
    message = explain(found.raw)
    title = heading(message) + (f"  [{printable(found.prefix)}]" if found.prefix else "")
    return "\n".join([title, *field_lines(message), *([f"     !  {found.flaw}"] if found.flaw else []), "\n"])
