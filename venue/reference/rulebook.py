"""What a rulebook can say. The mechanisms read these fields, and never ask which market they serve."""

from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from enum import StrEnum

from venue.reference.participant import Status
from venue.reference.underlying import Family, GroupRules, Underlying


class System(StrEnum):
    """What happens to an order."""

    CONTINUOUS = "continuous"  # it trades, or rests in the book
    PROPOSALS = "proposals"  # makers' two-sided proposals are the book, and an order accepts them
    BLIND_BROKER = "blind-broker"  # continuous, with special positions and the offer of a remainder
    VOICE = "voice"  # continuous, at the brokers' discretion


class Obliged(StrEnum):
    ALWAYS = "always"
    WHEN_ALLOCATED = "allocated"
    NEVER = "never"


@dataclass(frozen=True, slots=True, kw_only=True)
class SecurityClass:
    """An instrument has the row with its `class` and its segment; without a `class`, the last row of its segment."""

    name: str
    bills: bool | None = None  # True for instruments quoted in yield, False for the others, None for both
    minimum_size: int = 0
    obliged: Obliged = Obliged.NEVER
    # One figure for each maturity bucket, or one for all. Spreads are in points of price, or of yield.
    spreads: tuple[Decimal, ...] = ()
    sizes: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Rulebook:
    """A market's `[markets.NAME]` table may override any field."""

    name: str
    title: str
    mic: str
    currency: str = "EUR"

    timezone: str = "Europe/Madrid"
    calendar: str = "TARGET"
    holidays: tuple[date, ...] = ()  # closing days besides the calendar's
    pre_market: time | None = None  # makers may enter proposals, which nobody else sees yet
    opening_auction: bool = False  # instead, everyone's orders gather from then on, and meet at one price at the open
    opens: time = time(9, 0)
    matches_from: time | None = None  # until then, proposals do not trade with each other
    closes: time = time(17, 30)

    system: System = System.CONTINUOUS
    tick: Decimal = Decimal("0.0001")
    depth: int = 20
    longest_validity_days: int = 30
    band_percent: Decimal | None = None
    band_basis_points: Decimal | None = None
    allows_self_trade_prevention: bool = True
    forbids_self_trades: bool = False
    own_account_only: bool = False
    names_counterparties: bool = False  # after a book trade
    gives_up_instructions: bool = False  # with the name, each side learns where the other settles
    minimum_is_ssti: bool = False  # in a liquid instrument
    data_for_members_only: bool = False
    public_best_prices: bool = False  # even so, anyone may read the best bids and offers, live
    public_depth: int = 1  # how many of them
    statistics_hours: int | None = None  # the live statistics start afresh this often
    excluded_after_halt_months: int | None = None
    longest_suspension_months: int | None = None  # of a participant, as is the next
    shortest_exclusion_months: int | None = None

    classes: tuple[SecurityClass, ...] = ()
    maturity_buckets: tuple[Decimal, ...] = ()  # the upper bounds, in years
    may_enter_orders: tuple[Status, ...] = tuple(Status)
    brokers_enter_orders: bool = True
    odd_lots: bool = False  # an acceptance below the minimum size waits for the maker
    odd_lot_seconds: int = 60  # and lapses after this long
    preliminary_odd_lot: int | None = None  # in place of that minimum, before `matches_from`
    timed_orders: bool = False  # others than makers may leave an order with the makers
    binding_spread: bool = False  # a wider proposal is refused, where otherwise it only earns no time
    remainder_seconds: int = 30
    off_market_basis_points: Decimal | None = None

    obliged_to_quote: tuple[Status, ...] = ()
    quoting_hours: Decimal | None = None  # a day; None for the whole session
    quoting_allowance_seconds: int = 300
    holiday_waiver: bool = False
    makers_per_security: int = 4
    allocation_notice_days: int = 5
    allocation_least_notice_days: int = 2
    lead_manager_weeks: int = 0
    return_price: bool = False

    screen_minimum: int | None = None  # None where there are no named quotation screens
    screen_tick: Decimal = Decimal("0.01")
    client_bid_limit: int | None = None
    nil_reports: bool = False

    rfq_mic: str | None = None  # None where the market has no RFQ system
    bilateral_reports: bool = True
    bilateral_needs_size: bool = True  # in a liquid instrument, it must be large in scale
    parties_may_amend: bool = True
    corrections_keep_limits: bool = True  # a corrected price stays within the limits of the trade's orders
    reassignment_minutes: int | None = None
    new_instructions_minutes: int | None = None  # from the trade, to ask to settle elsewhere; as long again to consent
    negotiated_lot: int | None = None  # outside the book, in place of the instrument's lot
    same_day_cut_off: time | None = None  # None where there is no same-day value
    amendment_business_days: int | None = None  # None: the parties may amend until settlement

    auctions: bool = True  # supervision may call one, or lift a halt with one
    auction_tick: Decimal | None = None  # None for the instrument's own, as with the next
    auction_short_tick: Decimal | None = None
    auction_short_years: int = 0
    auction_spread_tick: Decimal = Decimal("0.01")  # basis points
    auction_minimum_is_lis: bool = False  # in a liquid instrument
    interposed_counterparty: str = ""  # it settles every auction trade, so that the parties stay unnamed
    interposed_instructions: str = ""  # where that firm settles, as each auction's announcement words it

    review_panel: int = 0  # members polled on a disputed price; 0 where the market has no such procedure
    review_request_minutes: int = 15  # from the trade
    review_answer_minutes: int = 15
    review_poll_minutes: int = 15
    review_decision_minutes: int = 45
    review_decision_from_trade: bool = False  # or else from the request
    review_may_be_extended: bool = False  # by supervision, in exceptional circumstances
    review_agreement_minutes: int = 30  # after the close, in which both parties may still agree to cancel
    review_drops_extremes: bool = False
    review_claimant_side_only: bool = False
    review_margin_percent: Decimal = Decimal(50)  # of the polled spread
    review_bill_margin_percent: Decimal = Decimal(50)
    theoretical_curve_days: int = 5  # trading days before a disputed trade's own, whose prices make the curve
    theoretical_spread_basis_points: Decimal = Decimal(5)  # of yield, between the theoretical bid and offer

    deferred_price_business_days: int = 2
    deferred_volume_days: int = 28
    deferral_on_request: bool = True
    defers_automatically: bool = False
    public_delay_minutes: int = 15
    daily_cut_off: time | None = None  # trades made until then are published at `daily_publication`
    daily_publication: time | None = None
    live_book_trades: bool = True  # members see these at once, even where the rest wait for the daily publication

    settlement_calendar: str = "TARGET"
    settlement_days: int = 2
    bill_settlement_days: int | None = None
    when_issued_on_issue: bool = False  # a trade before the issue date settles on it, however soon that is
    settlement_batches: tuple[time, ...] = ()  # the last one takes every trade that is still held
    holding_minutes: int = 0
    one_settlement_account: bool = False  # a member's first own account settles all its trades
    net_settlement: bool = False
    late_settlement_percent: Decimal | None = None  # a year
    market_bic: str = ""
    depository_bic: str = ""
    segment: str = ""

    central_counterparty: bool = False  # the rest of this block matters only where there is one
    families: tuple[Family, ...] = ()
    underlyings: tuple[Underlying, ...] = ()  # those that the rulebook names. Any other is a stock, unless configured.
    groups: tuple[GroupRules, ...] = ()
    strikes_each_side: int = 2  # of the one at the money
    longest_expiry_years: int = 5  # of a series that is listed on request
    exercise_until: time = time(20, 0)
    end_of_day: time = time(22, 30)  # or the close, if that is later
    margin_call_due: time = time(10, 0)  # on the next business day
    risk_limit: int | None = None  # in euros, for a member without one of its own
    intraday_call_above: int = 10_000_000  # euros uncovered, for a member that has no risk limit
    closing_window_minutes: int = 15  # the trades of this last part of the session set the daily price
    interest_percent: Decimal = Decimal(2)  # a year, continuous, for theoretical prices
    repo_percent: Decimal = Decimal(2)  # a year, as is the next
    fail_penalty_percent: Decimal = Decimal(0)
    buy_in_days: int = 5  # business days, as are the next two
    share_settlement_days: int = 2
    postponed_delivery_days: int = 0
    new_clearer_days: int = 0

    statistics_report: bool = False
    supervisor_report: bool = False
    debt_agency_report: bool = False
    participants_report: bool = False

    def class_of(self, name: str, is_bill: bool) -> SecurityClass | None:
        rows = [row for row in self.classes if row.bills in (None, is_bill) and name in ("", row.name)]
        return rows[-1] if rows else None
