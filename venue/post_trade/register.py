"""The register: every trading mode hands its trades in here."""

from datetime import date
from typing import Final

from msgspec.structs import replace

from venue.common.units import PRICE_SCALE, divide
from venue.market.context import VenueContext
from venue.market.listing import Listing, RunningAuction
from venue.model.messages import Audience
from venue.model.records import Revision
from venue.model.trade import BuyBack, Deal, Deferral, DeferralFlag, Mode, Party, Trade, TradeCaptured, TradeType
from venue.post_trade.official_prices import OfficialPrices
from venue.post_trade.publication import (
    Publication,
    automatic_deferral,
    daily_publication,
    has_own_account_ground,
    loses_deferral,
)
from venue.pricing.figures import Figures

_WITHOUT_FILLS: Final = (Mode.BILATERAL, Mode.LEG)  # their trade report is all that the parties get
# Looking up a member of an enumeration is slow, so those that each trade needs are named once.
_BOOK: Final = Mode.BOOK
_MARKET: Final = TradeType.MARKET


def figures_of(listing: Listing, price: int, quantity: int, value_date: date, buy_back: BuyBack | None) -> Figures:
    if buy_back:  # SEND Smart 4.3.1.2: the parties give the cash, and the venue does not check it
        return Figures(divide(buy_back.start_cash * PRICE_SCALE, quantity), buy_back.start_cash)
    return listing.figures(price, quantity, value_date)


class Register:
    def __init__(self, context: VenueContext) -> None:
        self._context = context
        self.publication = Publication(context, self._published)
        self.prices = OfficialPrices(context, self.publication.is_withheld)
        self.conditional = context.store.table("conditional", str)  # trade number to symbol, until it is admitted
        self.revisions = context.store.table("revision", Revision)  # until the gateway has written the files again

    def book_trade(
        self, listing: Listing, quantity: int, price: int, value_date: date, buyer: Party, seller: Party
    ) -> Trade:
        return self.add(
            listing, _BOOK, _MARKET, listing.mic, quantity, price, value_date, buyer, seller, auction=listing.auction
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
        auction: RunningAuction | None = None,
        earlier_day: date | None = None,
    ) -> Trade:
        """`earlier_day` is the trade date of one that is reported late, which then keeps `agreed_at` as its time."""
        context, instrument, rules, embargo = self._context, listing.instrument, listing.market.rules, 0
        if rules.defers_automatically:
            own_account = has_own_account_ground(context, listing, buyer, seller)
            deferral = automatic_deferral(listing, quantity, own_account) or deferral
        if rules.daily_publication is not None:
            embargo = daily_publication(listing.market, agreed_at, context.clock.now)
            if auction is not None and embargo < auction.withholds_until:
                embargo = listing.market.next_at(rules.daily_publication, auction.withholds_until - 1)
            if deferral is None and not (mode is _BOOK and rules.live_book_trades):
                deferral = Deferral(DeferralFlag.DAILY, embargo, embargo)
        if rules.gives_up_instructions:
            buyer, seller = self.with_instructions(buyer), self.with_instructions(seller)
        band = None if mode is _BOOK else listing.band
        deal = Deal(
            context.numbering.next_trade_number(),
            earlier_day or listing.day.today,
            agreed_at if earlier_day and agreed_at else context.clock.now,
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
            rules.names_counterparties,
            embargo,
            "" if auction is None else rules.interposed_counterparty,
            listing.is_cleared and mode is not _BOOK and not listing.obstacle and deferral is None,
            0,
            0 if auction is None else auction.withholds_until,
            None if band is None else (band.minimum, band.maximum),
            earlier_day is not None,
        )
        if earlier_day or (rules.net_settlement and value_date == listing.day.today):
            self.revise_files(deal, is_new=True)
        return self._enter(Trade(deal, buyer, seller), listing)

    def add_again(self, trade: Trade, listing: Listing) -> Trade:
        """A cancelled trade, for other parties. It keeps its time, its place and its terms (CIMD 10)."""
        deal = trade.deal
        deferral = None if loses_deferral(self._context, listing, trade) else deal.deferral
        deal = replace(
            deal, number=self._context.numbering.next_trade_number(), revision=0, replaces=deal.place, deferral=deferral
        )
        again = self._enter(Trade(deal, trade.buyer, trade.seller), listing)
        self.announce(again, listing)
        if listing.day.has_closed(self._context.clock.now):
            self.prices.find_close(listing, deal.trade_date)
            self.revise_files(deal, is_new=True)
        return again

    def announce(self, trade: Trade, listing: Listing) -> None:
        """Follows the fills: the firms' copies first, then the public."""
        self.copy_to_firms(trade)
        if self.publication.publish(trade.deal):
            self.prices.count(trade.deal, listing)
        for hook in self._context.hooks.on_trade:
            hook(trade, listing)

    def revise_files(self, deal: Deal, is_new: bool = False) -> None:
        """Files that have gone out may no longer agree with this trade."""
        value_dates = (deal.value_date, deal.buy_back.end_date) if deal.buy_back else (deal.value_date,)
        revision = Revision(deal.market, deal.trade_date, value_dates, deal.embargo, is_new)
        self.revisions.put(f"{deal.number} {deal.revision} {deal.value_date}", revision)

    def _enter(self, trade: Trade, listing: Listing) -> Trade:
        number = trade.deal.number
        self._context.store.changes.trades[number] = trade
        if listing.awaits_admission:
            self.conditional.put(str(number), listing.symbol)
        if listing.is_cleared:
            self._context.clearer.novate(trade)
        return trade

    def _published(self, deal: Deal, listing: Listing) -> None:
        if deal.deferral is None and deal.trade_date == listing.day.today:
            self.prices.count(deal, listing)
        self.prices.published_late(deal, listing)

    def with_instructions(self, party: Party) -> Party:
        account = self._context.firms.by_code[party.member].participant.accounts.get(party.account)
        if account is None:
            return party
        return replace(party, settlement_bic=account.settlement_bic, settlement_account=account.settlement_account)

    def copy_to_firms(self, trade: Trade) -> None:
        no_fill, buyer, seller = trade.deal.mode in _WITHOUT_FILLS or trade.deal.replaces > 0, trade.buyer, trade.seller
        told: list[str] = []
        for code in [seller.member, buyer.member, seller.entered_by, buyer.entered_by]:
            firm = self._context.firms.by_code.get(code)
            if (no_fill or (firm is not None and firm.takes_copies)) and code not in told:
                told.append(code)
                self._context.output.events.append(
                    TradeCaptured(Audience(code, "", no_fill, True), trade.seen_by(code))
                )
