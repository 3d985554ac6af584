"""A Bloom filter of the ids used today, so that a new one is known to be new without asking the disk."""

from typing import Final

_BITS: Final = 26  # 8 MiB, to stay in the cache. At ten million ids in a day, one new id in 15 costs a look-up.
_MASK: Final = (1 << _BITS) - 1


class IdFilter:
    def __init__(self) -> None:
        self._bytes = bytearray(1 << (_BITS - 3))

    def add(self, key: str) -> bool:
        """False if the key is certainly new. Python's hash is salted for each process, as is this filter's life."""
        code = hash(key)
        position = code & _MASK
        # Both bits lie in one cache line, because a miss costs more than all the rest.
        first, second = self._set(position), self._set(position ^ ((code >> _BITS) & 511 or 1))
        return first and second

    def _set(self, position: int) -> bool:
        byte, bit = self._bytes[position >> 3], 1 << (position & 7)
        self._bytes[position >> 3] = byte | bit
        return byte & bit != 0
