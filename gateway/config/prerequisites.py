"""What each key of a market needs in order to take effect. A key that would do nothing is refused."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields
from typing import Final, NamedTuple

from venue.reference.rulebook import Obliged, Rulebook, System
from venue.rulebooks import RULEBOOKS


class Need(NamedTuple):
    words: str
    is_met: Callable[[Rulebook], object]
    keys: str


def _proposals(rules: Rulebook) -> bool:
    return rules.system is System.PROPOSALS


def _takes_reports(rules: Rulebook) -> bool:
    return rules.bilateral_reports or rules.system is System.VOICE


def _negotiates(rules: Rulebook) -> bool:
    return _takes_reports(rules) or rules.rfq_mic is not None


def _has_screens(rules: Rulebook) -> bool:
    return rules.screen_minimum is not None and not _proposals(rules)


def _can_ask_for_deferral(rules: Rulebook) -> bool:
    return rules.bilateral_reports or rules.rfq_mic is not None


def _allocates(rules: Rulebook) -> bool:
    return bool(rules.obliged_to_quote) and any(row.obliged is Obliged.WHEN_ALLOCATED for row in rules.classes)


def _uses_buckets(rules: Rulebook) -> bool:
    spreads, sizes = any(row.spreads[1:] for row in rules.classes), any(row.sizes[1:] for row in rules.classes)
    if rules.obliged_to_quote:
        return spreads or sizes or _allocates(rules)
    return spreads and rules.binding_spread and _proposals(rules)


NEEDS: Final = (
    Need('system = "proposals"', _proposals, "matches_from odd_lots preliminary_odd_lot timed_orders binding_spread"),
    Need('system = "blind-broker"', lambda rules: rules.system is System.BLIND_BROKER, "remainder_seconds"),
    Need("orders that can last, which proposals do not", lambda rules: not _proposals(rules), "longest_validity_days"),
    Need('system = "proposals", or an opening_auction', lambda r: _proposals(r) or r.opening_auction, "pre_market"),
    Need("pre_market", lambda rules: rules.pre_market, "opening_auction"),
    Need("matches_from", lambda rules: rules.matches_from, "preliminary_odd_lot"),
    Need(
        "classes with a minimum_size", lambda r: r.minimum_is_ssti or any(c.minimum_size for c in r.classes), "odd_lots"
    ),
    Need("odd lots", lambda r: _proposals(r) and (r.odd_lots or r.preliminary_odd_lot), "odd_lot_seconds"),
    Need("public_best_prices", lambda rules: rules.public_best_prices, "public_depth"),
    Need(
        "a class that is allocated or has figures for each bucket, and a quoting obligation or a binding_spread",
        _uses_buckets,
        "maturity_buckets",
    ),
    Need(
        "obliged_to_quote",
        lambda rules: rules.obliged_to_quote,
        "quoting_hours quoting_allowance_seconds holiday_waiver lead_manager_weeks",
    ),
    Need(
        'obliged_to_quote, and a class with obliged = "allocated"',
        _allocates,
        "makers_per_security allocation_notice_days allocation_least_notice_days",
    ),
    Need("rfq_mic", lambda rules: rules.rfq_mic, "return_price"),
    Need("screen_minimum, outside a market of proposals", _has_screens, "screen_tick"),
    Need(
        "a market without proposals, since with them it only turns on the named screens",
        lambda rules: not _proposals(rules) or RULEBOOKS[rules.name].screen_minimum is None,
        "screen_minimum",
    ),
    Need("bilateral_reports, or a voice desk", _takes_reports, "bilateral_needs_size"),
    Need("trades outside the book", _negotiates, "parties_may_amend amendment_business_days"),
    Need("bilateral_reports or rfq_mic", _can_ask_for_deferral, "deferral_on_request"),
    Need(
        "names_counterparties, or trades outside the book",
        lambda rules: rules.names_counterparties or _negotiates(rules),
        "gives_up_instructions",
    ),
    Need("a market without gives_up_instructions", lambda r: not r.gives_up_instructions, "one_settlement_account"),
    Need("parties_may_amend", lambda rules: rules.parties_may_amend, "amendment_business_days"),
    Need(
        "trades or quotes outside the book",
        lambda rules: _negotiates(rules) or _has_screens(rules) or rules.client_bid_limit,
        "negotiated_lot",
    ),
    Need(
        "a way to ask for another value date",
        lambda rules: _negotiates(rules) or rules.auctions,
        "same_day_cut_off",
    ),
    Need(
        "auctions",
        lambda rules: rules.auctions,
        "auction_tick auction_short_tick auction_short_years auction_spread_tick auction_minimum_is_lis "
        "interposed_counterparty interposed_instructions",
    ),
    Need("auction_tick or auction_short_tick", lambda r: r.auction_tick or r.auction_short_tick, "auction_short_years"),
    Need(
        "auction_short_years, since a cleared market's bills have no book",
        lambda rules: rules.auction_short_years or not rules.central_counterparty,
        "auction_short_tick",
    ),
    Need("interposed_counterparty", lambda r: r.interposed_counterparty, "auction_spread_tick interposed_instructions"),
    Need(
        "a review_panel",
        lambda rules: rules.review_panel,
        " ".join(each.name for each in fields(Rulebook) if each.name.startswith(("review_", "theoretical_"))),
    ),
    Need(
        "deferral_on_request with bilateral_reports or rfq_mic, or defers_automatically",
        lambda rules: (rules.deferral_on_request and _can_ask_for_deferral(rules)) or rules.defers_automatically,
        "deferred_price_business_days deferred_volume_days",
    ),
    Need("daily_publication", lambda rules: rules.daily_publication, "live_book_trades"),
    Need(
        "settlement_days or bill_settlement_days of 2 or more",
        lambda rules: max(rules.settlement_days, rules.bill_settlement_days or 0) > 1,
        "when_issued_on_issue",
    ),
    Need("two settlement_batches or more", lambda rules: len(rules.settlement_batches) > 1, "holding_minutes"),
    Need("settlement_batches", lambda rules: rules.settlement_batches, "market_bic"),
    Need("settlement_batches or a segment", lambda rules: rules.settlement_batches or rules.segment, "depository_bic"),
    Need(
        "a central counterparty",
        lambda rules: rules.central_counterparty,
        "strikes_each_side longest_expiry_years exercise_until end_of_day margin_call_due risk_limit interest_percent "
        "repo_percent fail_penalty_percent buy_in_days share_settlement_days postponed_delivery_days new_clearer_days "
        "intraday_call_above closing_window_minutes",
    ),
    Need(
        "a market without a central counterparty",
        lambda rules: not rules.central_counterparty,
        "reassignment_minutes new_instructions_minutes off_market_basis_points auction_spread_tick segment",
    ),
)
_DEFAULTS: Final = {each.name: each.default for each in fields(Rulebook)}


def idle_keys(rules: Rulebook, stated: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each with the reason. A key may always be turned off, or repeat what its rulebook has to no purpose itself."""
    usual = RULEBOOKS[rules.name]
    for key in stated:
        value = getattr(rules, key, None)
        unmet = [need for need in NEEDS if key in need.keys.split() and not need.is_met(rules)]
        is_on = bool(unmet) and (value is True or value != _DEFAULTS[key])
        if is_on and (value != getattr(usual, key) or unmet[0].is_met(usual)):
            yield key, f"would have no effect in this market: it needs {unmet[0].words}"
