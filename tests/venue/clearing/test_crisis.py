"""Seeded weeks in which several members fail at once, while their contracts change and the venue restarts."""

import random
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import pytest

from tests.venue.clearing.support import ACCOUNTS, IBEX, Cleared, clearing_member, non_clearing_member
from tests.venue.support import OWN, encode, px
from venue.clearing.risk import Scope
from venue.common.refusal import Refusal
from venue.model.clearing import commands as c
from venue.model.clearing.position import Holder
from venue.model.clearing.records import Layer, PaymentState, Purpose
from venue.reference.participant import Account, AccountKind, Capacity
from venue.reference.underlying import Group

ALL_KINDS = ACCOUNTS | {"00005": Account(code="00005", capacity=Capacity.CLIENTS, kind=AccountKind.UNSEGREGATED)}
SPONSORED = {OWN: Account(code=OWN, kind=AccountKind.SPONSORED)}
FIRMS = (
    *(clearing_member(code, accounts=ALL_KINDS) for code in ("ALBA", "BRIO", "CIMA")),
    non_clearing_member("DUNA", "ALBA", accounts=ALL_KINDS),
    non_clearing_member("EBRO", "ALBA", "CIMA", accounts=ACCOUNTS | {"00009": Account(code="00009", clearer="CIMA")}),
    non_clearing_member("GATA", "CIMA", own_account_only=True, accounts=SPONSORED),
)
CODES = [each.code for each in FIRMS]
FRAIL = [code for code in CODES if code != "BRIO"]
TAKER = Holder("BRIO", OWN)


class Crisis:
    def __init__(self, seed):
        self.bench = Cleared(replace(IBEX, lists=("ibex-future",)), *FIRMS, risk_limit=10**7)
        self.random = random.Random(seed)

    def run(self, days):
        steps = [self.trade] * 6 + [self.deposit] * 3 + [self.declare, self.port, self.port, self.close_out]
        steps += [self.settle, self.settle, self.change_contracts, self.restart]
        for _ in range(days):
            self.bench.do(c.DemandGuarantee(Group.FINANCIAL, 0, "BRIO"))
            self.bench.deposit("BRIO", 10**7, Purpose.OTHER, None)
            for step in self.random.sample(steps, len(steps)):
                with suppress(Refusal):
                    step()
            self.end_day()

    def wind_up(self):
        for _ in range(2):  # a clearer waits for its members
            for member in list(self.defaults):
                with suppress(Refusal):
                    self.bench.do(c.CloseOut(member, TAKER))
                with suppress(Refusal):
                    self.bench.do(c.SettleDefault(member))
        self.end_day()

    @property
    def defaults(self):
        return self.bench.house.members.defaults.rows

    def end_day(self):
        self.bench.price("FIBXF7", self.random.randint(11_800, 12_200))
        summary = self.bench.end_day()
        assert sum(summary.net_cash.values()) + summary.outside == 0
        for member, default in self.defaults.items():
            cash = summary.net_cash.get(member, 0)
            assert cash >= 0 if default.certificate else cash == 0
        self.bench.pay(*self.random.sample(CODES, 3))
        self.bench.next_day()

    def account(self, codes=CODES):
        member = self.random.choice(codes)
        return member, self.random.choice(list(self.bench.directory.participants[member].accounts))

    def defaulter(self):
        return self.random.choice(list(self.defaults) or FRAIL)

    def trade(self):
        self.bench.trade(self.account(), self.account(), self.random.randint(1, 99), 12_000)

    def deposit(self):
        member, account = self.account()
        purpose = self.random.choice([Purpose.POSITION, *Purpose])
        amount = self.random.randint(-(10**4), 10**5)
        self.bench.deposit(member, amount, purpose, account=account * (purpose is Purpose.POSITION))

    def declare(self):
        self.bench.do(c.DeclareDefault(self.random.choice(FRAIL), "insolvent"))

    def port(self):
        member, account = self.account([self.defaulter()])
        self.bench.do(c.PortAccount(Holder(member, account), Holder(self.random.choice(CODES[:3]), account)))

    def close_out(self):
        self.bench.do(c.CloseOut(self.defaulter(), TAKER, prices={"FIBXF7": px(self.random.randint(11_000, 13_000))}))

    def settle(self):
        for member in CODES:
            self.bench.house.defaults.what_if(member, Fraction(1, 10))
        self.bench.do(c.SettleDefault(self.defaulter()))

    def change_contracts(self):
        firm = self.bench.directory.participants[self.random.choice(["DUNA", "GATA"])]
        accounts = self.random.sample(list(firm.accounts.items()), len(firm.accounts))
        clearer = self.random.choice(CODES[:3])
        self.bench.reconfigure(replace(firm, clears_through=(clearer,), accounts=dict(accounts)))

    def restart(self):
        def view():
            house = self.bench.house
            return encode(
                [
                    (
                        house.statements.so_far(code).holdings,
                        house.limits.excess(Scope(code)),
                        house.risk.uncovered(code),
                    )
                    for code in CODES
                ]
            )

        before = view()
        self.bench.restart()
        assert view() == before


@pytest.mark.parametrize("seed", range(8))
def test_no_defaulter_is_counted_on_to_pay_and_the_certificates_account_for_every_cent(seed):
    crisis = Crisis(seed)
    crisis.run(days=6)
    crisis.wind_up()
    accounted = 0
    for default in crisis.defaults.values():
        certificate = default.certificate
        if default.is_clearing:  # the clearing house has paid its losses
            accounted += sum(each.amount for each in certificate.losses)
        else:  # or has handed its collateral to its clearers, but for its clients' share
            accounted -= sum(use.available for use in certificate.uses if use.layer is Layer.POSITION)
            accounted += sum(each.amount for each in certificate.to_clients)
    payments = crisis.bench.house.payments.table.rows.values()
    accounted -= sum(each.amount for each in payments if each.state is PaymentState.IN_DEFAULT)  # never moved
    assert len(crisis.defaults) > 1
    assert sum(each.outside for each in crisis.bench.summaries()) == accounted
