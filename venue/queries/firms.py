"""Who the participants are, and what each may do."""

from venue.market.firms import Firms
from venue.reference.market import Market
from venue.reference.participant import Participant, Status, Trader


class FirmQueries:
    def __init__(self, firms: Firms) -> None:
        self._firms = firms

    def get(self, code: str) -> Participant:
        """Refuses a code that no participant has."""
        return self._firms.get(code).participant

    def find(self, code: str) -> Participant | None:
        firm = self._firms.by_code.get(code)
        return None if firm is None else firm.participant

    def all(self) -> list[Participant]:
        return [firm.participant for firm in self._firms.by_code.values()]

    def is_broker(self, code: str) -> bool:
        return self._firms.get(code).is_broker

    def is_blocked(self, code: str) -> bool:
        """Whether its kill switch is on."""
        return self._firms.get(code).blocked

    def status_in(self, code: str, market: Market) -> Status | None:
        """None if it is not admitted, or is suspended."""
        return self._firms.get(code).status_in(market)

    def represents(self, trader: Trader, member: str) -> bool:
        """Whether the member is the trader's own firm, or gave it a mandate."""
        return self._firms.represents(trader, member)

    def may_see_book(self, code: str, market: Market) -> bool:
        return self._firms.get(code).may_see_book(market)
