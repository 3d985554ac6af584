"""A key of a market either takes effect there, or is refused by name. Each is tried in each trading system."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from datetime import date
from functools import cache

import pytest

from gateway.back_office import negsend
from gateway.config.venue_file import VenueFile
from gateway.console.features import Feature, features
from tests.gateway.back_office import back_office
from tests.gateway.back_office.back_office import leaves, outbox, trade
from tests.gateway.config.keys import probes
from tests.gateway.config.keys.trial import outcome
from tests.gateway.config.test_markets import toml
from tests.gateway.console.support import get, pick, post, rows
from tests.support.member import BUY
from venue.reference.rulebook import Rulebook

BOOK_ALONE = {"bilateral_reports": False, "rfq_mic": False, "auctions": False}
# One for each trading system and the cleared market, as its rulebook has it and with little but its book
MARKETS = [
    *({"rulebook": name} for name in ("send", "medip", "aiaf-matador", "aiaf-blind", "cimd", "meff")),
    *({"rulebook": name} | BOOK_ALONE for name in ("send", "aiaf-matador", "aiaf-blind", "cimd")),
]
ON_OR_OFF = (True, False)

# What a market may have to state before another key can matter
PANEL = {"review_panel": 3}
AUCTIONS = {"auctions": True}
INTERPOSED = AUCTIONS | {"interposed_counterparty": "CCP"}
REPORTS = {"bilateral_reports": True}
DAILY = {"daily_cut_off": "12:00", "daily_publication": "12:30"}
BATCHES = {"settlement_batches": ("12:00", "18:30")}
OBLIGED = {"obliged_to_quote": ("maker",), "classes": ({"name": "liquid", "obliged": "allocated"},)}


@dataclass
class Key:
    probe: Callable | None  # None for a field that is no key
    values: tuple = ON_OR_OFF  # the first that the market does not have already is tried
    beside: dict = field(default_factory=dict)  # it is tried alone, and again beside these


def served(key, is_read=lambda rules: True):
    """Only the gateway reads it, in the markets that `is_read` picks. The last test shows that it then does."""
    return lambda trial: is_read(trial.rules) and getattr(trial.rules, key)


def has(feature):
    return lambda rules: feature in features(rules)


def has_files(rules):
    return has(Feature.SETTLEMENT_BATCHES)(rules) or negsend.covers(rules)


KEYS = {
    "name": Key(None, ("other",)),
    "title": Key(served("title"), ("Another",)),
    "mic": Key(probes.a_trade, ("XXXX",)),
    "currency": Key(served("currency"), ("USD",)),
    "timezone": Key(probes.christmas_week, ("Europe/Lisbon",)),
    "calendar": Key(probes.christmas_week, ("weekdays",)),
    "holidays": Key(probes.christmas_week, ((date(2026, 12, 24),),)),
    "pre_market": Key(probes.early_offer, ("07:00",)),
    "opening_auction": Key(probes.offer_before_the_open),
    "opens": Key(probes.christmas_week, ("08:10",)),
    "matches_from": Key(probes.crossing_offers, ("11:00",)),
    "closes": Key(probes.christmas_week, ("17:00",)),
    "system": Key(probes.remainder, ("blind-broker", "proposals")),
    "tick": Key(probes.fine_price, (0.01,)),
    "depth": Key(served("depth"), (2,)),
    "longest_validity_days": Key(probes.dated_order, (5,)),
    "band_percent": Key(probes.far_price, (2,)),
    "band_basis_points": Key(probes.far_yield, (5,)),
    "allows_self_trade_prevention": Key(probes.meeting_itself),
    "forbids_self_trades": Key(probes.meeting_itself),
    "own_account_only": Key(probes.for_a_client),
    "names_counterparties": Key(probes.what_the_buyer_learns),
    "gives_up_instructions": Key(probes.what_the_buyer_learns),
    "minimum_is_ssti": Key(probes.small_offers),
    "data_for_members_only": Key(probes.who_sees_the_book),
    "public_best_prices": Key(lambda trial: has(Feature.PUBLIC_BEST_PRICES)(trial.rules)),
    "public_depth": Key(served("public_depth", has(Feature.PUBLIC_BEST_PRICES)), (3,), {"public_best_prices": True}),
    "statistics_hours": Key(probes.statistics_an_hour_later, (1,)),
    "excluded_after_halt_months": Key(probes.long_halt, (1,)),
    "longest_suspension_months": Key(probes.long_suspension, (1,)),
    "shortest_exclusion_months": Key(probes.early_readmission, (1,)),
    "classes": Key(probes.small_offers, (({"name": "other", "minimum_size": 1_500_000},),)),
    "maturity_buckets": Key(probes.obligations, ((1, 2, 3, 4),)),
    "may_enter_orders": Key(probes.a_trade, (("maker",),)),
    "brokers_enter_orders": Key(probes.by_a_broker),
    "odd_lots": Key(probes.odd_lot),
    "odd_lot_seconds": Key(probes.odd_lot, (10,), {"odd_lots": True}),
    "preliminary_odd_lot": Key(probes.preliminary_odd_lot, (4_000_000,), {"matches_from": "09:30"}),
    "timed_orders": Key(probes.timed_order),
    "binding_spread": Key(probes.wide_offer),
    "remainder_seconds": Key(probes.remainder, (10,)),
    "off_market_basis_points": Key(probes.off_the_market, (1,)),
    "obliged_to_quote": Key(probes.obligations, (("member",),)),
    "quoting_hours": Key(probes.obligations, (2,)),
    "quoting_allowance_seconds": Key(probes.obligations, (60,)),
    "holiday_waiver": Key(probes.obligations_on_a_finnish_holiday),
    "makers_per_security": Key(probes.allocation, (1,), OBLIGED),
    "allocation_notice_days": Key(probes.allocation, (4,), OBLIGED),
    "allocation_least_notice_days": Key(probes.allocation, (1,), OBLIGED),
    "lead_manager_weeks": Key(probes.obligations, (1,)),
    "return_price": Key(probes.declining_a_return_price, ON_OR_OFF, {"rfq_mic": "XRFQ"}),
    "screen_minimum": Key(probes.proposal_on_the_screen, (500_000,)),
    "screen_tick": Key(probes.screen_entry, (0.005,), {"screen_minimum": 1000}),
    "client_bid_limit": Key(probes.clients_request, (50_000,)),
    "nil_reports": Key(probes.nil_report, ON_OR_OFF, DAILY),
    "rfq_mic": Key(probes.request_for_quote, ("XRFQ",)),
    "bilateral_reports": Key(probes.report),
    "bilateral_needs_size": Key(probes.report_below_large_in_scale, ON_OR_OFF, REPORTS),
    "parties_may_amend": Key(probes.reversal_the_next_day, ON_OR_OFF, REPORTS),
    "corrections_keep_limits": Key(probes.correction_beyond_a_limit),
    "reassignment_minutes": Key(probes.reassignment, (60,)),
    "new_instructions_minutes": Key(probes.new_instructions, (60,)),
    "negotiated_lot": Key(probes.odd_amount_outside, (500,), REPORTS),
    "same_day_cut_off": Key(probes.same_day_value, ("15:00",), REPORTS),
    "amendment_business_days": Key(probes.reversal_the_next_day, (0,), REPORTS | {"parties_may_amend": True}),
    "auctions": Key(probes.auction_calls),
    "auction_tick": Key(probes.auction_calls, (5,), AUCTIONS),
    "auction_short_tick": Key(probes.auction_calls, (5,), AUCTIONS | {"auction_short_years": 5}),
    "auction_short_years": Key(probes.auction_calls, (20,), AUCTIONS | {"auction_tick": 5}),
    "auction_spread_tick": Key(probes.spread_auction, (0.5,), INTERPOSED),
    "auction_minimum_is_lis": Key(probes.auction_calls, ON_OR_OFF, AUCTIONS),
    "interposed_counterparty": Key(probes.auction_trade, ("CCP",), AUCTIONS),
    "interposed_instructions": Key(probes.auction_calls, ("at the depository",), INTERPOSED),
    "review_panel": Key(probes.unanswered_claim, (4,)),
    "review_request_minutes": Key(probes.unanswered_claim, (5,), PANEL),
    "review_answer_minutes": Key(probes.unanswered_claim, (10,), PANEL),
    "review_poll_minutes": Key(probes.unanswered_claim, (12,), PANEL),
    "review_decision_minutes": Key(probes.unanswered_claim, (90,), PANEL),
    "review_decision_from_trade": Key(probes.unanswered_claim, ON_OR_OFF, PANEL),
    "review_may_be_extended": Key(probes.longer_review, ON_OR_OFF, PANEL),
    "review_agreement_minutes": Key(probes.late_claim, (10,), PANEL),
    "review_drops_extremes": Key(probes.poll_with_an_outlier, ON_OR_OFF, PANEL),
    "review_claimant_side_only": Key(probes.poll_in_the_claimants_favour, ON_OR_OFF, PANEL),
    "review_margin_percent": Key(probes.poll_just_below, (200,), PANEL),
    "review_bill_margin_percent": Key(probes.poll_of_a_bill, (200,), PANEL),
    "theoretical_curve_days": Key(served("theoretical_curve_days", has(Feature.REVIEWS)), (0,), PANEL),
    "theoretical_spread_basis_points": Key(probes.theoretical_prices, (20,), PANEL),
    "deferred_price_business_days": Key(probes.deferral_either_way, (1,), {"defers_automatically": True}),
    "deferred_volume_days": Key(probes.deferral_either_way, (14,), {"defers_automatically": True}),
    "deferral_on_request": Key(probes.deferral_asked_for, ON_OR_OFF, REPORTS),
    "defers_automatically": Key(probes.a_trade),
    "public_delay_minutes": Key(probes.when_it_is_free, (10,)),
    "daily_cut_off": Key(probes.a_trade, ("09:30",), DAILY),
    "daily_publication": Key(probes.a_trade, ("13:00",), DAILY),
    "live_book_trades": Key(probes.a_public_trade, ON_OR_OFF, DAILY),
    "settlement_calendar": Key(probes.value_dates, ("every-day",)),
    "settlement_days": Key(probes.value_dates, (4,)),
    "bill_settlement_days": Key(probes.value_dates, (4,)),
    "when_issued_on_issue": Key(probes.value_dates, ON_OR_OFF, {"settlement_days": 3}),
    "settlement_batches": Key(probes.batches, (("12:00",),)),
    "holding_minutes": Key(probes.batches, (10,), BATCHES),
    "one_settlement_account": Key(probes.where_a_second_account_settles),
    "net_settlement": Key(probes.reports),
    "late_settlement_percent": Key(probes.late_settlement, (10,)),
    "market_bic": Key(served("market_bic", has(Feature.SETTLEMENT_BATCHES)), ("BOLSESMMXXX",), BATCHES),
    "depository_bic": Key(served("depository_bic", has_files), ("DEPOESMMXXX",), BATCHES),
    "segment": Key(served("segment", negsend.covers), ("XX",)),
    "central_counterparty": Key(None),
    "families": Key(probes.listed_series, ({"ibex-future": {"months": 2}},)),
    "underlyings": Key(None, (("IBEX35",),)),
    "groups": Key(probes.end_of_day, ({"financial": {"fund_minimum": 1, "fund_percent": 1}},)),
    "strikes_each_side": Key(probes.listed_series, (3,)),
    "longest_expiry_years": Key(probes.distant_series, (1,)),
    "exercise_until": Key(probes.evening_exercise, ("18:00",)),
    "end_of_day": Key(probes.end_of_day, ("21:00",)),
    "margin_call_due": Key(probes.end_of_day, ("11:00",)),
    "risk_limit": Key(probes.second_order, (1000,)),
    "intraday_call_above": Key(probes.uncovered_position, (1000,)),
    "closing_window_minutes": Key(probes.daily_price, (45,)),
    "interest_percent": Key(probes.listed_series, (20,)),
    "repo_percent": Key(probes.failed_delivery, (5,)),
    "fail_penalty_percent": Key(probes.failed_delivery, (5,)),
    "buy_in_days": Key(probes.failed_delivery, (1,)),
    "share_settlement_days": Key(probes.delivery_date, (3,)),
    "postponed_delivery_days": Key(probes.suspended_delivery, (1,)),
    "new_clearer_days": Key(probes.clearers_default, (30,)),
    "statistics_report": Key(probes.reports),
    "supervisor_report": Key(probes.reports),
    "debt_agency_report": Key(probes.reports),
    "participants_report": Key(probes.reports),
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Reads a market's keys from venue.toml. Gives its rules, and the reason for each key that is refused."""
    folder = tmp_path_factory.mktemp("keys")

    @cache
    def read_text(text):
        (folder / "venue.toml").write_text(f"comp_id = 'LONJA'\nenvironment = 'training'\n[markets.HOME]\n{text}")
        file = VenueFile(folder)
        return file.markets["HOME"], {each.column.split(".")[2]: each.reason for each in file.problems}

    return lambda keys: read_text(lines(keys))


def lines(keys):
    return "\n".join(f"{key} = {toml(value)}" for key, value in keys.items())


def test_every_field_of_a_rulebook_is_tried():
    assert set(KEYS) == {each.name for each in fields(Rulebook)}


@pytest.mark.parametrize("name", KEYS)
def test_a_key_takes_effect_in_its_market_or_is_refused_and_never_both(read, name):
    key, takes_effect = KEYS[name], False
    for market in [*MARKETS, *(market | key.beside for market in MARKETS if key.beside)]:
        usual, refused = read(market)
        if refused:  # this market cannot have the other keys
            continue
        rules, refused = next(found for value in key.values if (found := read(market | {name: value})) != (usual, {}))
        assert name in refused or refused.keys() <= market.keys(), market  # or it leaves a stated key idle
        if not refused:
            assert outcome(key.probe, rules) != outcome(key.probe, usual), f"it does nothing in {market}"
            takes_effect = True
        elif "no effect" in refused.get(name, ""):
            assert outcome(key.probe, rules) == outcome(key.probe, usual), f"it would take effect in {market}"
    assert takes_effect or key.probe is None


@pytest.mark.parametrize(
    ("group", "key", "probe"),
    [
        ("fixed-income", {"guarantees_first": False}, probes.bond_without_guarantees),
        ("financial", {"guarantees_first": True}, probes.uncovered_position),
        ("fixed-income", {"price_setting_size": 50_000_000}, probes.price_after_a_report),
    ],
)
def test_a_groups_key_takes_effect(read, group, key, probe):
    (usual, _), (rules, refused) = read({"rulebook": "meff"}), read({"rulebook": "meff", "groups": {group: key}})
    assert not refused and outcome(probe, rules) != outcome(probe, usual)


def test_the_keys_that_only_the_gateway_reads_reach_its_routes_and_files(unstarted):
    names = "title currency depth public_depth theoretical_curve_days market_bic depository_bic segment"
    keys = PANEL | {name: KEYS[name].values[0] for name in names.split()}
    settings, venue = unstarted.config / "venue.toml", unstarted
    settings.write_text(settings.read_text().replace('"send"', f'"send"\n{lines(keys)}'))
    venue.start()
    trade(*venue.log_on("CIMA", "NOVA"), symbol="BO29")
    venue.move_clock("2026-12-22T10:00")
    alba, brio = venue.log_on("ALBA", "BRIO")
    for price in (96, 97, 98, 99):
        alba.order(BUY, 1000, price)
    post(venue, f"/api/trades/{trade(alba, brio)}/review", side="buy")

    assert get(venue, "/api/status")["markets"][0]["title"] == "Another"
    assert len(get(venue, "/api/instruments/OB36")["bids"]) == 2
    assert len(pick(rows(venue, "/public/best-prices"), symbol="OB36")["bids"]) == 3
    assert get(venue, f"/api/reviews/{rows(venue, '/api/reviews')[0]['id']}/theoretical")["trades"] == []
    assert [record["segment"] for record in back_office.negsend(venue, "CIMA")] == ["XX"]
    instruction = leaves(next(file for file in outbox(venue) if file.suffix == ".xml"))
    assert instruction["SttlmAmt/Amt"].startswith("USD ")
    assert instruction["OthrBizPties/StockXchg/Id/AnyBIC"] == "BOLSESMMXXX"
    assert instruction["DlvrgSttlmPties/Dpstry/Id/AnyBIC"] == "DEPOESMMXXX"
