"""An action that comes with an Idempotency-Key happens once, however often it is sent."""

import asyncio
import re
from collections.abc import Awaitable, Callable
from hashlib import sha256
from http import HTTPStatus
from typing import Final, NamedTuple
from weakref import WeakValueDictionary

import msgspec

from gateway.console.api_call import ApiCall
from gateway.console.errors import HttpError
from gateway.console.inputs import Input
from gateway.console.routing import Done, Route
from gateway.journal.receipts import ActionKey, Receipt

KEY_HEADER: Final = "Idempotency-Key"
REPLAYED_HEADER: Final = "Idempotent-Replayed"
KEY_PATTERN: Final = "^[!-~]{1,255}$"


class Reply(NamedTuple):
    body: bytes
    is_replayed: bool = False


async def key_of(route: Route, call: ApiCall, inputs: list[Input]) -> ActionKey | None:
    """The order of a body's fields, and its spacing, do not make it another request."""
    text = call.request.headers.get(KEY_HEADER)
    if text is None or not route.acts:
        return None
    if not re.fullmatch(KEY_PATTERN, text):
        raise HttpError(HTTPStatus.BAD_REQUEST, f"an {KEY_HEADER} has 1 to 255 ASCII characters, and no space")
    asked = [call.request.path, *(each.model_dump(mode="json", exclude_unset=True) for each in inputs)]
    digest = sha256(msgspec.json.encode(asked, order="sorted"))
    digest.update(await call.file() if route.takes_file else b"")
    return ActionKey(text, digest.hexdigest()[:32])


class Once:
    """The action commits its own receipt, with its warning. An answer that says more is added before it is sent.

    A refusal leaves no receipt: nothing was done, so a repeat is tried anew.
    """

    def __init__(self) -> None:
        self._under_way: WeakValueDictionary[tuple[str, str], asyncio.Lock] = WeakValueDictionary()

    async def serve(self, route: Route, call: ApiCall, key: ActionKey, act: Callable[[], Awaitable[bytes]]) -> Reply:
        operator = call.operator.username
        async with self._under_way.setdefault((operator, key.text), asyncio.Lock()):
            if first := _answer(route, _receipt(call, operator, key)):
                await call.engine.perform(lambda: None)  # a venue that has stopped may hold what it never committed
                return Reply(first, is_replayed=True)
            call.key = key
            body, engine = await act(), call.node.engine
            if engine and body != _answer(route, _receipt(call, operator, key)):
                await engine.perform(lambda: engine.core.receipts.keep(operator, key, "", body.decode()))
            return Reply(body)


def _receipt(call: ApiCall, operator: str, key: ActionKey) -> Receipt | None:
    """A standby has none. Its one action is a switchover, whose key the leader checks."""
    return call.node.engine.core.receipts.find(operator, key) if call.node.engine else None


def _answer(route: Route, receipt: Receipt | None) -> bytes:
    """Empty if a stop came before an answer that is more than `Done` was kept. Such a route is safe to run again."""
    if receipt is None:
        return b""
    if receipt.answer or route.gives is not Done:
        return receipt.answer.encode()
    return msgspec.json.encode(Done(receipt.warning or None))
