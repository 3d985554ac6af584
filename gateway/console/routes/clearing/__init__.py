"""The clearing house's part of the API. On a venue without one, each of these routes refuses."""

from typing import Final

from gateway.console.routes.clearing import (
    calls,
    cleared_members,
    close_out,
    corporate_actions,
    defaults,
    deliveries,
    end_of_day,
    guarantees,
    net_cash,
    positions,
    power,
    prices,
    published_prices,
    series,
)

_MODULES: Final = (
    series,
    prices,
    published_prices,
    positions,
    guarantees,
    calls,
    cleared_members,
    net_cash,
    deliveries,
    corporate_actions,
    power,
    end_of_day,
    defaults,
    close_out,
)

routes: Final = [route for module in _MODULES for route in module.routes]
