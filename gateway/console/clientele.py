"""Whom an operator may see and act for at the voice desk. Every route of the desk goes through this."""

from gateway.config.settings import OperatorRole
from gateway.console.api_call import ApiCall
from venue.market.listing import Listing
from venue.model.voice import Broker
from venue.reference.participant import Participant
from venue.reference.rulebook import System


class Clientele:
    def __init__(self, call: ApiCall) -> None:
        operator, self._context = call.operator, call.context
        self._operator = operator.username
        self._own = operator.clients if operator.role is OperatorRole.BROKER else None
        self.markets = [
            name for name, day in self._context.markets.by_name.items() if day.market.rules.system is System.VOICE
        ]

    def __contains__(self, firm: str) -> bool:
        return self._own is None or firm in self._own

    def broker(self, reason: str) -> Broker:
        return Broker(self._operator, reason, self._own)

    def listings(self) -> list[Listing]:
        return [listing for market in self.markets for listing in self._context.listings.in_market(market)]

    def participants(self) -> list[Participant]:
        firms = (firm for firm in self._context.firms.by_code.values() if not firm.is_broker)
        return [firm.participant for firm in firms if firm.participant.markets.keys() & self.markets]

    def clients(self) -> list[Participant]:
        return [participant for participant in self.participants() if participant.code in self]
