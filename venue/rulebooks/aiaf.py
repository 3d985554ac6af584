"""AIAF Mercado de Renta Fija, Reglamento (July 1995). The code cites it as "AIAF".

Its amounts are in pesetas. At 166.386 to the euro they round to the figures here, in the market's currency.
"""

from dataclasses import replace
from datetime import time
from decimal import Decimal

from venue.reference.participant import Status
from venue.reference.rulebook import Obliged, Rulebook, SecurityClass, System

PESETAS_25_MILLION = 150_000
PESETAS_100_MILLION = 600_000

# The general procedure, between members and with their clients, runs beside either system.
_GENERAL = Rulebook(
    name="",
    title="",
    mic="XDRF",
    rfq_mic="XDRF",  # article 28: a proposal to another member, and its acceptance, in place of the telephone
    forbids_self_trades=True,  # article 38.3 g
    screen_minimum=PESETAS_25_MILLION,  # article 27.3
    screen_tick=Decimal("0.01"),  # article 27.5
    client_bid_limit=PESETAS_25_MILLION,  # article 32
    negotiated_lot=1_000,  # article 35.4: clients' trades have no minimum
    amendment_business_days=1,  # article 29.4
    deferral_on_request=False,
    daily_cut_off=time(12, 0),  # article 43
    daily_publication=time(12, 30),  # article 47
    public_delay_minutes=0,
    settlement_days=1,  # articles 27.4 and 36.1 f
    net_settlement=True,  # article 17.4 b
    late_settlement_percent=Decimal(25),  # article 56.2
    quoting_allowance_seconds=300,  # articles 37.2 and 38.3 c
)

AIAF_BLIND = replace(
    _GENERAL,
    name="aiaf-blind",
    title="AIAF: sistema de mediadores-brokers especializados",
    system=System.BLIND_BROKER,  # articles 36 to 38
    tick=Decimal("0.001"),  # as on the model screen of Annex 3
    may_enter_orders=(Status.MEMBER, Status.MAKER),  # article 10.4: a `dealer` has the general procedure only
    brokers_enter_orders=False,  # article 15.3: a general broker works on the standard screens
    obliged_to_quote=(Status.MEMBER, Status.MAKER),  # article 13.2
    classes=(  # articles 13.2 and 36.1 d
        SecurityClass(name="compulsory", minimum_size=PESETAS_100_MILLION, obliged=Obliged.ALWAYS),
        SecurityClass(name="optional", minimum_size=PESETAS_100_MILLION),
    ),
    remainder_seconds=30,  # articles 37.9 and 38.3 d
    off_market_basis_points=Decimal(100),  # article 13.7 gives no figure
    data_for_members_only=True,  # article 16.2
)

_MATADOR = SecurityClass(
    name="optional",
    minimum_size=PESETAS_100_MILLION,  # articles 14.5 and 39.7
    spreads=(Decimal(1),),  # article 14.6: 100 basis points between the two prices
    sizes=(PESETAS_100_MILLION,),
)

AIAF_MATADOR = replace(
    _GENERAL,
    name="aiaf-matador",
    title="AIAF: bonos matador",
    system=System.PROPOSALS,  # articles 39 to 41
    names_counterparties=True,  # articles 39.6 and 41.2
    obliged_to_quote=(Status.MAKER,),  # article 14.1
    classes=(replace(_MATADOR, name="compulsory", obliged=Obliged.ALWAYS), _MATADOR),
    auctions=False,  # article 39.2: only the makers state prices
    binding_spread=True,  # article 14.6
    lead_manager_weeks=6,  # article 14.1
    return_price=True,  # article 14.4
    timed_orders=True,  # article 40.3
    nil_reports=True,  # article 44.2
    live_book_trades=False,  # article 47.3
    settlement_days=7,  # article 39.7
)
