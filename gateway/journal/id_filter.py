"""A Bloom filter of the ids used today, so that a new one is known to be new without asking the disk."""

from typing import Final

from mypy_extensions import u64

from gateway.fix.byte_ops import COMPILED

_BITS: Final = 26  # 8 MiB, to stay in the cache. At ten million ids in a day, one new id in 15 costs a look-up.
_LINE: Final = 511  # the bits within one cache line
_LINES: Final = (1 << _BITS) - 1 - _LINE
_MIXER: Final = 0x9E3779B1  # odd, and near 2^32 divided by the golden ratio
_WORD: Final = 0xFFFFFFFF


class IdFilter:
    def __init__(self) -> None:
        self._bytes = bytearray(1 << (_BITS - 3))
        self._salt = u64(hash("salt") & _WORD)  # Python's hash differs in each process

    def add(self, key: str) -> bool:
        """False if the key is certainly new."""
        # A cache miss costs more than all the rest. So a key's bits lie in one line, and ids that count up share it.
        line, code = self._hashes(key)
        line &= _LINES
        first, second = self._set(line | code & _LINE), self._set(line | code >> 9 & _LINE)
        return first and second

    def _hashes(self, key: str) -> tuple[int, int]:
        """Of the key without its last character, and of all of it."""
        if not COMPILED:
            return hash(key[:-1]), hash(key)
        before = code = self._salt
        for at in range(len(key)):
            before = code
            code = (code ^ u64(ord(key[at]))) * _MIXER
            code = (code ^ code >> 32) & _WORD
        return int(before), int(code)

    def _set(self, position: int) -> bool:
        byte, bit = self._bytes[position >> 3], 1 << (position & 7)
        self._bytes[position >> 3] = byte | bit
        return byte & bit != 0
