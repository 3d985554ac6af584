"""Signing in and out."""

from typing import Final

from msgspec import Struct
from pydantic import Field

from gateway.config.settings import OperatorRole
from gateway.console.api_call import ApiCall, bearer_token
from gateway.console.inputs import Input, Name
from gateway.console.routing import ANYONE, SIGNED_IN, Done, Routes

routes: Final = Routes("Access")


class Login(Input):
    username: Name
    password: str = Field(max_length=1024)


class SignedIn(Struct):
    token: str
    username: str
    role: OperatorRole


@routes.post("/api/login", ANYONE, acts=False)
async def log_in(call: ApiCall, body: Login) -> SignedIn:
    """Gives a token, to be sent as `Authorization: Bearer`."""
    access = call.console.access
    token = await access.sign_in(call.request.remote or "", body.username, body.password)
    return SignedIn(token, body.username, access.operator(token).role)


@routes.post("/api/logout", SIGNED_IN, acts=False)
async def log_out(call: ApiCall) -> Done:
    """Ends the caller's token."""
    call.console.access.sign_out(bearer_token(call.request))
    return Done()
