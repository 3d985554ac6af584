from tests.gateway.translate.dialogues import ILLIQUID, look_up, never_read, quote, request_quote, respond, watch
from tests.support.member import SELL, party
from venue.model.supervision import Halt


def test_two_dealers_quote_and_one_trades_without_either_learning_of_the_other(market):
    alba, brio, cima, duna = market.log_on("ALBA", "BRIO", "CIMA", "DUNA")
    asked = request_quote(alba, "BRIO", "CIMA")
    assert "35=AI|297=0" in asked
    forwarded = f"35=R|131={asked[117]}|537=0|54=1|38=5000|64=20261223|{party('ALBA', 17)}"
    losing = quote(brio, brio.expect(forwarded), 100.2)
    assert "297=0" in quote(cima, cima.expect(forwarded), 100.1)
    worse = alba.expect(f"35=S|131={asked[131]}|133=100.2|135=5000|{party('BRIO', 17)}")
    better = alba.expect("35=S|133=100.1")
    assert "35=AI|297=5" in respond(duna, better[117])
    fill = respond(alba, better[117], "694=1|11=MINE")
    assert f"150=F|39=2|11=MINE|54=1|31=100.1|32=5000|30=XDRF|{party('CIMA', 17)}" in fill
    cima.expect(f"150=F|54=2|527={fill[527]}")
    assert "35=AI|297=5" in respond(alba, worse[117])
    assert [f"35=AI|297=7|117={losing[117]}" in told for told in brio.drain()] == [True]
    assert never_read(brio, "CIMA", asked[131]) and never_read(cima, "BRIO") and never_read(duna, "ALBA")
    assert [found[527] for found in look_up(alba, f"569=0|37={fill[37]}")[1]] == [fill[527]]


def test_acceptances_that_arrive_together_make_one_trade(market):
    alba, *dealers = market.log_on("ALBA", "BRIO", "CIMA", "DUNA")
    asked = request_quote(alba, "BRIO", "CIMA", "DUNA")
    for dealer in dealers:
        quote(dealer, dealer.expect("35=R"), 101)
        respond(alba, alba.expect("35=S")[117], "694=2|44=100")
    for dealer in dealers:
        dealer.send("AJ", f"693=GO|117={asked[117]}|694=1|55=OB36")
    assert sorted(dealer.expect("693=GO")[35] for dealer in dealers) == ["8", "AI", "AI"]
    assert len(alba.drain("150=F")) == 1


def test_a_firm_request_is_requoted_countered_and_accepted_across_a_restart(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    request_quote(alba, "BRIO", side=SELL, more="537=1|44=100.3")
    quote(brio, brio.expect("35=R|537=1|44=100.3"), 100.1)
    assert "35=AI|297=0" in respond(alba, alba.expect("35=S|132=100.1|134=5000")[117], "694=2|44=100.2")
    countered = brio.expect("35=R|537=1|44=100.2")
    market.restart()
    alba, brio = market.log_on("ALBA", "BRIO")
    assert "150=F|54=1|31=100.2" in respond(brio, countered[131])
    alba.expect("150=F|54=2|31=100.2")


def test_declines_withdrawals_and_the_close_reach_those_concerned(market):
    alba, brio, cima = market.log_on("ALBA", "BRIO", "CIMA")
    asked = request_quote(alba, "BRIO", "CIMA")
    cima.send("AG", f"131={asked[117]}|658=10|146=1|55=OB36|58=not today")
    alba.expect(f"35=AG|131={asked[131]}|658=10|58=not today|448=CIMA")
    request = brio.expect("35=R")
    for cancel in ("117={}|298=1", "117=ANY|298=4"):
        own = quote(brio, request, 100)[117]
        brio.send("Z", cancel.format(own))
        brio.expect(f"35=AI|297=6|117={own}")
        alba.expect(f"35=AI|297=6|117={alba.expect('35=S')[117]}")
    brio.send("Z", f"117={asked[117]}|298=4")
    brio.expect("35=AI|297=5")
    alba.send("Z", f"117={asked[117]}|298=1")
    alba.expect(f"35=AI|297=6|131={asked[131]}")
    brio.expect(f"35=AI|297=7|131={asked[117]}")
    assert not cima.drain("35=AI")
    last = request_quote(alba, "BRIO")
    market.move_clock("2026-12-21T17:30")
    alba.expect(f"297=7|131={last[131]}")
    brio.expect(f"297=7|131={last[117]}")


def test_each_refused_request_has_its_code_and_reaches_nobody(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    market.execute(Halt("BO29"))
    for code, terms in (
        (1, {"symbol": "NONE"}),
        (2, {"symbol": "BO29"}),
        (4, {"more": "126=20261221-08:00:00"}),
        (5, {"more": "537=1|44=120"}),
        (6, {"acting_for": "CIMA"}),
        (99, {"quantity": 1500}),
        (99, {"more": "537=1"}),
        (99, {"more": "537=2|44=100"}),
        (99, {"more": "193=20270122"}),
    ):
        refusal = request_quote(alba, "BRIO", **terms)
        assert f"35=AG|658={code}" in refusal and refusal[58], terms
    assert not brio.drain()


def test_a_quote_that_is_not_a_firm_whole_answer_to_a_request_is_refused(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    request_quote(alba, "BRIO")
    request = brio.expect("35=R")
    for price, more in ((120, ""), (100, "537=0"), (100, "135=1000"), (100, "15=USD"), (100, "1=99999")):
        refusal = quote(brio, request, price, more)
        assert "297=5" in refusal and refusal[58], more
    brio.send("S", "117=ALONE|55=OB36|132=99|133=100")
    assert brio.expect("35=AI|117=ALONE|297=5") and not alba.drain()


def test_an_acceptance_that_states_another_price_or_size_in_any_field_does_not_trade(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    request_quote(alba, "BRIO")
    quote(brio, brio.expect("35=R"), 100)
    offer = alba.expect("35=S")[117]
    for more in ("694=1|44=99", "694=1|133=99", "694=1|38=1000", "694=1|135=1000", "694=1|44=100|133=99", "694=6"):
        assert "35=AI|297=5" in respond(alba, offer, more), more
    assert "150=F" in respond(alba, offer, "694=1|133=100|135=5000")


def test_a_request_reaches_every_trading_session_of_the_firm_and_the_trade_its_drop_copy(market):
    faro, nova, second, copy, feed = market.log_on("FARO", "NOVA", "NOVA5", "NOVACOPY", "NOVAFEED")
    request_quote(faro, "NOVA", more="537=1|44=100", acting_for="ALBA")
    nova.expect("35=R|448=ALBA")
    fill = respond(second, second.expect("35=R")[131])
    faro.expect(f"150=F|527={fill[527]}")
    assert [f"35=AE|527={fill[527]}|30=XDRF" in told for told in copy.drain()] == [True]
    assert ["297=7" in told for told in nova.drain()] == [True] and not feed.drain()
    assert never_read(second, "FARO")


def test_a_disconnect_withdraws_the_quotes_of_a_session_that_asks_for_it(configured):
    configured.edit("sessions", "BRIO", cancel_on_disconnect="yes")
    configured.start()
    alba, brio = configured.log_on("ALBA", "BRIO")
    request_quote(alba, "BRIO")
    quote(brio, brio.expect("35=R"), 100)
    brio.close()
    offer = alba.expect("35=S")[117]
    alba.expect(f"35=AI|297=6|117={offer}")
    assert "297=5" in respond(alba, offer)


def test_quotes_are_published_without_names_to_all_who_ask_but_the_rival_destinations(market):
    alba, brio, cima, feed = market.log_on("ALBA", "BRIO", "CIMA", "NOVAFEED")
    for follower in (cima, feed):
        follower.send("AH", "644=QUOTES|146=1|55=LT0927|263=1")
        assert not follower.drain()
    request_quote(alba, "BRIO", "CIMA", symbol="LT0927")
    request = brio.expect("35=R|423=9")
    quote(brio, request, 2.4)
    public = feed.expect("35=S|537=0|55=LT0927|133=2.4|135=5000|423=9")
    assert not cima.drain("35=S") and never_read(feed, "ALBA", "BRIO", request[131], alba.expect("35=S")[117])
    assert "297=5" in respond(alba, public[117], symbol="LT0927")
    feed.send("AH", "644=QUOTES|146=1|55=LT0927|263=2")
    feed.send("AH", "644=ONCE|146=1|55=LT0927|263=0")
    feed.expect("35=j|372=AH")
    quote(brio, request, 2.41)
    assert not feed.drain()


def test_a_request_that_asks_for_deferral_publishes_neither_its_quotes_nor_its_trade(market):
    alba, brio, feed = market.log_on("ALBA", "BRIO", "NOVAFEED")
    feed.send("AH", f"644=QUOTES|146=1|55={ILLIQUID}|263=1")
    watch(feed, ILLIQUID)
    request_quote(alba, "BRIO", quantity=100_000, symbol=ILLIQUID, more="232=1|233=TEXT|234=DEFER")
    quote(brio, brio.expect("35=R|234=DEFER"), 101)
    assert "150=F" in respond(alba, alba.expect("35=S")[117], symbol=ILLIQUID)
    assert not feed.drain()
