from tests.gateway.certify.candidate import Certify
from tests.interop.engine import Initiator


def test_quickfix_is_certified(tmp_path):
    with (
        Certify(tmp_path / "report.md", "--timeout", "20") as certify,
        Initiator(tmp_path, certify.port, "FIX.4.4", "ours", ["NOVA"], heartbeat=3) as initiator,
    ):
        assert certify.follow(initiator.members["NOVA"]) == 0, "".join(certify.lines)
    assert "PASS: 15 passed" in (tmp_path / "report.md").read_text()
