"""Prices for the clearing house, one by one and from a file."""

from tests.gateway.console.support import post, refusal, rows

SAMPLE = "meff"


def test_a_settlement_price_may_be_a_json_number_and_is_audited(venue):
    post(venue, "/api/settlement-prices", symbol="OB36", price=100.1, reason="closing poll")
    (action,) = rows(venue, "/api/audit")
    assert (action["action"], action["reason"]) == ("EnterPrices", "closing poll")
    assert refusal(venue, "/api/settlement-prices", symbol="NONE", price=1)[0] == 404
    assert refusal(venue, "/api/settlement-prices", "watch", symbol="OB36", price=1)[0] == 403
