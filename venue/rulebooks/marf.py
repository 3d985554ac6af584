"""The Mercado Alternativo de Renta Fija trades under SEND Smart's rules (section 1), with its own codes (section 7)."""

from dataclasses import replace

from venue.rulebooks.send import SEND

MARF = replace(
    SEND,
    name="marf",
    title="SEND Smart Renta Fija: MARF",
    segment="AF",
    mic="MARF",
    rfq_mic="MARF",  # the table gives MARF no second MIC
    market_bic="IBRCESMAF1",  # as printed, one character short of a BIC
)
