"""The columns of each table. To add one, give the dataclass a field and name its type here."""

from dataclasses import dataclass, fields
from typing import Annotated

from pydantic import AfterValidator, Field

from gateway.config import values as v
from gateway.config.settings import Operator, OperatorRole, SessionConfig, SessionKind
from gateway.tables import Schema
from gateway.tables.cells import Date, Percent, Share, Text, Whole, YesNo, one_of
from venue.reference.calendar import national_holidays
from venue.reference.instrument import DayCount, Instrument, Product, Quotation
from venue.reference.participant import Account, AccountKind, Capacity, Participant, Role, SelfTrade
from venue.reference.underlying import Kind, Underlying


@dataclass(frozen=True, slots=True, kw_only=True)
class OwnedAccount(Account):
    participant: str

    def account(self) -> Account:
        return Account(**{field.name: getattr(self, field.name) for field in fields(Account)})


def _country(code: str) -> str:
    try:
        national_holidays(code.upper())
    except NotImplementedError:
        raise ValueError("is not a country code such as PT") from None
    return code.upper()


INSTRUMENTS = Schema(
    Instrument,
    market=v.MarketName,
    symbol=v.Identifier,
    isin=v.Isin,
    product=Annotated[Product, one_of(Product)],
    issuer=Text,
    quoted=Annotated[Quotation, one_of(Quotation)],
    lot=v.Quantity,
    tick=v.PositivePrice,
    reference_price=v.Price,
    issue_date=Date,
    maturity_date=Date,
    coupon=Annotated[Percent, Field(ge=0, le=100)],
    coupon_frequency=Whole,
    first_coupon_date=Date,
    last_coupon_date=Date,
    end_of_month=YesNo,
    day_count=Annotated[DayCount, one_of(DayCount)],
    floating=YesNo,
    pool_factor=Annotated[Share, Field(gt=0, le=1)],
    outstanding=v.Quantity,
    liquid=YesNo,
    sovereign=YesNo,
    ssti_pre=v.Quantity,
    lis_pre=v.Quantity,
    ssti_post=v.Quantity,
    lis_post=v.Quantity,
    category=Annotated[Text, AfterValidator(str.lower), Field(alias="class")],
    max_spread=v.PositivePrice,
    lead_manager=v.Firm,
    trading_from=Date,
    admission_date=Date,
    underlying=v.Identifier,
    multiplier=Annotated[Whole, Field(gt=0, le=10**6)],
    strike=v.PositivePrice,
    american=Annotated[bool, one_of({"american": True, "european": False}), Field(alias="style")],
    physical=Annotated[bool, one_of({"physical": True, "cash": False}), Field(alias="settlement")],
    on_dividends=YesNo,
    last_trading_date=Date,
)

_Part = Annotated[Percent, Field(ge=0, le=100)]
_Move = Annotated[Percent, Field(ge=0, lt=100)]

UNDERLYINGS = Schema(
    Underlying,
    code=Annotated[v.FirmCode, Field(max_length=32)],
    kind=Annotated[Kind, one_of(Kind)],
    name=Text,
    price=v.PositivePrice,
    volatility=Annotated[Percent, Field(ge=1, le=500)],
    dividend_yield=_Move,
    lists=v.Words,
    price_scan=_Move,
    volatility_scan=_Move,
    short_option_minimum=_Part,
    spread_charge=_Part,
    offset_group=Annotated[Text, AfterValidator(str.lower)],
    offset_percent=_Part,
    position_limit=v.Quantity,
    haircut=_Part,
    monthly_turnover=Annotated[Whole, Field(ge=0, lt=10**15)],
)

PARTICIPANTS = Schema(
    Participant,
    code=v.FirmCode,
    name=Text,
    role=Annotated[Role, one_of(Role)],
    lei=v.Lei,
    country=Annotated[Text, AfterValidator(_country)],
    settlement_agent=Text,
    markets=v.Markets,
    acts_for=v.Firms,
    max_order_quantity=v.Quantity,
    max_open_quantity=Annotated[Whole, Field(gt=0, lt=10**18)],
    max_order_contracts=v.Quantity,
    max_open_contracts=Annotated[Whole, Field(gt=0, lt=10**18)],
    self_trade=Annotated[SelfTrade, one_of(SelfTrade)],
    clears_through=v.FirmsInOrder,
    own_account_only=YesNo,
    groups=v.Groups,
    own_funds=Annotated[Whole, Field(ge=0, lt=10**15)],
    risk_limit=Annotated[Whole, Field(ge=0, lt=10**13)],
)

ACCOUNTS = Schema(
    OwnedAccount,
    participant=v.Firm,
    code=Annotated[v.AccountCode, Field(alias="account")],
    short_name=Text,
    capacity=Annotated[Capacity, one_of(Capacity)],
    holder=Text,
    holder_id=Text,
    settlement_bic=v.Bic,
    settlement_account=Text,
    ccv=Text,
    kind=Annotated[AccountKind, one_of(AccountKind)],
    clearer=v.Firm,
)

SESSIONS = Schema(
    SessionConfig,
    comp_id=v.Identifier,
    participant=v.Firm,
    kind=Annotated[SessionKind, one_of(SessionKind)],
    version=Annotated[str, one_of({version: version for version in ("FIX.4.4", "FIX.5.0SP2")})],
    username=Text,
    password_hash=v.PasswordHash,
    cancel_on_disconnect=YesNo,
    max_messages_per_second=v.Quantity,
    daily_reset=Annotated[bool, one_of({"daily": True, "never": False}), Field(alias="reset")],
    allowed_addresses=v.Networks,
    client_certificate=Text,
    rulebook_codes=YesNo,
    extension_packs=YesNo,
)

OPERATORS = Schema(
    Operator,
    username=Text,
    role=Annotated[OperatorRole, one_of(OperatorRole)],
    clients=v.Firms,
    password_hash=v.PasswordHash,
)
