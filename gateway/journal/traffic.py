"""Finding batches in the log, forwards or backwards, without a scan of their day.

The view's places cut each file into short stretches. One that has the wrong numbers or times is never read, and one
that lacks a wanted word is never parsed.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from datetime import date
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Final

from gateway.journal.batch import Batch
from gateway.journal.frame import Place
from gateway.journal.log import segments
from gateway.journal.segment import Segment, SegmentReader
from gateway.journal.tail import committed_end
from gateway.journal.view import PLACE_SPACING, has_place, places_around

_LONG: Final = 4 * PLACE_SPACING  # a longer stretch may be one that the view has no places in
_NEVER: Final = 2**62

Span = tuple[int, int]  # both ends count


class Traffic:
    """The log as far as `end`."""

    def __init__(self, data: Path, view: sqlite3.Connection, end: Place) -> None:
        self._data = data
        self._view = view
        self._end = end
        self._cuts: dict[tuple[int, int, int], list[Place]] = {}

    def numbers(self, first: date, last: date) -> range:
        files = self._files(first, last)
        return range(files[0][0].first, files[-1][1] + 1) if files else range(0)

    def batches(
        self, first: date, last: date, words: tuple[bytes, ...], times: Span, numbers: Span, latest_first: bool
    ) -> Iterator[Batch]:
        """Of the files of those days. The words only spare work: the caller still has to look for them."""
        step = -1 if latest_first else 1
        for segment, last_batch in self._files(first, last)[::step]:
            low, high = max(numbers[0], segment.first), min(numbers[1], last_batch)
            if low > high:
                continue
            with closing(SegmentReader(segment)) as file:
                for start, end in self._stretches(file, last_batch, (low, high), times, step):
                    stretch = file.read(start.offset, end.offset - start.offset)
                    # One that is cut short is parsed too, which names the damage.
                    if all(word in stretch for word in words) or len(stretch) < end.offset - start.offset:
                        for frame in list(file.frames(start, end.offset))[::step]:
                            if low <= frame.batch.number <= high and times[0] <= frame.batch.time <= times[1]:
                                yield frame.batch

    @cached_property
    def _last_batches(self) -> dict[Segment, int]:
        found = [segment for segment in segments(self._data) if segment.first <= self._end.batch]
        return dict(zip(found, [*(later.first - 1 for later in found[1:]), self._end.batch], strict=False))

    def _files(self, first: date, last: date) -> list[tuple[Segment, int]]:
        return [(segment, end) for segment, end in self._last_batches.items() if first <= segment.day <= last]

    def _stretches(
        self, file: SegmentReader, last_batch: int, numbers: Span, times: Span, step: int
    ) -> Iterator[tuple[Place, Place]]:
        def wanted(places: list[Place]) -> list[tuple[Place, Place]]:
            return [
                (start, end)
                for start, end in pairwise(places)
                if start.batch < numbers[1] and end.batch >= numbers[0]
                if start.time <= times[1] and end.time >= times[0]
            ][::step]

        segment = file.header.first
        last = self._end if self._end.segment == segment else Place(last_batch, _NEVER, offset=committed_end(file))
        kept = [place for place in places_around(self._view, segment, *numbers) if place.batch < last_batch]
        for start, end in wanted([file.start, *kept, last]):
            yield from wanted([start, *self._cut(file, start, end), end])

    def _cut(self, file: SegmentReader, start: Place, end: Place) -> list[Place]:
        """The places that the view lacks, because it lags or because the file has been brought from elsewhere."""
        if end.offset - start.offset <= _LONG:
            return []
        key = start.segment, start.offset, end.offset
        if key not in self._cuts:
            found, offset = [], start.offset
            for place in file.places(start.offset, end.offset):
                if has_place(offset, place.offset) and place.offset < end.offset:
                    found.append(place)
                offset = place.offset
            self._cuts[key] = found
        return self._cuts[key]
