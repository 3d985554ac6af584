"""The register: every trading mode hands its trades in here."""

from datetime import date
from typing import Final

from msgspec.structs import replace

from venue.events import Audience
from venue.floor import Floor
from venue.listing import Listing
from venue.post_trade.publication import Publication, automatic_deferral, daily_publication
from venue.post_trade.statistics import is_official
from venue.post_trade.trade import BuyBack, Deal, Deferral, DeferralFlag, Mode, Party, Trade, TradeCaptured, TradeType
from venue.pricing.figures import Figures
from venue.units import PRICE_SCALE, divide

_WITHOUT_FILLS: Final = (Mode.BILATERAL, Mode.LEG)  # their trade report is all that the parties get
# Looking up a member of an enumeration is slow, so those that each trade needs are named once.
_BOOK: Final = Mode.BOOK
_MARKET: Final = TradeType.MARKET


def figures_of(listing: Listing, price: int, quantity: int, value_date: date, buy_back: BuyBack | None) -> Figures:
    if buy_back:  # SEND Smart 4.3.1.2: the parties give the cash, and the venue does not check it
        return Figures(divide(buy_back.start_cash * PRICE_SCALE, quantity), buy_back.start_cash)
    return listing.figures(price, quantity, value_date)


class Register:
    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self.publication = Publication(floor)
        self.conditional = floor.store.table("conditional", str)  # trade number to symbol, until it is admitted

    def book_trade(
        self, listing: Listing, quantity: int, price: int, value_date: date, buyer: Party, seller: Party
    ) -> Trade:
        auction = listing.auction is not None
        return self.add(
            listing, _BOOK, _MARKET, listing.mic, quantity, price, value_date, buyer, seller, in_auction=auction
        )

    def add(
        self,
        listing: Listing,
        mode: Mode,
        kind: TradeType,
        mic: str,
        quantity: int,
        price: int,
        value_date: date,
        buyer: Party,
        seller: Party,
        deferral: Deferral | None = None,
        buy_back: BuyBack | None = None,
        agreed_at: int | None = None,
        in_auction: bool = False,
    ) -> Trade:
        floor, instrument = self._floor, listing.instrument
        named, embargo = False, 0
        interposed = listing.market.rules.interposed_counterparty if in_auction else ""
        if listing.system:
            rules = listing.market.rules
            named, embargo = rules.names_counterparties, daily_publication(listing.market, agreed_at, floor.now)
            if embargo and not (mode is Mode.BOOK and rules.live_book_trades):
                deferral = Deferral(DeferralFlag.DAILY, embargo, embargo)
            if rules.defers_automatically:
                own_account = floor.firms.on_own_account(buyer) or floor.firms.on_own_account(seller)
                deferral = automatic_deferral(listing, quantity, own_account)
            if rules.gives_up_instructions:
                buyer, seller = self._with_instructions(buyer), self._with_instructions(seller)
        pre_arranged = listing.is_cleared and mode is not _BOOK and not listing.obstacle and deferral is None
        deal = Deal(
            floor.next_trade_number(),
            listing.day.today,
            floor.now,
            instrument.market,
            listing.symbol,
            instrument.isin,
            instrument.product,
            mic,
            mode,
            kind,
            quantity,
            price,
            listing.in_yield,
            value_date,
            figures_of(listing, price, quantity, value_date, buy_back),
            listing.is_conditional,
            deferral,
            buy_back,
            0,
            named,
            embargo,
            interposed,
            pre_arranged,
        )
        trade = floor.store.changes.trades[deal.number] = Trade(deal, buyer, seller)
        if listing.is_conditional:
            self.conditional.put(str(deal.number), listing.symbol)
        if listing.is_cleared:
            floor.clearer.novate(trade)
        return trade

    def announce(self, trade: Trade, listing: Listing) -> None:
        """Follows the fills: the firms' copies first, then the public."""
        self.copy_to_firms(trade)
        deal, state = trade.deal, listing.state
        if is_official(deal):
            state.statistics.add(deal)
            if listing.system and listing.market.rules.statistics_hours:
                state.period.add(deal)
            state.last_traded = None
            self._floor.save(listing)
        elif deal.pre_arranged:
            state.pre_arranged_volume += deal.quantity
            self._floor.save(listing)
        elif deal.buy_back is None:
            state.last_traded = deal.price
            self._floor.save(listing)
        self.publication.publish(deal)
        if listing.system:
            for hook in self._floor.on_trade:
                hook(trade, listing)

    def _with_instructions(self, party: Party) -> Party:
        account = self._floor.firms.by_code[party.member].participant.accounts.get(party.account)
        if account is None:
            return party
        return replace(party, settlement_bic=account.settlement_bic, settlement_account=account.settlement_account)

    def copy_to_firms(self, trade: Trade) -> None:
        no_fill, buyer, seller = trade.deal.mode in _WITHOUT_FILLS, trade.buyer, trade.seller
        told: list[str] = []
        for code in [seller.member, buyer.member, seller.entered_by, buyer.entered_by]:
            firm = self._floor.firms.by_code.get(code)
            if (no_fill or (firm is not None and firm.takes_copies)) and code not in told:
                told.append(code)
                self._floor.events.append(TradeCaptured(Audience(code, "", no_fill, True), trade.seen_by(code)))
