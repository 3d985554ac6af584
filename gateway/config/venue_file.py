"""venue.toml."""

import re
import tomllib
from collections.abc import Mapping
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from types import NoneType
from typing import Annotated, Any, TypeVar, get_args, get_origin

from pydantic import AfterValidator, TypeAdapter, ValidationError

from gateway.config import listeners, markets
from gateway.config.clearing import keys as clearing_keys
from gateway.config.folder import find, read
from gateway.config.prerequisites import idle_keys
from gateway.config.settings import MIB, Environment, JournalSettings, Limits, Listener, Section
from gateway.config.values import identifier, listed_name
from gateway.tables import Problem, UnreadableFile
from gateway.tables.cells import one_of, text
from gateway.tables.problem import nearest, reason_of, shown
from gateway.tables.text import decode
from venue.reference.rulebook import Rulebook
from venue.rulebooks import RULEBOOKS

S = TypeVar("S", bound=Section)

NAME = "venue.toml"
FILE_BYTES = MIB
FIX_PORT = 9878
HTTP_PORT = 8080

_CLOCK = re.compile(r"\d?\d:\d\d(:\d\d(\.\d+)?)?")
_TOP: dict[str, Any] = {
    "comp_id": Annotated[str, AfterValidator(identifier)],
    "environment": Annotated[Environment, one_of(Environment)],
    **dict.fromkeys(("markets", "fix", "http", "limits", "journal"), dict),
}
_MARKET = {"rulebook": Annotated[str, one_of({name: name for name in RULEBOOKS})], **markets.OVERRIDES}


class VenueFile:
    """Each key is read on its own, so that a bad one hides nothing. What could not be read is None."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._name = NAME
        self._bad: set[str] = set()
        self.problems: list[Problem] = []
        document = self._parse()
        top = {} if document is None else self._keys("", document, _TOP, ("comp_id", "environment", "markets"))
        self.comp_id: str | None = top.get("comp_id")
        self.environment: Environment | None = top.get("environment")
        self.market_names = {name.casefold(): name for name in top.get("markets", ())} or None
        self.markets = self._markets(top["markets"]) if "markets" in top else {}
        self.fix = self._listener("fix", {"port": FIX_PORT, **top.get("fix", {})}) if document else None
        self.http = self._listener("http", {"port": HTTP_PORT, **top.get("http", {})})
        self.limits = self._section("limits", top.get("limits", {}), Limits)
        self.journal = self._section("journal", top.get("journal", {}), JournalSettings)
        if (
            self.fix
            and self.http
            and self.fix.port
            and (self.fix.host, self.fix.port) == (self.http.host, self.http.port)
        ):
            self._report("http.port", "is also the FIX port", self.http.port)

    @property
    def knows_what_is_cleared(self) -> bool:
        """Not while a market's rulebook is in doubt."""
        return "markets" not in self._bad and len(self.markets) == len(self.market_names or ()) > 0

    def _parse(self) -> dict[str, Any] | None:
        try:
            path = find(self._folder, NAME)
            self._name = path.name
            return tomllib.loads(re.sub("\r+\n?", "\n", decode(read(path, FILE_BYTES))), parse_float=Decimal)
        except UnreadableFile as error:
            self._report("", str(error))
        except RecursionError:
            self._report("", "is nested too deeply")
        except (ValueError, ArithmeticError) as error:
            self._report("", f"is not valid TOML: {error}")
        return None

    def _report(self, key: str, reason: str, value: object = None) -> None:
        self._bad.add(key)
        column = key if key.isprintable() else shown(key)
        self.problems.append(Problem(self._name, reason, 0, column, None if value is None else _written(value)))

    def _keys(
        self, prefix: str, table: Mapping[str, Any], types: Mapping[str, Any], required: tuple[str, ...] = ()
    ) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for key, value in table.items():
            if key not in types:  # its value is not shown, as it may be a password
                meant = nearest(key, types)
                self._report(prefix + key, f"is not a key: {f'did you mean {meant}?' if meant else _list(types)}")
                if meant and meant not in table:
                    self._bad.add(prefix + meant)
                continue
            try:
                values[key] = self._value(value, types[key])
            except ValidationError as failure:
                for error in failure.errors():
                    self._report(prefix + key, reason_of(error), error["input"])
            except ValueError as error:
                self._report(prefix + key, str(error), value)
        for key in required:
            if key not in table and prefix + key not in self._bad:
                self._report(prefix + key, "is missing")
        return values

    def _value(self, raw: object, kind: Any) -> object:
        plain = get_args(kind)[0] if get_origin(kind) is Annotated else kind
        accepted = get_args(plain) or (plain,)
        if raw is False and NoneType in accepted and bool not in accepted:
            return None  # TOML has no null
        value = TypeAdapter(kind).validate_python(_strict(raw, accepted))
        return self._file(value) if isinstance(value, Path) else value

    def _file(self, relative: Path) -> Path:
        path = self._folder / relative
        try:
            if path.is_file():
                return path
        except OSError as error:
            raise ValueError(f"cannot be read: {error.strerror}") from None
        raise ValueError("is not a file: a path starts from the configuration folder")

    def _section(self, name: str, table: Mapping[str, Any], model: type[S]) -> S | None:
        types = {key: info.rebuild_annotation() for key, info in model.model_fields.items()}
        values = self._keys(f"{name}.", table, types)
        return model(**values) if len(values) == len(table) and name not in self._bad else None

    def _listener(self, name: str, table: Mapping[str, Any]) -> Listener | None:
        if listener := self._section(name, table, Listener):
            for key, reason in listeners.faults(listener, self.environment):
                self._report(f"{name}.{key}", reason, table[key])
        return listener

    def _markets(self, tables: Mapping[str, Any]) -> dict[str, Rulebook]:
        if not tables:
            self._report("markets", "needs at least one market, such as [markets.SEND]")
        found = {name: self._market(name, table) for name, table in tables.items()}
        if len(cleared := [name for name, rules in found.items() if rules and rules.central_counterparty]) > 1:
            self._report("markets", f"has one clearing house, so only one of {', '.join(cleared)} can be cleared")
        return {name: rules for name, rules in found.items() if rules}

    def _market(self, name: str, table: object) -> Rulebook | None:
        where = f"markets.{name}"
        try:
            listed_name(name)
        except ValueError as error:
            self._report("markets", str(error), name)
        if self.market_names and (other := self.market_names[name.casefold()]) != name:
            self._report("markets", f"differs from {shown(other)} only in letter case", name)
        if not isinstance(table, dict):
            self._report(where, f"should be a table: write [{where}], and rulebook under it", table)
            return None
        overrides = self._keys(f"{where}.", table, _MARKET, ("rulebook",))
        if "rulebook" not in overrides:
            return None
        usual = RULEBOOKS[overrides.pop("rulebook")]
        for key, types in clearing_keys.tables(usual).items():
            overrides[key] = self._tables(f"{where}.{key}", overrides.get(key, {}), types)
        rules = markets.overridden(usual, overrides)
        for key, reason in clearing_keys.faults(rules):
            self._report(f"{where}.{key}", reason)
        idle = [((key,), reason) for key, reason in idle_keys(rules, table)]
        for keys, reason in [*markets.contradictions(rules), *idle]:
            if not any(f"{where}.{key}" in self._bad for key in keys):
                key = next((key for key in keys if key in table), keys[0])
                self._report(f"{where}.{key}", reason, table.get(key))
        return rules

    def _tables(self, where: str, tables: Mapping[str, Any], types: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
        if tables and not types:
            self._report(where, "is only for a market with a central counterparty")
            return {}
        known = self._keys(f"{where}.", tables, dict.fromkeys(types, dict))
        return {name: self._keys(f"{where}.{name}.", table, types[name]) for name, table in known.items()}


def _strict(raw: object, accepted: tuple[object, ...]) -> object:
    """Stops what pydantic would let through: true as 1, 9 as nine seconds past midnight, 0 as a day in 1970."""
    if isinstance(raw, list):
        return [_strict(item, accepted) for item in raw]
    if isinstance(raw, bool) and bool not in accepted:
        raise ValueError("does not suit this key, which is not a switch")
    if isinstance(raw, Decimal) and not raw.is_finite():
        raise ValueError("should be a finite number")
    if time in accepted:
        if not _CLOCK.fullmatch(str(raw)):
            raise ValueError('should be a local time such as "09:00"')
        return re.sub(r"^(?=\d:)", "0", str(raw))
    if date in accepted and "-" not in str(raw):
        raise ValueError("should be a date such as 2026-12-24")
    return text(raw) if isinstance(raw, str) and Path not in accepted else raw


def _list(keys: Mapping[str, Any]) -> str:
    return f"use {', '.join(keys)}"


def _written(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(str, value))}]"
    return str(value).lower() if isinstance(value, bool) else str(value)
