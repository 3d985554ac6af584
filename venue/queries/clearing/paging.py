"""Part of a long answer. Only the rows that are asked for are worked out."""

from collections.abc import Callable, Sequence
from typing import Final, Generic, NamedTuple, TypeVar

Item = TypeVar("Item")
Row = TypeVar("Row")

EVERY_ROW: Final = slice(None)


class Paged(NamedTuple, Generic[Row]):
    total: int  # of the whole answer
    rows: tuple[Row, ...]


def paged(items: Sequence[Item], rows: slice, describe: Callable[[Item], Row]) -> Paged[Row]:
    return Paged(len(items), tuple(map(describe, items[rows])))
