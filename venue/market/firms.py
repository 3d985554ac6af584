"""Who may act for whom, and the pre-trade risk limits of each firm."""

from typing import Final

from venue.common.refusal import Reason, Refusal
from venue.market.listing import Listing
from venue.model.store import Store
from venue.model.trade import Party
from venue.reference.market import Market
from venue.reference.participant import Capacity, Participant, Role, SelfTrade, Status, Trader

ALLOW: Final = SelfTrade.ALLOW  # named once, because looking up a member of an enumeration is slow


class Firm:
    def __init__(self, participant: Participant) -> None:
        self.code = participant.code
        self.open_quantity = 0  # the nominal that its orders in the books could still trade
        self.open_contracts = 0  # the same in derivatives
        self.desk_session = f"desk {participant.code}"  # for orders that a broker enters; its own, if it has one
        self.blocked = False
        self.suspended: set[str] = set()  # markets
        self.takes_copies = True  # the gateway clears it where no drop copy session would get them
        self.configure(participant)

    def configure(self, participant: Participant) -> None:
        self.participant = participant
        self.is_broker = participant.role is Role.BROKER
        self._default_account = next(iter(participant.accounts), "")
        self._markets = participant.markets
        self._max_order = participant.max_order_quantity or 0
        self._max_open = participant.max_open_quantity or 0
        self._max_order_contracts = participant.max_order_contracts or self._max_order
        self._max_open_contracts = participant.max_open_contracts or self._max_open
        self._self_trade = participant.self_trade

    def check_admitted(self, market: Market) -> None:
        if market.name not in self._markets:
            raise Refusal(Reason.NOT_AUTHORISED, f"{self.code} is not admitted to {market.name}")
        if self.blocked:
            raise Refusal(Reason.NOT_AUTHORISED, f"the kill switch of {self.code} is on: call supervision")
        if self.suspended and market.name in self.suspended:
            raise Refusal(Reason.NOT_AUTHORISED, f"{self.code} is suspended from {market.name}")

    def status_in(self, market: Market) -> Status | None:
        return None if market.name in self.suspended else self._markets.get(market.name)

    def account(self, code: str) -> str:
        if not code and self._default_account:
            return self._default_account
        account = self.participant.accounts.get(code)
        if account is None:
            raise Refusal(Reason.ACCOUNT, f"{self.code} has no account {code}".rstrip())
        return account.code

    def may_enter_orders(self, market: Market) -> bool:
        """For itself or, if it is a broker, for others."""
        if self.is_broker:
            return market.rules.brokers_enter_orders and self.status_in(market) is not None
        return self.status_in(market) in market.rules.may_enter_orders

    def may_see_book(self, market: Market) -> bool:
        """Where the book is not public, it is for those who may use it (AIAF 16.2 and 36.1 a, MEDIP 27.2)."""
        return not market.rules.data_for_members_only or self.may_enter_orders(market)

    def largest_order(self, listing: Listing) -> int:
        """0 if there is no limit."""
        return self._max_order_contracts if listing.in_contracts else self._max_order

    def check_size(self, listing: Listing, quantity: int) -> None:
        largest = self.largest_order(listing)
        if largest and quantity > largest:
            raise Refusal(Reason.LIMIT, f"the largest order allowed to {self.code} is {largest}")

    def check_exposure(self, listing: Listing, increase: int) -> None:
        most = self._max_open_contracts if listing.in_contracts else self._max_open
        now = self.open_contracts if listing.in_contracts else self.open_quantity
        if most and now + increase > most:
            raise Refusal(Reason.LIMIT, f"{self.code} may have {most} open, and has {now}")

    def count_open(self, listing: Listing, change: int) -> None:
        if listing.in_contracts:
            self.open_contracts += change
        else:
            self.open_quantity += change

    def self_trade(self, listing: Listing) -> SelfTrade:
        if listing.forbids_self_trades and self._self_trade is ALLOW:
            return SelfTrade.CANCEL_INCOMING
        return self._self_trade if listing.prevents_self_trades else ALLOW


class Firms:
    def __init__(self, store: Store) -> None:
        self.by_code: dict[str, Firm] = {}
        self._blocked = store.table("blocked", bool)

    def configure(self, participant: Participant) -> None:
        firm = self.by_code.get(participant.code)
        if firm is None:
            firm = self.by_code[participant.code] = Firm(participant)
        firm.configure(participant)
        firm.blocked = firm.code in self._blocked.rows

    def get(self, code: str) -> Firm:
        firm = self.by_code.get(code)
        if firm is None:
            raise Refusal(Reason.NOT_FOUND, f"there is no participant {code}")
        return firm

    def member(self, code: str, market: Market) -> Firm:
        """A firm that someone else names. Its kill switch is its own business, so that is not checked here."""
        firm = self.by_code.get(code)
        if firm is None or firm.is_broker or market.name not in firm.participant.markets:
            raise Refusal(Reason.PARTY, f"{code} is not a member of {market.name}")
        return firm

    def counterparty(self, code: str, market: Market) -> Firm:
        """A member to which a request or a report may go. The refusal does not say that a firm is suspended."""
        firm = self.member(code, market)
        if market.name in firm.suspended:
            raise Refusal(Reason.PARTY, f"{code} is not a member of {market.name}")
        return firm

    def is_member(self, code: str, market: Market) -> bool:
        firm = self.by_code.get(code)
        return firm is not None and not firm.is_broker and firm.status_in(market) is not None

    def members_of(self, market: Market, *statuses: Status) -> list[Firm]:
        """Those with one of the statuses, or with any. Neither brokers nor the suspended."""
        firms = (self.by_code[code] for code in sorted(self.by_code))
        return [firm for firm in firms if not firm.is_broker and firm.status_in(market) in (statuses or tuple(Status))]

    def represents(self, trader: Trader, member: str) -> bool:
        firm = self.by_code[trader.firm]
        return member in firm.participant.acts_for if firm.is_broker else member == firm.code

    def principal(self, trader: Trader, named: str, market: Market) -> Firm:
        """The member on whose behalf a session acts (SEND Smart 2.2)."""
        firm = self.by_code[trader.firm]
        firm.check_admitted(market)
        if not firm.is_broker and (not named or named == firm.code):
            return firm
        if not named:
            raise Refusal(Reason.PARTY, "a broker must name the member that it acts for")
        if not self.represents(trader, named):
            raise Refusal(Reason.NOT_AUTHORISED, f"{firm.code} has no mandate from {named}")
        member = self.member(named, market)
        member.check_admitted(market)
        return member

    def on_own_account(self, *parties: Party) -> bool:
        accounts = (self.by_code[party.member].participant.accounts.get(party.account) for party in parties)
        return all(account is not None and account.capacity is not Capacity.CLIENTS for account in accounts)

    def set_blocked(self, code: str, blocked: bool) -> None:
        firm = self.get(code)
        if blocked:
            self._blocked.put(code, True)
        elif firm.blocked:
            self._blocked.remove(code)
        firm.blocked = blocked
