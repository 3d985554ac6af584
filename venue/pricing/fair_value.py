"""Whether a disputed price was off the market, by the quotes of a panel (MEDIP, Annex O)."""

from fractions import Fraction

from venue.common.side import Side
from venue.reference.rulebook import Rulebook


def fair_range(quotes: list[tuple[int, int]], rules: Rulebook, in_yield: bool) -> tuple[Fraction, Fraction]:
    """The panel's mean bid and offer, each moved outwards by a share of the spread between them."""
    trim = slice(1, -1) if rules.review_drops_extremes and len(quotes) > 2 else slice(None)
    bids, offers = (sorted(side)[trim] for side in zip(*quotes, strict=True))
    bid, offer = Fraction(sum(bids), len(bids)), Fraction(sum(offers), len(offers))
    margin = (
        (offer - bid) * Fraction(rules.review_bill_margin_percent if in_yield else rules.review_margin_percent) / 100
    )
    return bid - margin, offer + margin


def is_off_market(price: int, claimant: Side, quotes: list[tuple[int, int]], rules: Rulebook, in_yield: bool) -> bool:
    bid, offer = fair_range(quotes, rules, in_yield)
    sign = -1 if in_yield else 1
    too_cheap, too_dear = sign * price < sign * bid, sign * price > sign * offer
    if rules.review_claimant_side_only:
        return too_cheap if claimant is Side.SELL else too_dear
    return too_cheap or too_dear
