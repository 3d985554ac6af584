"""The parts that every mechanism of the venue works with. Each has one job, and a module of its own."""

from venue.market.clearer import Clearer
from venue.market.clock import Clock
from venue.market.firms import Firms
from venue.market.hooks import Hooks
from venue.market.listings import Listings
from venue.market.markets import Markets
from venue.market.numbering import Numbering
from venue.market.output import Output
from venue.market.schedule import Schedule
from venue.model.inputs import VenueLimits
from venue.model.store import History, Store
from venue.reference.directory import Directory


class VenueContext:
    def __init__(
        self, directory: Directory, now: int, store: Store, history: History, limits: VenueLimits, salt: str
    ) -> None:
        self.store = store
        self.history = history
        self.limits = limits
        self.clock = Clock(now, directory.zone)
        self.schedule = Schedule()
        self.hooks = Hooks()
        self.numbering = Numbering(store, salt)
        self.firms = Firms(store)
        self.output = Output(self.clock, self.firms, store)
        self.markets = Markets(directory.markets, store, self.firms, now)
        self.listings = Listings(self.markets, store)
        self.central_counterparty: Clearer | None = None
        self.restored = False  # until then, orders come to rest without anything having happened
        self.configure(directory)

    @property
    def clearer(self) -> Clearer:
        assert self.central_counterparty is not None, "only a listing that is cleared asks for it"
        return self.central_counterparty

    def configure(self, directory: Directory) -> None:
        self.directory = directory
        for participant in directory.participants.values():
            self.firms.configure(participant)
        for day in self.markets.by_name.values():
            self.markets.apply_suspensions(day)
        self.listings.configure(directory.instruments)
