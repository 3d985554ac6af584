"""A route is declared once. Serving, checking and the OpenAPI document all come from the declaration.

    @routes.post("/api/instruments/{symbol}/halt")
    async def halt(call: Call, body: Action) -> Done:
        "The first line of the docstring is the summary."

The second parameter, if there is one, is the body of a POST or the query of a GET.
"""

from collections.abc import Awaitable, Callable, Collection
from dataclasses import dataclass
from itertools import islice
from typing import Any, Final, Generic, TypeVar, get_type_hints

from msgspec import Struct

from gateway.config.settings import OperatorRole
from gateway.console.inputs import Input, Page, Upload

Roles = Collection[OperatorRole] | None

ANYONE: Final[Roles] = None
SIGNED_IN: Final[Roles] = tuple(OperatorRole)
OPERATORS: Final[Roles] = (OperatorRole.SUPERVISOR, OperatorRole.VIEWER)
SUPERVISORS: Final[Roles] = (OperatorRole.SUPERVISOR,)
BROKERS: Final[Roles] = (OperatorRole.SUPERVISOR, OperatorRole.BROKER)

Handler = TypeVar("Handler", bound=Callable[..., Awaitable[Any]])
Record = TypeVar("Record")
Row = TypeVar("Row")


class Done(Struct):
    """The action is committed. `warning` says what is still left for a person to do."""

    warning: str | None = None


class Rows(Struct, Generic[Row]):
    """One page of a list that has `total` rows."""

    total: int
    rows: list[Row]


def page_of(records: Collection[Record], page: Page, row: Callable[[Record], Row]) -> Rows[Row]:
    return Rows(len(records), [row(record) for record in islice(records, page.offset, page.stop)])


class Found(Struct, Generic[Row]):
    """Unless `cursor` is null there is more to search, even if there are no rows: ask again with it."""

    rows: list[Row]
    cursor: str | None


@dataclass(frozen=True, slots=True)
class Route:
    method: str
    path: str
    topic: str
    roles: Roles
    handler: Callable[..., Awaitable[Any]]
    takes: type[Input] | None
    gives: Any  # a type for JSON, or else a media type
    shared: bool  # the answer is the same for all who have one role, so they may be given one
    heavy: bool = False  # it can take long on the trading thread, so a shared answer is kept for longer
    acts: bool = False  # it changes the venue, and so takes an Idempotency-Key

    @property
    def takes_file(self) -> bool:
        return self.takes is not None and issubclass(self.takes, Upload)


class Routes(list[Route]):
    def __init__(self, topic: str) -> None:
        self.topic = topic

    def get(
        self, path: str, roles: Roles = OPERATORS, shared: bool = False, gives: Any = None, heavy: bool = False
    ) -> Callable[[Handler], Handler]:
        """`gives` is for a handler that makes its own response."""
        return self._declare("GET", path, roles, shared, gives, heavy)

    def post(self, path: str, roles: Roles = SUPERVISORS, acts: bool = True) -> Callable[[Handler], Handler]:
        """An action that answers with more than `Done`, or commits more than once, must be safe to run again."""
        return self._declare("POST", path, roles, False, None, acts=acts)

    def _declare(
        self, method: str, path: str, roles: Roles, shared: bool, gives: Any, heavy: bool = False, acts: bool = False
    ) -> Callable[[Handler], Handler]:
        def declare(handler: Handler) -> Handler:
            _, *takes, returns = get_type_hints(handler).values()
            model = next(iter(takes), None)
            self.append(Route(method, path, self.topic, roles, handler, model, gives or returns, shared, heavy, acts))
            return handler

        return declare
