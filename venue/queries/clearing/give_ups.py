"""The give-ups that wait for their taker's answer."""

from venue.clearing.house import ClearingHouse
from venue.model.clearing.records import GiveUp


class GiveUpQueries:
    def __init__(self, house: ClearingHouse) -> None:
        self._waiting = house.give_ups.waiting

    def waiting(self) -> list[GiveUp]:
        return list(self._waiting.rows.values())

    def given_by(self, firm: str) -> list[GiveUp]:
        return [each for each in self._waiting.rows.values() if each.giver.member == firm]

    def offered_to(self, firm: str, give_up_id: str) -> GiveUp | None:
        found = self._waiting.rows.get(give_up_id)
        return found if found and found.taker == firm else None
