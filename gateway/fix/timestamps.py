"""FIX's dates and UTC timestamps. Times are microseconds since 1970."""

import re
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import Final

SECOND_LENGTH: Final = 17  # of YYYYMMDD-HH:MM:SS, a timestamp without its fraction

_MILLISECONDS: Final = [f"{number:03d}" for number in range(1000)]
_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_SECOND: Final = timedelta(seconds=1)
_TIMESTAMP: Final = re.compile(r"[0-9]{8}-[0-9]{2}:[0-9]{2}:(?:[0-5][0-9]|60)(?:\.[0-9]{1,12})?")


def timestamp(time: int) -> str:
    """To the millisecond, which is the finest that every FIX 4.4 engine reads."""
    return f"{_second_text(time // 1_000_000)}.{_MILLISECONDS[time // 1000 % 1000]}"


def read_timestamp(text: str) -> int:
    """From seconds to picoseconds. Raises ValueError."""
    if not _TIMESTAMP.fullmatch(text):
        raise ValueError(text)
    second, _, fraction = text.partition(".")
    microseconds = int((fraction + "000000")[:6])
    return _read_second(second) * 1_000_000 + microseconds


@lru_cache(maxsize=256)
def date_text(day: date) -> str:
    return day.isoformat().replace("-", "")


def read_date(text: str) -> date:
    """Raises ValueError."""
    if len(text) != 8 or not text.isascii() or not text.isdigit():
        raise ValueError(text)
    return date(int(text[:4]), int(text[4:6]), int(text[6:]))


@lru_cache(maxsize=64)
def _second_text(second: int) -> str:
    return (_EPOCH + second * _SECOND).strftime("%Y%m%d-%H:%M:%S")


@lru_cache(maxsize=1024)
def _read_second(text: str) -> int:
    day = read_date(text[:8])
    minute = datetime(day.year, day.month, day.day, int(text[9:11]), int(text[12:14]), tzinfo=UTC)
    return (minute - _EPOCH) // _SECOND + int(text[15:])
