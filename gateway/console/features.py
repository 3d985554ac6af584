"""Which mechanisms a market uses, so that the page shows only those."""

from collections.abc import Iterable
from enum import StrEnum

from venue.reference.market import Market
from venue.reference.rulebook import Obliged, Rulebook, System


class Feature(StrEnum):
    RFQ = "rfq"
    PUBLIC_QUOTES = "public-quotes"
    BILATERAL = "bilateral"
    OBLIGATIONS = "obligations"
    ALLOCATIONS = "allocations"
    MAXIMUM_SPREAD = "maximum-spread"
    SCREENS = "screens"
    PUBLIC_SCREENS = "public-screens"
    PUBLIC_BEST_PRICES = "public-best-prices"
    REFERRALS = "referrals"
    CLIENT_BIDS = "client-bids"
    VOICE = "voice"
    AUCTIONS = "auctions"
    AGGREGATES = "aggregates"
    REASSIGNMENT = "reassignment"
    NEW_INSTRUCTIONS = "new-instructions"
    REVIEWS = "reviews"
    LATE_SETTLEMENT = "late-settlement"
    DEFERRALS = "deferrals"
    SETTLEMENT_BATCHES = "settlement-batches"
    CLEARING = "clearing"


def features(rules: Rulebook) -> list[Feature]:
    used = {
        Feature.RFQ: rules.rfq_mic is not None,
        Feature.PUBLIC_QUOTES: rules.rfq_mic is not None and rules.daily_publication is None,
        Feature.BILATERAL: rules.bilateral_reports,
        Feature.OBLIGATIONS: bool(rules.obliged_to_quote),
        Feature.ALLOCATIONS: any(row.obliged is Obliged.WHEN_ALLOCATED for row in rules.classes),
        Feature.MAXIMUM_SPREAD: rules.binding_spread,
        Feature.SCREENS: rules.screen_minimum is not None,
        Feature.PUBLIC_SCREENS: rules.screen_minimum is not None and rules.system is System.PROPOSALS,
        Feature.PUBLIC_BEST_PRICES: rules.public_best_prices,
        Feature.REFERRALS: rules.odd_lots or rules.timed_orders or rules.system is System.BLIND_BROKER,
        Feature.CLIENT_BIDS: rules.client_bid_limit is not None,
        Feature.VOICE: rules.system is System.VOICE,
        Feature.AUCTIONS: bool(rules.interposed_counterparty),
        Feature.AGGREGATES: rules.defers_automatically,
        Feature.REASSIGNMENT: rules.reassignment_minutes is not None,
        Feature.NEW_INSTRUCTIONS: rules.new_instructions_minutes is not None,
        Feature.REVIEWS: rules.review_panel > 0,
        Feature.LATE_SETTLEMENT: rules.late_settlement_percent is not None,
        Feature.DEFERRALS: rules.deferral_on_request or rules.defers_automatically or bool(rules.daily_publication),
        Feature.SETTLEMENT_BATCHES: bool(rules.settlement_batches),
        Feature.CLEARING: rules.central_counterparty,
    }
    return [feature for feature, is_used in used.items() if is_used]


def features_of_all(markets: Iterable[Market]) -> list[Feature]:
    return sorted({each for market in markets for each in features(market.rules)})
