"""The API, a module for each topic. A new one is added to this list."""

from typing import Final

from gateway.console.routes import (
    access,
    auctions,
    blotter,
    clearing,
    desk,
    health,
    incidents,
    instruments,
    markets,
    messages,
    orders,
    pending,
    public,
    quoting,
    reports,
    sessions,
    trades,
    venue,
)

_MODULES: Final = (
    access,
    venue,
    markets,
    instruments,
    orders,
    trades,
    pending,
    quoting,
    auctions,
    blotter,
    desk,
    clearing,
    incidents,
    sessions,
    messages,
    reports,
    health,
    public,
)

ROUTES: Final = [route for module in _MODULES for route in module.routes]
