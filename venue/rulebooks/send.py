"""Descripción del Sistema Electrónico de Negociación de Deuda SEND Smart Renta Fija (November 2021).

The code cites it as "SEND Smart".
"""

from datetime import time
from decimal import Decimal

from venue.reference.rulebook import Rulebook

SEND = Rulebook(
    name="send",
    title="SEND Smart Renta Fija: AIAF",
    opens=time(9, 0),  # 4.1
    closes=time(17, 30),  # 4.1
    depth=20,  # 4.1
    public_best_prices=True,  # 4.1
    public_depth=5,  # 4.1
    longest_validity_days=30,  # 4.3.1.1
    same_day_cut_off=time(14, 0),  # 4.3.1.2, 6.1.2
    deferred_price_business_days=2,  # 4.4
    deferred_volume_days=28,  # 4.4
    tick=Decimal("0.0001"),  # 5.1, 5.2
    band_percent=Decimal(10),  # 5.3
    band_basis_points=Decimal(50),  # 5.3
    settlement_days=2,  # 6.1.1
    settlement_batches=(time(11, 0), time(13, 0), time(15, 0), time(17, 30)),  # 6.1.1
    holding_minutes=30,  # 6.1.1: a batch takes the trades made until half an hour before it
    segment="SD",  # 7
    mic="SEND",  # 7
    rfq_mic="XDRF",  # 7
    market_bic="IBRCESMMSD1",  # 7
    depository_bic="IBRCESMMSCL",  # Annex I
)
