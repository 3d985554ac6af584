"""Where a file's commits end, and whether what lies beyond is a torn write or damage.

A power cut may keep any of the sectors of the write that was under way, so a bad frame can be followed by sound ones.
But no write starts until the one before it is synced. A bad frame that is followed by a frame of a later write was
therefore once whole on the disk, and may have been acknowledged: that is damage.
"""

import os
from typing import Final

from gateway.journal.database import damaged
from gateway.journal.frame import FRAME_HEADER_SIZE, FrameHeader
from gateway.journal.segment import SegmentReader
from gateway.journal.synced import synced_end

_SEARCHED_AT_ONCE: Final = 1024 * 1024


def committed_end(file: SegmentReader, known: int = 0) -> int:
    """`known` is the end of a frame that the caller knows was synced. Only what follows it is read."""
    if end := synced_end(file.descriptor):
        return end
    end = _end_of_whole_commits(file, max(known, file.header.closed_at))
    return synced_end(file.descriptor) or end  # a venue may have started meanwhile


def _end_of_whole_commits(file: SegmentReader, synced: int) -> int:
    if (size := os.fstat(file.descriptor).st_size) < synced:
        raise damaged(file.path, f"it ends at byte {size}, but {synced} bytes were once committed")
    end = sound = synced
    while True:
        for frame in file.sound_frames(sound):
            sound = frame.end
            if not frame.batch.continues:
                end = sound
        if not _has_later_write(file, sound):
            return end
        if next(file.sound_frames(sound), None) is None:  # else it was being written when it was first read
            raise damaged(file.path, f"the frame at byte {sound} fails its checksum, and later commits follow it")


def _has_later_write(file: SegmentReader, bad: int) -> bool:
    marker, offset = file.header.marker, bad
    while stretch := file.read(offset, _SEARCHED_AT_ONCE + FRAME_HEADER_SIZE):
        at = -1
        while (at := stretch.find(marker, at + 1)) >= 0:
            header = FrameHeader.unpack(stretch[at : at + FRAME_HEADER_SIZE], offset + at, marker)
            if header and header.write_start > bad:
                return True
        offset += _SEARCHED_AT_ONCE
    return False
