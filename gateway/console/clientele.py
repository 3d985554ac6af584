"""Whom an operator may see and act for at the voice desk. Every route of the desk goes through this."""

from gateway.config.settings import OperatorRole
from gateway.console.call import Call
from venue.listing import Listing
from venue.reference.participant import Participant
from venue.reference.rulebook import System
from venue.voice.records import Broker


class Clientele:
    def __init__(self, call: Call) -> None:
        operator, self._floor = call.operator, call.floor
        self._operator = operator.username
        self._own = operator.clients if operator.role is OperatorRole.BROKER else None
        self.markets = [name for name, day in self._floor.days.items() if day.market.rules.system is System.VOICE]

    def __contains__(self, firm: str) -> bool:
        return self._own is None or firm in self._own

    def broker(self, reason: str) -> Broker:
        return Broker(self._operator, reason, self._own)

    def listings(self) -> list[Listing]:
        return [listing for market in self.markets for listing in self._floor.listed_in(market)]

    def participants(self) -> list[Participant]:
        firms = (firm for firm in self._floor.firms.by_code.values() if not firm.is_broker)
        return [firm.participant for firm in firms if firm.participant.markets.keys() & self.markets]

    def clients(self) -> list[Participant]:
        return [participant for participant in self.participants() if participant.code in self]
