"""What a corporate action does to a stock's contracts (MEFF Contracts 4.7, 5.7 and 6.6)."""

from datetime import date
from enum import StrEnum
from fractions import Fraction
from typing import Final, NamedTuple

from msgspec import Struct

from venue.common.refusal import Reason, Refusal
from venue.common.units import CENT, PRICE_LIMIT, nearest

_MOST_SHARES: Final = 10**12
_LARGEST_RATIO: Final = 10_000


class Action(StrEnum):
    BONUS_ISSUE = "bonus-issue"  # 4.7.1
    RIGHTS = "rights"  # 4.7.2: a rights issue, or a buy-back that gives a right of value
    CAPITAL_RETURN = "capital-return"  # 4.7.3
    SPLIT = "split"  # 4.7.4
    CONSOLIDATION = "consolidation"  # 4.7.5
    EXTRAORDINARY_DIVIDEND = "extraordinary-dividend"  # 4.7.6, and a payment in other assets at their value
    MERGER = "merger"  # 4.7.7
    TAKEOVER = "takeover"  # 4.7.8
    DELISTING = "delisting"  # 6.6.10: also a nationalisation or a bankruptcy. `amount` is what a share is left worth.


_PAYMENTS: Final = (Action.RIGHTS, Action.CAPITAL_RETURN, Action.EXTRAORDINARY_DIVIDEND)
_WITH_ACQUIRER: Final = (Action.MERGER, Action.TAKEOVER)
_WITHOUT_DIVIDEND_TERM: Final = (Action.SPLIT, Action.CONSOLIDATION, Action.MERGER)


class CorporateAction(Struct, array_like=True, frozen=True):
    """`before` shares become `after`: shares of `acquirer`, if there is one, and with `amount` in cash on top."""

    underlying: str
    action: Action
    effective: date  # the first day on the new terms
    before: int = 1
    after: int = 0
    amount: int = 0  # in euros as a price: the right's value or the payment for one share; an offer's for `before`
    acquirer: str = ""
    expected_dividends: tuple[tuple[date, int], ...] = ()  # by ex-date: those that the futures' prices allow for

    def check(self) -> None:
        action = self.action
        amounts = self.amount, *(amount for _, amount in self.expected_dividends)
        if not (0 < self.before < _MOST_SHARES and 0 <= self.after < _MOST_SHARES):
            raise Refusal(Reason.QUANTITY, "a number of shares is above 0 and below 10^12")
        if not all(0 <= amount < PRICE_LIMIT for amount in amounts):
            raise Refusal(Reason.PRICE, "an amount is from 0, and below 1000000")
        is_met, what = self._requirement()
        if not is_met:
            raise Refusal(Reason.OTHER, f"this {action} needs {what}")
        if self.acquirer and (action not in _WITH_ACQUIRER or self.acquirer == self.underlying):
            raise Refusal(Reason.OTHER, "only a merger or a takeover has an acquirer, which is another company")
        if self.amount and action not in (*_PAYMENTS, Action.TAKEOVER, Action.DELISTING):
            raise Refusal(Reason.OTHER, f"a {action} has no amount")

    def _requirement(self) -> tuple[bool, str]:
        gives_shares, has_acquirer = self.after > 0, bool(self.acquirer)
        match self.action:
            case Action.BONUS_ISSUE | Action.SPLIT:
                return self.after > self.before, "more shares after than before"
            case Action.CONSOLIDATION:
                return 0 < self.after < self.before, "fewer shares after than before"
            case Action.MERGER:
                return gives_shares and has_acquirer, "an acquirer, and the shares that it gives"
            case Action.TAKEOVER:
                is_met = gives_shares == has_acquirer and (gives_shares or self.amount > 0)
                return is_met, "an amount, or an acquirer and the shares that it gives, or both"
            case Action.DELISTING:
                return not gives_shares, "what a share is worth, if anything, and no shares"
            case _:
                return self.amount > 0 and not gives_shares, "an amount for each share, and no shares"

    @property
    def needs_close(self) -> bool:
        """Whether the formula has the share's own close in it."""
        return self.action in _PAYMENTS

    @property
    def changes_shares(self) -> bool:
        """Whether a holder ends with other shares, or another number of them."""
        return self.after > 0

    def entitlement(self) -> tuple[Fraction, Fraction]:
        """What one share becomes: a number of shares, and euros as a price. A right counts at its value."""
        if self.action in _PAYMENTS:
            return Fraction(1), Fraction(self.amount)
        return Fraction(self.after, self.before), Fraction(self.amount, self.before)

    @property
    def needs_acquirer_close(self) -> bool:
        return bool(self.acquirer and self.amount)

    def offer(self, acquirer_close: int) -> Fraction:
        """What a takeover gives for one share."""
        return Fraction(self.after * acquirer_close + self.amount, self.before)

    def settles_in_cash(self, acquirer_close: int) -> bool:
        """4.7.8.3: listed shares make up less than a third of the offer."""
        in_shares = self.after * acquirer_close
        is_cash_offer = self.action is Action.TAKEOVER and 3 * in_shares < in_shares + self.amount
        return is_cash_offer or self.action is Action.DELISTING

    def adjustment(self, close: int, acquirer_close: int) -> "Adjustment":
        """From the closes of the day before it takes effect. One that it does not need may be anything."""
        if self.action in _PAYMENTS:
            ratio = 1 - Fraction(self.amount, close)
        elif self.amount:  # Annex 2 b: the cash counts as the acquirer's shares that it would buy
            ratio = self.before / (Fraction(self.amount, acquirer_close) + self.after)
        else:
            ratio = Fraction(self.before, self.after)
        if not 1 <= ratio * _LARGEST_RATIO <= _LARGEST_RATIO**2:
            raise Refusal(Reason.PRICE, "the adjustment would leave a share with no value, or change it 10,000-fold")
        # A split such as three for two cannot multiply whole contracts, so it changes their size instead.
        multiplies = self.action is Action.SPLIT and ratio.numerator == 1
        return Adjustment(ratio, ratio.denominator if multiplies else 1)

    def dividend_term(self, expiry: date) -> int:
        """D: the dividends that a future's price leaves out."""
        if self.action in _WITHOUT_DIVIDEND_TERM:
            return 0
        return sum(amount for day, amount in self.expected_dividends if self.effective <= day <= expiry)


class Adjustment(NamedTuple):
    ratio: Fraction  # of a share's new price to its old
    contracts: int = 1  # what each contract becomes

    def price(self, price: int, dividends: int = 0) -> int:
        """PRC = (PLD + D) x ratio - D, to six decimals (4.7.9.2)."""
        return nearest((price + dividends) * self.ratio) - dividends

    def strike(self, strike: int) -> int:
        """To the cent (5.7.9.2 b)."""
        return max(1, nearest(strike * self.ratio / CENT)) * CENT

    def size(self, shares: int) -> int:
        """To a whole share (4.7.9.2)."""
        return max(1, nearest(shares / self.ratio / self.contracts))
