"""The rule books of MEFF Exchange and MEFF Clearing, and their general conditions (BOE 194, 14 August 2013).

The code cites the two rule books as "MEFF Exchange" and "MEFF Clearing", the exchange's general conditions as "MEFF
Contracts", and those of the contract groups as "MEFF Financial", "MEFF Energy" and "MEFF Fixed Income". A bare
number is in the text that was last named. A figure without a citation is left to a circular, and is our choice. So
are each family's symbol, its tick (but for the Bono 10's), and how many of its expiries are open.
"""

from dataclasses import replace
from datetime import time
from decimal import Decimal

from venue.reference.rulebook import Rulebook
from venue.reference.underlying import Family, Group, GroupRules, Kind, Load, Payoff, Underlying

_POINT, _CENT = Decimal(1), Decimal("0.01")

_IBEX_FUTURE = Family(  # MEFF Contracts 2.3.1.1
    name="ibex-future", kind=Kind.INDEX, payoff=Payoff.FUTURE, symbol="FIBX{expiry}", multiplier=10, tick=_POINT,
    months=3, quarters=2,
)  # fmt: skip
_STOCK_FUTURE = Family(  # 4.3.1.1
    name="stock-future", kind=Kind.STOCK, payoff=Payoff.FUTURE, symbol="F{code}{expiry}", multiplier=100, tick=_CENT,
    physical=True, months=2, quarters=2,
)  # fmt: skip
_STOCK_OPTION = Family(  # 5.3.1.1
    name="american-option", kind=Kind.STOCK, payoff=Payoff.OPTION, symbol="{right}{code}{strike}{expiry}",
    multiplier=100, tick=_CENT, american=True, physical=True, months=2, quarters=1,
)  # fmt: skip
_BASE_FUTURE = Family(  # MEFF Energy 2.3.2.1
    name="base-future", kind=Kind.POWER, payoff=Payoff.FUTURE, symbol="FBASE-{expiry}", multiplier=1, tick=_CENT,
    load=Load.BASE, weeks=2, months=3, quarters=4, years=2,
)  # fmt: skip
_BASE_SWAP = replace(_BASE_FUTURE, name="base-swap", payoff=Payoff.SWAP, symbol="SBASE-{expiry}", days=7)  # 2.3.2.2

FAMILIES = (
    _IBEX_FUTURE,
    replace(  # MEFF Contracts 2.3.1.2
        _IBEX_FUTURE, name="mini-ibex-future", symbol="FMIX{expiry}", multiplier=1, tick=Decimal(5), quarters=0
    ),
    Family(  # 3.2.1
        name="ibex-option", kind=Kind.INDEX, payoff=Payoff.OPTION, symbol="{right}IBX{strike}{expiry}", multiplier=1,
        tick=_POINT, months=3, quarters=1,
    ),
    Family(  # 2.3.1.3
        name="ibex-dividend-future", kind=Kind.DIVIDEND_INDEX, payoff=Payoff.FUTURE, symbol="FDIV{expiry}",
        multiplier=10, tick=_POINT, years=3,
    ),
    _STOCK_FUTURE,
    replace(_STOCK_FUTURE, name="cash-stock-future", symbol="F{code}{expiry}C", physical=False),  # 4.3.1.2
    _STOCK_OPTION,
    replace(_STOCK_OPTION, name="european-option", symbol="{right}{code}{strike}{expiry}E", american=False),  # 5.3.1.2
    Family(  # 6.3
        name="dividend-future", kind=Kind.STOCK, payoff=Payoff.FUTURE, symbol="F{code}{expiry}D", multiplier=1000,
        tick=Decimal("0.001"), on_dividends=True, years=3,
    ),
    Family(  # 7.3: a hundredth of a percent of 100,000 euros is ten euros
        name="bono-future", kind=Kind.NOTIONAL_BOND, payoff=Payoff.FUTURE, symbol="FB10{expiry}", multiplier=1000,
        tick=_CENT, physical=True, quarters=3,
    ),
    _BASE_FUTURE,
    replace(_BASE_FUTURE, name="peak-future", symbol="FPEAK-{expiry}", load=Load.PEAK),
    _BASE_SWAP,
    replace(_BASE_SWAP, name="peak-swap", symbol="SPEAK-{expiry}", load=Load.PEAK),
)  # fmt: skip

MEFF = Rulebook(
    name="meff",
    title="MEFF Exchange and MEFF Clearing",
    mic="XMRV",
    pre_market=time(8, 55),
    opening_auction=True,
    tick=Decimal("0.001"),  # of a bond; a derivative has its family's
    band_percent=Decimal(10),
    bilateral_needs_size=False,  # MEFF Exchange 7.5
    corrections_keep_limits=False,  # MEFF Exchange 9.10 b: the evident error is often the limit itself
    deferral_on_request=False,  # MEFF Exchange 10.2
    same_day_cut_off=time(14, 0),  # MEFF Fixed Income 2.4 allows the day, and gives no hour
    settlement_days=1,  # MEFF Contracts 3.2.1, 5.3.1
    central_counterparty=True,
    families=FAMILIES,
    underlyings=(
        Underlying(code="IBEX35", kind=Kind.INDEX, name="IBEX 35"),
        Underlying(code="IBEXDIV", kind=Kind.DIVIDEND_INDEX, name="IBEX 35 IMPACTO DIV"),
        Underlying(code="BONO10", kind=Kind.NOTIONAL_BOND, name="Bono nocional a diez años"),
        Underlying(code="POWER", kind=Kind.POWER, name="Electricidad, zona española"),
    ),
    groups=(
        GroupRules(name=Group.FINANCIAL, house_guarantee=1_000_000, fund_minimum=250_000, price_setting_size=50),
        GroupRules(
            name=Group.ENERGY,
            house_guarantee=250_000,
            fund_minimum=100_000,
            bank_guarantees=True,  # MEFF Energy 2.12
            price_setting_size=10,
        ),
        GroupRules(
            name=Group.FIXED_INCOME,
            house_guarantee=1_000_000,
            fund_minimum=500_000,
            individual_minimum=500_000,
            guarantees_first=True,  # MEFF Fixed Income 2.2.3 and 2.2.4
            price_setting_size=1_000_000,
        ),
    ),
    fail_penalty_percent=Decimal("0.1"),  # MEFF Financial 7.4.2
    postponed_delivery_days=10,  # MEFF Contracts 4.8.2
    new_clearer_days=90,  # MEFF Clearing 36.1
)
