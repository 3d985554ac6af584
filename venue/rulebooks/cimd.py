"""CIMD OTF, Circular 3: Características de la negociación del segmento de renta fija. The code cites it as "CIMD"."""

from datetime import time
from decimal import Decimal

from venue.reference.rulebook import Rulebook, System

CIMD = Rulebook(
    name="cimd",
    title="CIMD OTF: segmento de renta fija",
    mic="CIMD",
    calendar="TARGET",  # the circular names none
    opens=time(8, 0),  # 9
    closes=time(18, 0),  # 9
    system=System.VOICE,  # 5
    tick=Decimal("0.0001"),  # 5.1.1, 5.1.2
    minimum_is_ssti=True,  # 5.1
    names_counterparties=True,  # 5.4
    gives_up_instructions=True,  # 8
    data_for_members_only=True,  # 5.2, 6.2.2
    bilateral_needs_size=False,
    same_day_cut_off=time(18, 0),  # 5.1: any value date may be agreed
    parties_may_amend=False,  # 10.1
    auction_tick=Decimal("0.01"),  # 6.2.2.2
    auction_short_tick=Decimal("0.001"),  # 6.2.2.2: bills, and bonds with less than five years to run
    auction_short_years=5,
    auction_spread_tick=Decimal("0.01"),  # 6.2.2.2, in basis points
    auction_minimum_is_lis=True,  # 6.1
    interposed_counterparty="CIMD",  # 6.1, 8
    new_instructions_minutes=30,  # 8: "inmediatamente posterior al cierre"
    reassignment_minutes=30,  # 10.1 a
    review_panel=3,  # 10.1 b 1
    review_request_minutes=30,  # 10.1 b
    review_answer_minutes=5,  # 10.1 b: "de inmediato"
    review_poll_minutes=15,  # 10.1 b 2 gives no figure
    review_agreement_minutes=0,
    review_margin_percent=Decimal(30),  # 10.1 b 4
    review_bill_margin_percent=Decimal(50),  # 10.1 b 5
    review_decision_minutes=60,  # 10.1 b 7
    review_decision_from_trade=True,
    review_may_be_extended=True,  # 10.1 b 7
    theoretical_curve_days=5,  # 10.1 b gives no method
    theoretical_spread_basis_points=Decimal(5),
    deferral_on_request=False,
    defers_automatically=True,  # 5.5, 6.4
    deferred_price_business_days=2,  # 5.5: at the close, which is before 19:00
    deferred_volume_days=28,  # 5.5
    public_delay_minutes=15,  # 5.2, 5.5
    settlement_days=2,  # 5.1, 8
)
