"""The OpenAPI 3.1 document, made from the routes' declarations."""

import inspect
import re
from collections.abc import Sequence
from typing import Any, Final

import msgspec

from gateway import __version__
from gateway.console.errors import Error
from gateway.console.idempotency import KEY_HEADER, KEY_PATTERN, REPLAYED_HEADER
from gateway.console.routing import Route

_REFERENCE: Final = "#/components/schemas/{name}"
_KEY: Final = {
    "name": KEY_HEADER,
    "in": "header",
    "required": False,
    "description": "Unique to this action. A repeat with the same key does nothing, and gets the first answer.",
    "schema": {"type": "string", "pattern": KEY_PATTERN},
}
_REPLAYED: Final = {REPLAYED_HEADER: {"description": "On the answer to a repeat", "schema": {"const": "true"}}}

Json = dict[str, Any]


def document(routes: Sequence[Route]) -> Json:
    in_json = [route for route in routes if not isinstance(route.gives, str)]
    (error, *replies), schemas = msgspec.json.schema_components(
        [Error, *(route.gives for route in in_json)], ref_template=_REFERENCE
    )
    contents = {route: _content(reply) for route, reply in zip(in_json, replies, strict=True)}
    paths: dict[str, Json] = {}
    for route in routes:
        summary, _, description = (inspect.getdoc(route.handler) or "").partition("\n\n")
        success = {"description": "Success", "content": contents.get(route) or {route.gives: {}}}
        paths.setdefault(route.path, {})[route.method.lower()] = {
            "operationId": route.handler.__name__,
            "tags": [route.topic],
            "summary": summary,
            "description": " ".join(description.split()),
            "security": [{"token": [role.value]} for role in route.roles or ()],
            **_inputs(route, schemas),
            "responses": {
                "200": success | {"headers": _REPLAYED} if route.acts else success,
                "default": {"description": "Failure", "content": _content(error)},
            },
        }
    return {
        "openapi": "3.1.0",
        "info": {"title": "Lonja", "version": __version__},
        "paths": paths,
        "components": {"schemas": schemas, "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    }


def _inputs(route: Route, schemas: Json) -> Json:
    parameters = [_parameter(name, "path", True, {"type": "string"}) for name in re.findall(r"{(\w+)}", route.path)]
    if route.acts:
        parameters.append(_KEY)
    if route.takes is None:
        return {"parameters": parameters}
    schema = route.takes.model_json_schema(ref_template=_REFERENCE.format(name="{model}"))
    schemas.update(schema.pop("$defs", {}))
    required = schema.get("required", ())
    if route.method == "POST" and not route.takes_file:
        return {"parameters": parameters, "requestBody": {"required": bool(required), "content": _content(schema)}}
    query = [_parameter(name, "query", name in required, each) for name, each in schema["properties"].items()]
    file = {"requestBody": {"required": True, "content": {"application/octet-stream": {}}}} if route.takes_file else {}
    return {"parameters": parameters + query, **file}


def _parameter(name: str, place: str, required: bool, schema: Json) -> Json:
    return {"name": name, "in": place, "required": required, "schema": schema}


def _content(schema: Json) -> Json:
    return {"application/json": {"schema": schema}}
