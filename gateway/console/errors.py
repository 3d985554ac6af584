"""Whatever goes wrong, the answer is a status and a JSON `error` that names the cause."""

from http import HTTPStatus
from typing import Final

import msgspec
import structlog
from aiohttp import web
from aiohttp.typedefs import Handler
from msgspec import Struct
from pydantic import ValidationError

from gateway.common.errors import LonjaError
from gateway.journal.database import JournalError
from gateway.sequencer.engine import EngineStopped
from venue.common.refusal import Reason, Refusal

LARGEST_BODY: Final = 64 * 1024

_STATUSES: Final = {
    Reason.NOT_FOUND: HTTPStatus.NOT_FOUND,
    Reason.UNKNOWN_INSTRUMENT: HTTPStatus.NOT_FOUND,
    Reason.NOT_AUTHORISED: HTTPStatus.FORBIDDEN,
    Reason.TOO_LATE: HTTPStatus.CONFLICT,
    Reason.DUPLICATE: HTTPStatus.CONFLICT,
    Reason.MARKET_CLOSED: HTTPStatus.CONFLICT,
}
_HEADERS: Final[dict[int, dict[str, str]]] = {
    HTTPStatus.UNAUTHORIZED: {"WWW-Authenticate": "Bearer"},
    HTTPStatus.TOO_MANY_REQUESTS: {"Retry-After": "5"},
}
_PROBLEMS_SHOWN: Final = 5

log: Final = structlog.get_logger()


class Error(Struct, omit_defaults=True):
    """`doubts` are what `if_far` refused for. With `outcome_unknown`, an action may have been done all the same."""

    error: str
    doubts: tuple[str, ...] = ()
    outcome_unknown: bool = False


class HttpError(Exception):
    def __init__(self, status: HTTPStatus, text: str, doubts: tuple[str, ...] = ()) -> None:
        super().__init__(text)
        self.status = status
        self.doubts = doubts


@web.middleware
async def errors_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except HttpError as error:
        return _reply(error.status, str(error), error.doubts)
    except Refusal as refusal:
        return _reply(_STATUSES.get(refusal.reason, HTTPStatus.UNPROCESSABLE_ENTITY), refusal.text)
    except ValidationError as error:
        return _reply(HTTPStatus.BAD_REQUEST, _problems(error))
    except EngineStopped:
        text = "the venue stopped: the audit trail says whether this was done"
        return _reply(HTTPStatus.SERVICE_UNAVAILABLE, text, outcome_unknown=True)
    except JournalError as error:
        log.error("the journal cannot be read", why=str(error))
        return _reply(HTTPStatus.SERVICE_UNAVAILABLE, "the journal cannot be read: the venue's log says why")
    except LonjaError as error:
        return _reply(HTTPStatus.BAD_REQUEST, str(error))
    except web.HTTPMethodNotAllowed as error:
        allowed = ", ".join(sorted(error.allowed_methods))
        reply = _reply(error.status, f"this route takes {allowed}")
        reply.headers["Allow"] = allowed
        return reply
    except web.HTTPClientError as error:
        return _reply(error.status, "there is no such route" if error.status == HTTPStatus.NOT_FOUND else error.reason)
    except (ConnectionError, web.RequestPayloadError):
        return _reply(HTTPStatus.BAD_REQUEST, "the request broke off")
    except Exception:
        log.exception("an HTTP request failed", path=request.path)
        text = "the request failed: the venue's log says why"
        return _reply(HTTPStatus.INTERNAL_SERVER_ERROR, text, outcome_unknown=request.method == "POST")


def _reply(status: int, text: str, doubts: tuple[str, ...] = (), outcome_unknown: bool = False) -> web.Response:
    body = msgspec.to_builtins(Error(text, doubts, outcome_unknown))
    return web.json_response(body, status=status, headers=_HEADERS.get(status))


def _problems(error: ValidationError) -> str:
    """The input itself is never repeated: it may be a password."""
    problems = error.errors(include_input=False)[:_PROBLEMS_SHOWN]
    return "; ".join(
        f"{'.'.join(map(str, problem['loc']))[:64] or 'body'}: {problem['msg'].removeprefix('Value error, ')}"
        for problem in problems
    )
