"""A price far from the last may be a slip. The sender chooses whether it is taken with a warning, or refused."""

from collections.abc import Iterable
from http import HTTPStatus
from typing import Final, Literal

from pydantic import Field

from gateway.console.errors import HttpError
from gateway.console.inputs import Input

_MOST_TOLD: Final = 20


class Questioned(Input):
    if_far: Literal["warn", "refuse"] = Field(
        "warn", description="Whether what looks like a slip is taken with a warning, or refused with 409 and `doubts`"
    )

    def question(self, doubts: Iterable[str]) -> list[str]:
        """Returns those that are not empty, unless they are to be refused."""
        found = list(dict.fromkeys(filter(None, doubts)))
        if found and self.if_far == "refuse":
            told = first_few(found)
            raise HttpError(HTTPStatus.CONFLICT, "\n".join(["nothing was done:", *told]), tuple(told))
        return found


def first_few(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_TOLD
    return [*lines[:_MOST_TOLD], f"and {more:,} more"] if more > 0 else lines
