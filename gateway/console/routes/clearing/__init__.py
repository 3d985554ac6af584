"""The clearing house's part of the API. On a venue without one, each of these routes refuses."""

from typing import Final

from gateway.console.routes.clearing import (
    corporate_actions,
    defaults,
    deliveries,
    end_of_day,
    guarantees,
    positions,
    power,
    prices,
    series,
)

_MODULES: Final = (series, prices, positions, guarantees, deliveries, corporate_actions, power, end_of_day, defaults)

routes: Final = [route for module in _MODULES for route in module.routes]
