"""Net cash is owed until its payment is recorded, by hand or from a file."""

import io
from datetime import date

import pytest
from xlsxwriter import Workbook

from tests.gateway.console.support import act, clock, enter_price, get, metric, pick, refusal, rows, send_bytes
from tests.support.member import cross

SAMPLE = "meff"
FUTURE = "FIBXF7"


@pytest.fixture
def owed(venue):
    """For Monday, ALBA pays 10 x 10 x 25 euros and BRIO receives them, by 10:00 on Tuesday."""
    cross(*venue.log_on("ALBA", "BRIO"), 10, 12000, FUTURE)
    enter_price(venue, FUTURE, "settlement", 12025)
    clock(venue, "2026-12-22T09:00")
    return venue


@pytest.fixture
def owed_twice(owed):
    """For Tuesday, another 1,000 go the same way."""
    enter_price(owed, FUTURE, "settlement", 12035)
    clock(owed, "2026-12-23T11:00")
    return owed


def record(venue, member, **entry):
    return act(venue, "net-cash", payments=[{"member": member, **entry}])


def states(venue, query=""):
    return [(row["member"], row["left"], row["state"]) for row in rows(venue, f"/api/net-cash?{query}")]


def cash_alerts(venue):
    return [(each["level"], each["text"]) for each in get(venue, "/api/status")["alerts"] if "net cash" in each["text"]]


def preview(venue, content):
    status, _, reply = send_bytes(venue, "POST", "/api/net-cash/import/preview", as_bytes(content))
    return reply["rows"] if status == 200 else reply["error"]


def imported(venue, content):
    return send_bytes(venue, "POST", "/api/net-cash/import?reason=bank", as_bytes(content))[2]


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def test_it_is_paid_in_parts_and_a_mistake_is_undone(owed):
    assert states(owed) == [("ALBA", "-2500.00", "due"), ("BRIO", "2500.00", "due")]
    record(owed, "ALBA", amount="1000.50", reference="T1")
    assert rows(owed, "/api/audit")[0]["details"] == {"payments": "ALBA paid 1000.50 (T1)"}
    alba = pick(rows(owed, "/api/net-cash"), member="ALBA")
    assert (alba["paid"], alba["left"], alba["references"]) == ("-1000.50", "-1499.50", ["T1"])
    members = rows(owed, "/api/clearing-members")
    assert [pick(members, code=code)["cash_owed"] for code in ("ALBA", "BRIO")] == ["1499.50", "0.00"]
    record(owed, "ALBA")
    assert states(owed) == [("BRIO", "2500.00", "due"), ("ALBA", "0.00", "paid")]
    assert states(owed, "open=true") == states(owed, "member=brio") == [("BRIO", "2500.00", "due")]
    record(owed, "ALBA", day="2026-12-21", outcome="unpaid")
    assert states(owed, "member=ALBA") == [("ALBA", "-2500.00", "due")]
    failure = [{"member": "ALBA", "outcome": "failed", "amount": 5}]
    assert "only what is paid has an amount" in refusal(owed, "/api/net-cash", payments=failure, reason="x")[1]


def test_what_is_overdue_or_has_failed_is_an_alert_and_critical_if_the_member_owes(owed):
    assert cash_alerts(owed) == []
    clock(owed, "2026-12-22T10:30")
    assert cash_alerts(owed) == [
        ("critical", "ALBA owes 2500.00 euros of net cash that is overdue"),
        ("warning", "The clearing house's payment of net cash is overdue to BRIO"),
    ]
    assert [metric(owed, f'overdue_payments{{payer="{payer}"}}') for payer in ("member", "house")] == [1, 1]
    record(owed, "BRIO")
    record(owed, "ALBA", outcome="failed")
    ((level, text),) = cash_alerts(owed)
    assert (level, "ALBA has failed to pay 2500.00" in text, metric(owed, "failed_payments")) == ("critical", True, 1)
    assert rows(owed, "/api/net-cash")[0]["default_at"].startswith("2026-12-23T10:30")
    record(owed, "ALBA")
    assert (cash_alerts(owed), metric(owed, "failed_payments")) == ([], 0)


def workbook():
    with Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Payments of the morning"])
        for n, row in enumerate([["Firm", "Net amount (€)", "Value date"], ["ALBA", -2500], ["BRIO", 2500]], 2):
            sheet.write_row(n, 0, row)
        for n in (3, 4):
            sheet.write_datetime(n, 2, date(2026, 12, 22), book.add_format({"num_format": "dd/mm/yyyy"}))
    return file.getvalue()


def test_ordinary_files_are_read_alike(owed):
    for content in [
        "member,amount\nALBA,2500\nBRIO,2500\n",
        "Clearing member,Net cash,Statement day\nalba,-2500.00,2026-12-21\nbrio,2500.00,2026-12-21\n",
        "member,amount,date\nALBA,2500,2026-12-21\nBRIO,-2500,2026-12-22\n",
        'Member,Amount (EUR),Value Date,Status\nALBA,"(2,500.00)",12/22/2026,Settled\nBRIO,"€2,500.00",12/22/2026,OK\n',
        "Miembro;Importe;Fecha valor;Estado\nALBA;2.500,00- €;22/12/2026;Pagado\nBRIO;2.500,00 EUR;22/12/2026;pagado\n",
        "Counterparty,Debit,Credit\nBanco Alba (fictional),,2500\nBrío Valores (fictional),2500,\n",
        "member,status\nALBA,paid\nBRIO,paid\n",
        workbook(),
    ]:
        read = [(row["member"], row["day"], row["left"], row["state"]) for row in preview(owed, content)]
        assert read == [(member, "2026-12-21", "0.00", "ready") for member in ("ALBA", "BRIO")], content


def test_the_venues_own_report_is_read_without_its_lines_of_nothing(owed):
    report = owed.http("GET", "/api/reports/net-cash?date=2026-12-21")[1]
    assert {row["state"] for row in preview(owed, report)} == {"skipped"}  # as it comes, it says that nothing is paid
    report = report.replace(b'"due"', b'"paid"')
    assert {row["member"] for row in preview(owed, report) if row["state"] != "skipped"} == {"ALBA", "BRIO"}
    assert "'margin_call' is not a known column" in imported(owed, report)["warning"]
    assert states(owed, "open=true") == []


def test_a_file_that_is_imported_again_records_only_what_is_new(owed):
    content = "member,amount,status\nALBA,500,paid\nALBA,500,paid\nBRIO,2500,pending\n"
    assert imported(owed, content) == {"warning": None}
    assert [row["state"] for row in preview(owed, content)] == ["recorded before", "recorded before", "skipped"]
    assert imported(owed, content) == {"warning": "nothing was recorded: the file has no new payment"}
    assert states(owed) == [("ALBA", "-1500.00", "due"), ("BRIO", "2500.00", "due")]
    longer = content.replace("pending", "paid") + "ALBA,1500,paid\n"
    imported(owed, longer)
    assert (states(owed, "open=true"), {row["state"] for row in preview(owed, longer)}) == ([], {"recorded before"})


def test_a_late_payment_is_known_by_its_amount_and_never_guessed(owed_twice):
    late = "member,amount,value date\nALBA,2500,2026-12-23\nBRIO,400,2026-12-23\n"
    assert [row["day"] for row in preview(owed_twice, late)] == ["2026-12-21", "2026-12-22"]
    imported(owed_twice, late)
    assert {row["state"] for row in preview(owed_twice, late)} == {"recorded before"}
    assert "2026-12-21 or 2026-12-22" in preview(owed_twice, "member,amount\nBRIO,300\n")[0]["errors"][0]


def test_a_failure_in_a_file_suspends_its_member(owed):
    clock(owed, "2026-12-22T10:30")
    imported(owed, "member,amount,status\nALBA,2500,Returned\n")
    assert pick(rows(owed, "/api/clearing-members"), code="ALBA")["state"] == "suspended"


def test_each_problem_names_its_row_and_cause_and_nothing_is_recorded(owed):
    lines = {
        "VELO,5,,": "'VELO' is not a member",
        "CIMA,5,,": "CIMA has no net cash to settle",
        "ALBA,-2501,,": "2400.00 euros of the net cash of ALBA for 2026-12-21 are left to pay",
        "ALBA,,,": "column amount: is empty",
        "ALBA,1.005,,": "more than 2 decimals",
        "ALBA,-5,USD,": "column currency: 'USD' is not one of EUR",
        "ALBA,-100,,T1": "recorded already, by an earlier row",
        "BRIO,-5,,": "BRIO is to receive",
    }
    content = "member,amount,currency,reference\nALBA,-100,EUR,T1\n" + "\n".join(lines)
    heading, *told = imported(owed, content)["error"].splitlines()
    assert heading == "no payment was recorded:"
    for row, (line, wanted) in enumerate(zip(told, lines.values(), strict=True), 3):
        assert line.startswith(f"row {row}, ") and wanted in line
    assert [row["state"] for row in preview(owed, content)] == ["ready"] + ["error"] * len(lines)
    assert states(owed, "member=ALBA") == [("ALBA", "-2500.00", "due")]
    assert preview(owed, "member,amount,status\nALBA,,paid\n")[0]["state"] == "error"
    assert "amount is missing from the header" in preview(owed, "member,suma\nALBA,5\n")
    assert "member is missing from the header" in preview(owed, "who,amount\nALBA,5\n")
