"""The value of an option: Black, Scholes and Merton for a European one, Barone-Adesi and Whaley for an American one."""

from math import erfc, exp, expm1, log, pi, sqrt
from typing import Final, NamedTuple

_VOLATILITIES: Final = 0.005, 5.0  # the range in which one is implied
_CALM: Final = 1e-5  # stands for any lower volatility, since the formulas divide by it


class Option(NamedTuple):
    """Rates are continuous, a year. On a future, `carry` is 0; on a share, it is the rate less the dividend yield."""

    sign: int  # 1 for a call, -1 for a put
    american: bool
    strike: float
    years: float
    rate: float
    carry: float

    def value(self, price: float, volatility: float) -> float:
        intrinsic = max(0.0, self.sign * (max(price, 0.0) - self.strike))
        if self.years <= 0:
            return intrinsic
        price, volatility = max(price, self.strike * 1e-15), max(volatility, _CALM)
        european = max(0.0, self._european(price, volatility)[0])
        if not self.american:
            return european
        # A call is exercised early for the dividends, and a put for the interest on its strike.
        never_early = self.carry >= self.rate if self.sign > 0 else self.rate <= 0
        return max(intrinsic, european, 0.0 if never_early else self._american(price, volatility, european))

    def implied_volatility(self, price: float, premium: float) -> float | None:
        """None where no volatility gives that premium."""
        low, high = _VOLATILITIES
        if not self.value(price, low) < premium < self.value(price, high):
            return None
        while high - low > 1e-8:
            middle = (low + high) / 2
            low, high = (middle, high) if self.value(price, middle) < premium else (low, middle)
        return (low + high) / 2

    def _european(self, price: float, volatility: float) -> tuple[float, float, float]:
        """The value, the size of its delta, and its gamma times the price."""
        sign, spread = self.sign, volatility * sqrt(self.years)
        d1 = (log(price / self.strike) + self.carry * self.years) / spread + spread / 2
        growth = exp((self.carry - self.rate) * self.years)
        delta = growth * _normal(sign * d1)
        paid = self.strike * exp(-self.rate * self.years) * _normal(sign * (d1 - spread))
        return sign * (price * delta - paid), delta, growth * exp(-d1 * d1 / 2) / (sqrt(2 * pi) * spread)

    def _american(self, price: float, volatility: float, european: float) -> float:
        """The European value, and a premium for early exercise that is a power of the price."""
        sign, variance = self.sign, volatility * volatility
        drift = 2 * self.carry / variance - 1
        annuity = -self.rate / expm1(-self.rate * self.years) if self.rate else 1 / self.years
        power = (sign * sqrt(drift * drift + 8 * annuity / variance) - drift) / 2
        critical = self._critical_price(volatility, power)
        if sign * (price - critical) >= 0:
            return sign * (price - self.strike)
        premium = sign * critical / power * (1 - self._european(critical, volatility)[1])
        return european + premium * exp(power * log(price / critical))

    def _critical_price(self, volatility: float, power: float) -> float:
        """Where holding is worth no more than exercising. Newton's method, from the strike."""
        sign, price = self.sign, self.strike
        for _ in range(100):
            value, delta, curvature = self._european(price, volatility)
            gap = value + sign * (1 - delta) * price / power - sign * (price - self.strike)
            slope = sign * (delta - 1) * (1 - 1 / power) - curvature / power
            if abs(gap) < 1e-9 * self.strike or not slope:
                break
            price = min(max(price - gap / slope, price / 2), price * 2)
        return price


def _normal(x: float) -> float:
    return erfc(-x / sqrt(2)) / 2
