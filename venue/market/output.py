"""Where an input's results go: events for the gateway, and notes for people to look up."""

from datetime import date

from venue.market.clock import Clock
from venue.market.firms import Firms
from venue.model.messages import Announcement, Audience
from venue.model.order_commands import AnyEvent
from venue.model.records import Note
from venue.model.store import Store
from venue.reference.market import Market


class Output:
    def __init__(self, clock: Clock, firms: Firms, store: Store) -> None:
        self.events: list[AnyEvent] = []
        self._clock = clock
        self._firms = firms
        self._store = store

    def take_events(self) -> list[AnyEvent]:
        events, self.events = self.events, []
        return events

    def tell(self, firm: str, headline: str, text: str) -> None:
        self.events.append(Announcement(Audience(firm), headline, text))

    def announce(self, market: Market, headline: str, text: str) -> None:
        """To every participant of a market."""
        for firm in self._firms.by_code.values():
            if firm.status_in(market) is not None:
                self.tell(firm.code, headline, text)

    def announce_to_book(self, market: Market, headline: str, text: str) -> None:
        """What gives a price or a volume of the book goes only to the participants that may see it."""
        for firm in self._firms.by_code.values():
            if firm.status_in(market) is not None and firm.may_see_book(market):
                self.tell(firm.code, headline, text)

    def note(self, kind: str, body: object, day: date | None = None) -> None:
        """It is looked up under today, unless it revises a note of another `day`."""
        self._store.changes.notes.append(Note(kind, day or self._clock.today, self._clock.now, body))
