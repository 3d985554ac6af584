from tests.support.member import cross


def test_members_on_different_versions_trade_with_each_other(venue):
    fill = cross(*venue.log_on("ALBA", "DUNA"), 5000, 100.25)
    assert "8=FIXT.1.1|39=2|32=5000|31=100.25|30=SEND|75=20261221|64=20261223|381=5012.5" in fill
