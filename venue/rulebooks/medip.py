"""MEDIP, Regras de Mercado: the market in Portuguese government debt. The code cites it as "MEDIP"."""

from datetime import time
from decimal import Decimal

from venue.reference.participant import Status
from venue.reference.rulebook import Obliged, Rulebook, SecurityClass, System

MILLION = 1_000_000


def _hundredths(*figures: int) -> tuple[Decimal, ...]:
    """Article 1: a tick is 0.01% of par, and a basis point 0.01% of yield."""
    return tuple(Decimal(figure) / 100 for figure in figures)


def _bills(name: str, obliged: Obliged) -> SecurityClass:
    size = 10 * MILLION  # Annexes C and G
    return SecurityClass(
        name=name, bills=True, minimum_size=size, obliged=obliged, spreads=_hundredths(4), sizes=(size,)
    )


MEDIP = Rulebook(
    name="medip",
    title="MEDIP: Mercado Especial da Dívida Pública",
    mic="MDIP",
    timezone="Europe/Brussels",  # Annex E: Central European Time
    calendar="TARGET",  # Annex F
    pre_market=time(7, 30),  # Annex E
    opens=time(8, 0),  # Annex E
    matches_from=time(8, 30),  # Annex E
    closes=time(17, 30),  # Annex E
    system=System.PROPOSALS,  # articles 18, 21 and 22
    forbids_self_trades=True,
    own_account_only=True,  # article 19
    brokers_enter_orders=False,  # article 19: participants trade in their own name
    data_for_members_only=True,  # article 27.2
    public_best_prices=True,  # article 27.6
    statistics_hours=2,  # article 27.2 c
    excluded_after_halt_months=6,  # article 16.2
    maturity_buckets=(Decimal(1), Decimal("3.5"), Decimal("6.5"), Decimal("11.5")),  # Annex A
    classes=(  # Annexes C and G. Annex G has no row for a bond within a year of maturity, which takes bucket A's.
        SecurityClass(
            name="benchmark",
            bills=False,
            minimum_size=5 * MILLION,
            obliged=Obliged.ALWAYS,
            spreads=_hundredths(15, 15, 25, 30, 40),
            sizes=(10 * MILLION, 10 * MILLION, 10 * MILLION, 10 * MILLION, 5 * MILLION),
        ),
        SecurityClass(
            name="liquid",
            bills=False,
            minimum_size=2_500_000,
            obliged=Obliged.WHEN_ALLOCATED,
            spreads=_hundredths(5, 5, 7, 10, 25),
            sizes=(5 * MILLION, 5 * MILLION, 5 * MILLION, 5 * MILLION, 2_500_000),
        ),
        SecurityClass(name="other", bills=False, minimum_size=2_500_000),
        _bills("benchmark", Obliged.ALWAYS),
        _bills("liquid", Obliged.WHEN_ALLOCATED),
        _bills("other", Obliged.NEVER),
    ),
    odd_lots=True,  # article 22.4
    preliminary_odd_lot=2_500_000,  # Annex E
    obliged_to_quote=(Status.MAKER,),  # article 12.1 b
    quoting_hours=Decimal(5),  # Annex G
    quoting_allowance_seconds=300,  # article 18.4
    holiday_waiver=True,  # Annex F
    makers_per_security=4,  # Annex L
    allocation_notice_days=5,  # article 17.4
    allocation_least_notice_days=2,  # article 17.2
    bilateral_reports=False,  # article 21.1
    auctions=False,  # article 21.1: a trade needs a proposal
    longest_suspension_months=2,  # article 31.1 c
    shortest_exclusion_months=12,  # articles 31.1 d and 31.4
    review_panel=5,  # Annex O, e
    review_request_minutes=15,  # Annex O, a
    review_answer_minutes=15,  # Annex O, b
    review_poll_minutes=15,  # Annex O, e 3
    review_drops_extremes=True,  # Annex O, e 4
    review_claimant_side_only=True,  # Annex O, e 5
    review_margin_percent=Decimal(50),  # Annex O, d
    review_bill_margin_percent=Decimal(50),
    review_decision_minutes=45,  # Annex O, g
    settlement_days=3,  # Annex J
    bill_settlement_days=2,  # Annex J
    when_issued_on_issue=True,  # article 21.4
    settlement_batches=(time(18, 30),),  # Annex I: at the end of the day, once cancellations are known (Annex O)
    one_settlement_account=True,  # Annex I
    participants_report=True,  # article 27.4 b
    statistics_report=True,  # article 27.5
    supervisor_report=True,  # article 28
    debt_agency_report=True,  # article 29
)
