"""What a start reads before it writes: the view, and the log from a little before the view's head to its end."""

from contextlib import closing
from pathlib import Path
from typing import Final, NamedTuple

from gateway.journal.chain import agree
from gateway.journal.database import check_structure, damaged, open_reader, reading
from gateway.journal.frame import Frame, Place
from gateway.journal.log import log_folder, read_frames, segments_from
from gateway.journal.view import place_before, read_head, view_path

_CHECKED_WHOLE: Final = 256 * 1024 * 1024  # in a larger view, past days' trades are left to `lonja journal verify`
_CHECKED_BEHIND: Final = 4 * 1024 * 1024  # of the log before the view's head. The rest is left to it too


class End(NamedTuple):
    head: Place  # after the last whole commit
    last_write: int  # the offset at which the write that holds it began


def check_before_writing(data: Path) -> End:
    """Reads all that a start depends on, and changes no byte."""
    viewed, start = _check_view(data)
    last: Frame | None = None
    for last in read_frames(data, start):
        if last.batch.number == viewed.batch:
            check_place(data, viewed, last)
    end = End(last.place, last.write_start) if last else End(start, 0)
    if end.head.batch < viewed.batch:
        raise damaged(
            log_folder(data), f"it ends at batch {end.head.batch}, but batch {viewed.batch} was once committed"
        )
    return end


def check_place(data: Path, kept: Place, frame: Frame) -> None:
    """That a place which the view keeps is the one after this frame."""
    if not agree(kept.hash, frame.hash) or (kept.segment == frame.segment and kept.offset != frame.end):
        raise damaged(view_path(data), f"its batch {kept.batch} is not the log's")


def _check_view(data: Path) -> tuple[Place, Place]:
    """Its head, and the place from which to check the log."""
    path = view_path(data)
    if not path.exists():
        return Place(), Place()
    with closing(open_reader(path, alone=True)) as view, reading(path):
        in_part = (f"quick_check({table})" for table in ("head", "live", "orders", "ids"))
        check_structure(view, path, ["quick_check"] if path.stat().st_size < _CHECKED_WHOLE else in_part)
        head = read_head(view)
        found = segments_from(data, head.batch)
        if not found:
            return head, Place()
        if found[0].first > head.batch:  # the head's own file has been moved away
            return head, head
        first = found[0].first
        return head, place_before(view, first, head.offset - _CHECKED_BEHIND) or Place(first - 1)
