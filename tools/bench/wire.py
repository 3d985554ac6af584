"""FIX bytes: encoded before the clock starts, counted while it runs, and audited after it stops."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import UTC, datetime

from tools.bench.errors import BenchError

VENUE = "LONJA"
PUBLIC_TRADE = b"\x01269=2\x01"

_FILL = b"\x01150=F\x01"
_REPORT = re.compile(rb"\x01((?:150|297)=\w+)")
# Reject, Logout, OrderCancelReject, BusinessMessageReject, MarketDataRequestReject; a refused order or quote
_REFUSAL = re.compile(rb"\x01(?:35=[359jY]\x01|150=8|297=[^0])")


class Encoder:
    """Numbers one session's messages."""

    def __init__(self, comp_id: str) -> None:
        self._comp_id = comp_id
        self._sent = 0

    def encode(self, messages: Iterable[tuple[str, str]]) -> list[bytes]:
        header = f"49={self._comp_id}|56={VENUE}|52={datetime.now(UTC):%Y%m%d-%H:%M:%S}|"
        frames = []
        for msg_type, body in messages:
            self._sent += 1
            text = f"35={msg_type}|34={self._sent}|{header}{body}"
            frame = f"8=FIX.4.4|9={len(text)}|{text}".replace("|", "\x01").encode()
            frames.append(b"%b10=%03d\x01" % (frame, sum(frame) % 256))
        return frames


class Tally:
    """Counts answers in a stream that may be cut anywhere, without parsing it.

    An answer is an ExecutionReport other than a fill, or a QuoteStatusReport.
    """

    def __init__(self) -> None:
        self.answers = 0
        self._unfinished = b""

    def add(self, chunk: bytes) -> None:
        data = self._unfinished + chunk
        cut = max(data.rfind(b"\x01"), 0)
        self._unfinished = data[cut:]
        reports = data.count(b"\x01150=", 0, cut) + data.count(b"\x01297=", 0, cut)
        self.answers += reports - data.count(_FILL, 0, cut + 1)


def check_reports(streams: list[bytes], answers: int, fills: int) -> None:
    """Counts again, apart from the tally."""
    kinds = Counter(kind for stream in streams for kind in _REPORT.findall(stream))
    if kinds[b"150=F"] != fills or kinds.total() != answers + fills:
        came = ", ".join(f"{count:,} of {kind.decode()}" for kind, count in kinds.items())
        raise BenchError(f"the flow should give {answers:,} answers and {fills:,} fills, but gave {came}")


def check_accepted(comp_id: str, received: bytes) -> None:
    if refusal := _REFUSAL.search(received):
        start = max(received.rfind(b"8=FIX", 0, refusal.start()), 0)
        message = received[start : start + 1000].partition(b"\x0110=")[0]
        raise BenchError(f"{comp_id} was refused: {message.decode('latin-1').replace(chr(1), '|')}")
