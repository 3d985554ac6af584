"""What every `lonja client` command takes: where to log on, and as whom."""

import functools
import inspect
import re
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, fields
from decimal import Decimal
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Final

import typer

from gateway.common.errors import LonjaError

if TYPE_CHECKING:
    from gateway.member.client import Client

_MULTIPLES: Final = {"": 1, "k": 1_000, "m": 1_000_000}


class Version(StrEnum):
    FIX44 = "4.4"
    FIX50SP2 = "5.0SP2"


def _option(name: str, text: str, **more: Any) -> Any:
    variable = "LONJA_" + name.upper()
    return typer.Option("--" + name, envvar=variable, help=text, rich_help_panel="Connection", **more)


@dataclass(frozen=True, kw_only=True)
class Connection:
    host: Annotated[str, _option("host", "The venue's address.")] = "127.0.0.1"
    port: Annotated[int, _option("port", "Its FIX port.", min=1, max=65535)] = 9878
    session: Annotated[str, _option("session", "Your SenderCompID.", show_default="NOVA; NOVAFEED to watch")] = ""
    target: Annotated[str, _option("target", "The venue's CompID.")] = "LONJA"
    username: Annotated[str, _option("username", "For the Logon.", show_default="the session, in lower case")] = ""
    fix: Annotated[Version, _option("fix", "The session's FIX version.", case_sensitive=False)] = Version.FIX44
    ask_password: Annotated[
        bool, typer.Option("--ask-password", help="Prompt, and ignore LONJA_PASSWORD.", rich_help_panel="Connection")
    ] = False
    tls: Annotated[bool, _option("tls", "Use TLS. The next three imply it.")] = False
    ca: Annotated[Path | None, _option("ca", "PEM authorities to trust, in place of the system's.")] = None
    certificate: Annotated[Path | None, _option("certificate", "Your PEM certificate.")] = None
    key: Annotated[Path | None, _option("key", "Its key, if that is in another file.")] = None
    raw: Annotated[bool, typer.Option("--raw", help="Show the FIX messages themselves, in both directions.")] = False

    @property
    def sender(self) -> str:
        return self.session or "NOVA"

    def visit(self, errand: "Callable[[Client], Awaitable[object]]") -> None:
        from gateway.member import access, client
        from gateway.member.initiator import Login, LogonRefused

        username = self.username or self.sender.lower()
        secure = self.tls or self.ca or self.certificate or self.key
        login = Login(
            host=self.host,
            port=self.port,
            sender=self.sender,
            target=self.target,
            username=username,
            version=f"FIX.{self.fix}",
            tls=access.client_context(self.ca, self.certificate, self.key) if secure else None,
            password=access.password_for(username, self.host, self.ask_password),
        )
        try:
            client.run(login, self.raw, errand)
        except LogonRefused as error:
            if access.is_sample(login.password):
                hint = f"The sample's password was used. For another, set {access.PASSWORD_VARIABLE} or --ask-password."
                raise LonjaError(f"{error}\n{hint}") from None
            raise


def with_connection(command: Callable[..., None]) -> Callable[..., None]:
    """Typer has no groups of options. This gives a command those of Connection, gathered in its first parameter."""

    @functools.wraps(command)
    def gathered(**options: Any) -> None:
        connection = Connection(**{field.name: options.pop(field.name) for field in fields(Connection)})
        command(connection, **options)

    _, *own = inspect.signature(command).parameters.values()
    parameters = [*own, *inspect.signature(Connection).parameters.values()]
    gathered.__dict__["__signature__"] = inspect.Signature(parameters)
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathered


def quantity(text: str) -> int:
    """1.000 is refused: it is a thousand to some, and one to others."""
    match = re.fullmatch(r"([0-9]{1,15})|([0-9]{1,12}(?:\.[0-9]{1,2})?)([km])", text.lower())
    number = Decimal(match[1] or match[2]) * _MULTIPLES[match[3] or ""] if match else 0
    if not number:
        raise typer.BadParameter(f"{text!r} is not a quantity such as 1000, 250k or 2.5m")
    return int(number)


def limit(text: str) -> str:
    return "market" if text.lower() == "market" else price(text)


def price(text: str) -> str:
    if not re.fullmatch(r"-?[0-9]{1,9}(\.[0-9]{1,12})?", text):
        raise typer.BadParameter(f"{text!r} is not a price or a yield such as 99.85")
    return text
