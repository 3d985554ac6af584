"""The API, a module for each topic. A new one is added to this list."""

from typing import Final

from gateway.console.routes import (
    access,
    health,
    instruments,
    messages,
    pending,
    public,
    reports,
    sessions,
    trades,
    venue,
)

_MODULES: Final = (access, venue, instruments, trades, pending, sessions, messages, reports, health, public)

ROUTES: Final = [route for module in _MODULES for route in module.routes]
