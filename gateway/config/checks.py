"""Rules that span several cells, rows or files. Each names the column to blame, what is wrong, and why.

Order matters: once a cell is refused, the later rules that read it are skipped for that row.
"""

import unicodedata
from collections.abc import Callable, Mapping
from datetime import date

from gateway.config.columns import OwnedAccount
from gateway.config.folder import TableFile
from gateway.config.settings import Listener, Operator, OperatorRole, SessionConfig, SessionKind
from gateway.config.values import ACCOUNT_CODE_WIDTH
from gateway.tables.table import fold
from venue.common.units import PRICE_SCALE
from venue.reference.calendar import add_months
from venue.reference.instrument import DISCOUNT_PRODUCTS, Instrument, Quotation
from venue.reference.participant import Participant, Role
from venue.reference.rulebook import Rulebook

COUPON_FREQUENCIES = (1, 2, 3, 4, 6, 12)
YIELDS = range(-50 * PRICE_SCALE + 1, 1000 * PRICE_SCALE)

# SEND Smart, Annex II: the widths of an account's fields.
ACCOUNT_WIDTHS = {"account": ACCOUNT_CODE_WIDTH, "short_name": 10, "ccv": 20, "settlement_account": 35}
RULEBOOKS_WITH_ACCOUNT_WIDTHS = frozenset({"send", "marf"})

# How the rulebooks' own languages name the classes of security.
_CLASS_WORDS = {
    "benchmark": "benchmarks titulos_benchmark referencia de_referencia",
    "liquid": "other_liquid liquido liquidos liquida outros_liquidos outros_titulos_liquidos",
    "other": "others outro outros outros_titulos otro otros",
    "compulsory": "mandatory obligatory obligatorio obligatoria",
    "optional": "voluntary opcional voluntario voluntaria",
}


def check_instruments(file: TableFile[Instrument]) -> None:
    file.unique("symbol", lambda i: i.symbol)
    file.unique("isin", lambda i: (i.market, i.isin), ", in the same market")
    _check_quotation(file)
    _check_dates(file)
    _check_coupons(file)
    file.refuse("ssti_pre", lambda i: i.ssti_pre and i.lis_pre and i.ssti_pre > i.lis_pre, "is larger than lis_pre")


def _check_quotation(file: TableFile[Instrument]) -> None:
    def in_yield(instrument: Instrument) -> bool:
        return instrument.quoted is Quotation.YIELD

    refuse = file.refuse
    refuse("quoted", lambda i: in_yield(i) and not i.maturity_date, "needs a maturity_date")
    refuse("quoted", lambda i: in_yield(i) and i.floating, "is impossible for a floating rate")
    refuse("quoted", lambda i: in_yield(i) and i.pool_factor != 1, "is impossible with a pool_factor")
    refuse(
        "reference_price",
        lambda i: not in_yield(i) and i.reference_price is not None and i.reference_price <= 0,
        "should be greater than 0, unless the instrument is quoted in yield",
    )
    refuse(
        "reference_price",
        lambda i: in_yield(i) and (i.reference_price or 0) not in YIELDS,
        "should be a yield between -50 and 1000 percent",
    )


def _check_dates(file: TableFile[Instrument]) -> None:
    def ordered(earlier: str, later: str, may_coincide: bool = False) -> None:
        def wrong(instrument: Instrument) -> bool:
            first: date | None = getattr(instrument, earlier)
            second: date | None = getattr(instrument, later)
            return bool(first and second and (second < first or (second == first and not may_coincide)))

        file.refuse(later, wrong, f"is {'before' if may_coincide else 'not after'} {earlier}")

    ordered("issue_date", "maturity_date")
    ordered("issue_date", "first_coupon_date")
    ordered("issue_date", "last_coupon_date")
    ordered("first_coupon_date", "last_coupon_date", may_coincide=True)
    ordered("first_coupon_date", "maturity_date", may_coincide=True)
    ordered("last_coupon_date", "maturity_date")
    ordered("trading_from", "maturity_date")
    ordered("trading_from", "admission_date", may_coincide=True)
    ordered("admission_date", "maturity_date")


def _check_coupons(file: TableFile[Instrument]) -> None:
    refuse = file.refuse
    refuse("coupon", lambda i: i.coupon and i.product in DISCOUNT_PRODUCTS, "is set, but this product pays no coupon")
    refuse("coupon", lambda i: i.coupon and not (i.maturity_date or i.issue_date), "needs a maturity or issue date")
    refuse("coupon_frequency", lambda i: i.coupon_frequency not in COUPON_FREQUENCIES, "is not 1, 2, 3, 4, 6 or 12")
    refuse("first_coupon_date", lambda i: i.first_coupon_date and not i.issue_date, "needs an issue_date")
    refuse("last_coupon_date", lambda i: i.last_coupon_date and not i.maturity_date, "needs a maturity_date")
    refuse("last_coupon_date", _last_period_too_long, "is more than two coupon periods before maturity_date")
    refuse(
        "first_coupon_date",
        _first_coupon_off_grid,
        "is not a coupon date: they run back from last_coupon_date, or else from maturity_date (see end_of_month)",
    )


def _first_coupon_off_grid(bond: Instrument) -> bool:
    first, anchor = bond.first_coupon_date, bond.last_coupon_date or bond.maturity_date
    if not first or not anchor:
        return False
    months = (first.year - anchor.year) * 12 + first.month - anchor.month
    return months % (12 // bond.coupon_frequency) != 0 or add_months(anchor, months, bond.end_of_month) != first


def _last_period_too_long(bond: Instrument) -> bool:
    last, maturity = bond.last_coupon_date, bond.maturity_date
    if not last or not maturity:
        return False
    return add_months(last, 24 // bond.coupon_frequency, bond.end_of_month) < maturity


def security_class(instrument: Instrument, rules: Rulebook) -> str:
    """Its class as the rulebook spells it, or else as it stands."""
    if not instrument.category:
        return ""
    word = fold(unicodedata.normalize("NFKD", instrument.category).encode("ascii", "ignore").decode())
    names = [row.name for row in rules.classes]
    meant = [name for name in names if name == fold(instrument.category)]
    meant += [name for name in names if word in (name, *_CLASS_WORDS.get(name, "").split())]
    return meant[0] if meant else instrument.category


def check_listings(
    file: TableFile[Instrument], participants: TableFile[Participant], markets: Mapping[str, Rulebook]
) -> None:
    """What an instrument needs of its market."""

    def check_class(market: str, rules: Rulebook, in_yield: bool) -> None:
        names = [row.name for row in rules.classes if row.bills in (None, in_yield)]

        def wrong(instrument: Instrument) -> bool:
            is_here = instrument.market == market and (instrument.quoted is Quotation.YIELD) == in_yield
            return is_here and security_class(instrument, rules) not in ("", *names)

        kind = f"instruments quoted in {'yield' if in_yield else 'price'}"
        file.refuse("class", wrong, f"is not a class of {market}, which has {', '.join(names) or 'none'} for {kind}")

    for market, rules in markets.items():
        for in_yield in (False, True) if rules.classes else ():
            check_class(market, rules, in_yield)
    joined = {row.get(lambda p: p.code): row.get(lambda p: p.markets) for row in participants.rows}
    file.refuse(
        "lead_manager",
        lambda i: (its_markets := joined.get(i.lead_manager)) is not None and i.market not in its_markets,
        "is not a participant of this instrument's market",
    )


def check_participants(file: TableFile[Participant]) -> None:
    brokers = _codes(file, lambda p: p.role is Role.BROKER)
    file.unique("code", lambda p: p.code.casefold())
    file.refuse("acts_for", lambda p: p.acts_for and p.role is not Role.BROKER, "is only for a broker")
    file.refuse("max_open_quantity", lambda p: p.max_open_quantity and p.role is Role.BROKER, "is only for a member")
    file.refuse("max_open_contracts", lambda p: p.max_open_contracts and p.role is Role.BROKER, "is only for a member")
    file.refuse("acts_for", lambda p: p.acts_for & brokers, "names a broker, but a broker acts only for members")


def check_accounts(
    file: TableFile[OwnedAccount], participants: TableFile[Participant], rulebooks: Mapping[str, str]
) -> None:
    file.unique("account", lambda a: (a.participant, a.code), ", for the same participant")
    markets = {name for name, rulebook in rulebooks.items() if rulebook in RULEBOOKS_WITH_ACCOUNT_WIDTHS}
    firms = _codes(participants, lambda p: p.markets.keys() & markets)

    def limit(column: str, width: int) -> None:
        field = "code" if column == "account" else column
        reason = f"is longer than the {width} characters that SEND and MARF allow"
        file.refuse(column, lambda a: a.participant in firms and len(getattr(a, field)) > width, reason)

    for column, width in ACCOUNT_WIDTHS.items():
        limit(column, width)


def check_sessions(
    file: TableFile[SessionConfig],
    participants: TableFile[Participant],
    accounts: TableFile[OwnedAccount],
    fix: Listener | None,
) -> None:
    file.unique("comp_id", lambda s: s.comp_id)
    if fix and not fix.client_ca:
        file.refuse("client_certificate", lambda s: s.client_certificate, "needs client_ca under [fix] in venue.toml")
    owners = {row.get(lambda a: a.participant) for row in accounts.rows}
    if None in owners or "participant" not in accounts.table.columns:
        return  # the account may be in a row that could not be read
    without = _codes(participants, lambda p: p.role is Role.MEMBER) - owners
    reason = f"has a trading session, but no account in {accounts.table.file}"
    file.refuse("participant", lambda s: s.kind is SessionKind.TRADING and s.participant in without, reason)


def check_operators(file: TableFile[Operator]) -> None:
    file.unique("username", lambda o: o.username)
    file.refuse("clients", lambda o: o.clients and o.role is not OperatorRole.BROKER, "is only for a broker")


def _codes(participants: TableFile[Participant], chosen: Callable[[Participant], object]) -> set[str]:
    return {code for row in participants.rows if row.get(chosen) and (code := row.get(lambda p: p.code))}
