"""Making a copy in format 2 of a journal of format 1, which is only read."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Final

from gateway.common.progress import Advance
from gateway.journal.chain import NO_HASH, Chained
from gateway.journal.database import JournalError, check_structure, damaged, sync_folder
from gateway.journal.frame import Place
from gateway.journal.log import log_folder, missing_before, oldest_place, read_frames
from gateway.journal.log_writer import LogWriter
from gateway.journal.maintenance import refuse_shorter_log
from gateway.journal.segment import Segment
from gateway.journal.upgrade import format1
from gateway.journal.upgrade.convert import Links, convert_batch, convert_view
from gateway.journal.view import ViewWriter, view_path

_WRITTEN_AT_ONCE: Final = 4 * 1024 * 1024


def copy_journal(data: Path, target: Path, links: Links, progress: Advance, without_view: bool = False) -> None:
    """Without the old view, the new one is made from the log, which must then be whole."""
    keeps_view = not without_view and view_path(data).exists()
    viewed = convert_view(view_path(data), view_path(target)) if keeps_view else 0
    old = format1.old_segments(data)  # after the view, so that a running venue's log is never behind it
    if old and old[0].first > viewed + 1:
        raise missing_before(old[0], viewed)
    head = copy_log(old, target, links, lambda done, total: progress(done, 2 * total))  # reading back is half the work
    if viewed > head.batch:
        raise damaged(log_folder(data), f"it ends at batch {head.batch}, but batch {viewed} was once committed")
    if not keeps_view:
        refuse_shorter_log(data, head.batch, format1.last_viewed(data))
    # Between them, these two read every new frame back, and follow the chain from its start to its head.
    with closing(ViewWriter(view_path(target))) as view:
        count = head.batch - oldest_place(target).batch
        view.relocate(target, lambda batch: progress(2 * count - (head.batch - batch), 2 * count))
        view.catch_up(read_frames(target, view.head))
        check_structure(view.connection, view_path(target))
    if (view.head.batch, view.head.hash) != (head.batch, head.hash):
        raise JournalError(f"the converted journal in {target} does not read back as it was written")
    sync_folder(target)
    progress(1, 1)


def copy_log(old: list[Segment], target: Path, links: Links, progress: Advance) -> Place:
    """Each day's file keeps its name but for the suffix. Returns the head."""
    first, last = (old[0].first, format1.last_logged(old[-1])) if old else (1, 0)
    with closing(LogWriter(target, Place(first - 1, hash=links.get(first, NO_HASH)))) as writer:
        for segment in old:
            writer.start_day(str(segment.day))
            for batches in _converted(segment, writer.head, links):
                writer.append(batches)
                progress(writer.head.batch - first + 1, last - first + 1)
        return writer.head


def _converted(segment: Segment, after: Place, links: Links) -> Iterator[list[Chained]]:
    gathered: list[Chained] = []
    previous, size = after.hash, 0
    for old in format1.read_segment(segment, after.batch):
        starts_chain = links.get(old.number) == NO_HASH
        gathered.append(convert_batch(old, NO_HASH if starts_chain else previous))
        previous, size = gathered[-1].hash, size + len(gathered[-1].body)
        if size >= _WRITTEN_AT_ONCE:
            yield gathered
            gathered, size = [], 0
    if gathered:
        yield gathered
