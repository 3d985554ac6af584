"""A Bloom filter of the ids used today, so that a new one is known to be new without asking the disk."""

from typing import Final

_BITS: Final = 26  # 8 MiB, to stay in the cache. At ten million ids in a day, one new id in 15 costs a look-up.
_LINE: Final = 511  # the bits within one cache line
_LINES: Final = (1 << _BITS) - 1 - _LINE


class IdFilter:
    def __init__(self) -> None:
        self._bytes = bytearray(1 << (_BITS - 3))

    def add(self, key: str) -> bool:
        """False if the key is certainly new. Python's hash is salted for each process, as is this filter's life."""
        # A cache miss costs more than all the rest. So a key's bits lie in one line, and ids that count up share it.
        line, code = hash(key[:-1]) & _LINES, hash(key)
        first, second = self._set(line | code & _LINE), self._set(line | code >> 9 & _LINE)
        return first and second

    def _set(self, position: int) -> bool:
        byte, bit = self._bytes[position >> 3], 1 << (position & 7)
        self._bytes[position >> 3] = byte | bit
        return byte & bit != 0
