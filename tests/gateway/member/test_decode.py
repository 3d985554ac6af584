import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.fix.explain import explain
from gateway.member.log_scanner import LONGEST_MESSAGE, scan
from tests.gateway.member.tools import lonja, read_until, spawn
from tests.support.member import encode

HEADER = "49=NOVA|56=LONJA|34=1|52=20261221-09:00:00"
LOGON = encode("FIX.4.4", f"35=A|{HEADER}|98=0|108=30|553=nova|554=hunter2")
ORDER = encode("FIXT.1.1", f"35=D|{HEADER}|11=a|453=1|448=ALBA|452=1|802=1|523=desk|55=OB36|54=1|58=Tres Ríos")
MISTYPED = encode("FIX.4.4 ", f"35=0|{HEADER}")
BRIEF = (
    "20261221-09:00:00 NOVA -> LONJA #1 Logon (A)  EncryptMethod=0 (none)  HeartBtInt=30  Username=nova  Password=***\n"
    "20261221-09:00:00 NOVA -> LONJA #1 NewOrderSingle (D)  ClOrdID=a  NoPartyIDs=1  PartyID=ALBA  "
    "PartyRole=1 (executing firm)  NoPartySubIDs=1  PartySubID=desk  Symbol=OB36  Side=1 (buy)  Text=Tres Ríos\n"
)


@pytest.fixture
def decode(tmp_path):
    def run(data, *options):
        (tmp_path / "log").write_bytes(data)
        return lonja("decode", tmp_path / "log", *options)[1]

    return run


def found(*chunks):
    return [message for batch in scan(chunks) for message in batch]


@pytest.mark.parametrize("delimiter", ["\x01", "|", " | ", "^A", r"\001", r"\x01", r"\u0001", "<SOH>", ";", "␁"])
@pytest.mark.parametrize("layout", ["{}{}", "{}\r\n{}", "09:00 in: {}\nconnected\n\n09:01 ({})\n", "{} {}\r"])
def test_any_delimiter_and_layout(decode, delimiter, layout):
    log = layout.format(LOGON.decode("latin-1"), ORDER.decode("latin-1")).replace("\x01", delimiter)
    assert decode(log.encode(), "--brief") == BRIEF


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "latin-1"])
def test_any_encoding(decode, encoding):
    assert decode((LOGON + b"\n" + ORDER).decode("latin-1").encode(encoding), "--brief") == BRIEF


def test_groups_are_indented_and_the_prefix_is_kept(decode):
    output = decode(b"09:00:01 OUT : " + ORDER)
    assert "NewOrderSingle (D)  [09:00:01 OUT]\n" in output
    assert "   448    PartyID " in output
    assert "   523      PartySubID " in output
    assert "    55  Symbol " in output


def test_flaws_are_noted():
    changed, cut, whole = found(ORDER.replace(b"OB36", b"OB37") + ORDER[:50] + b"\nrestarting\n" + LOGON)
    assert changed.flaw == f"CheckSum should be {(int(ORDER[-4:-1]) + 1) % 256:03}"
    assert (cut.raw, cut.flaw) == (ORDER[:50] + b"\x01", "cut short: no CheckSum")
    assert whole.flaw == ""


@pytest.mark.parametrize("delimiter", ["\x01", "|", " | ", "^A"])
@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *[(typed, "FIX.4.4") for typed in ("FIX4.4", "FIX.44", "fix.4.4", "FIX 4,4", "FXI.4.4", "4.4", "FIX.4.4 ")],
        *[(typed, "FIXT.1.1") for typed in ("FIXT1.1", "FIX.1.1", "FIX.5.0SP2", "FIXT.5.0")],
        *[(typed, "FIX.4.4 or FIXT.1.1") for typed in ("FIX", "FIX.4.7", "\x1b[m")],
    ],
)
def test_a_mistyped_begin_string_is_shown_with_the_right_one(decode, typed, meant, delimiter):
    log = b"qty 38=5 " + encode(typed, f"35=A|{HEADER}|98=0|108=30|553=nova|554=hunter2") + ORDER
    logon, order = decode(log.replace(b"\x01", delimiter.encode()), "--brief").splitlines()
    assert logon.endswith(f"HeartBtInt=30  Username=nova  Password=***  ! BeginString {typed!r} should be {meant}")
    assert order == BRIEF.splitlines()[1]


def test_a_mistyped_begin_string_needs_no_body_length(decode):
    assert "BeginString 'FIX4.4' should be FIX.4.4, cut short" in decode(b"8=FIX4.4|35=A|108=30")


def test_control_characters_are_escaped(decode):
    output = decode(b"\x1b[31m " + encode("FIX.4.4", "35=B|49=\x07|148=a\x1b[2J\nb\x9b"))
    assert r"a\x1b[2J\nb\x9b" in output
    assert output.replace("\n", "").isprintable()


@pytest.mark.parametrize(
    "log",
    [
        b"8=FIX.4.4|9=5|35=A|554=hun|ter2|10=000|",
        b"8=FIX.4.4|9=5|35=A|553=nova 554=hunter2|10=000|",
        b"8=FIX.4.4|9=5|35=A|95=9|96=x|1=hunter2|10=000|".replace(b"95=9", b"95=11"),
        b"553=nova|554=hunter2|10=000|" + LOGON,
        b"8=FIX.4.4|9=5|35=BE|925=hunter2",
    ],
)
def test_no_password_is_shown(decode, log):
    output = decode(log)
    assert "***" in output
    assert "ter2" not in output


def test_a_message_inside_a_data_field_is_data():
    body = b"35=n\x01212=%d\x01213=%s\x01" % (len(ORDER), ORDER)
    head = b"8=FIX.4.4\x019=%d\x01" % len(body)
    outer = head + body + b"10=%03d\x01" % (sum(head + body) % 256)
    assert [(message.raw, message.flaw) for message in found(outer)] == [(outer, "")]
    assert found(*(outer[n : n + 1] for n in range(len(outer)))) == found(outer)
    assert [field.tag for field in explain(outer).fields] == [8, 9, 35, 212, 213, 10]


@given(
    st.lists(st.sampled_from([LOGON, ORDER, ORDER[:60], MISTYPED, b"\n", b"noise ", LOGON.replace(b"\x01", b"^A")])),
    st.data(),
)
def test_chunks_make_no_difference(pieces, data):
    log, size = b"".join(pieces), data.draw(st.integers(1, 90))
    assert found(*(log[n : n + size] for n in range(0, len(log), size))) == found(log)


def test_an_endless_message_is_cut():
    batches = scan([b"8=FIX.4.4|9=5|58=", *[b"x" * 65536] * 20, LOGON])
    cut, whole = (message for batch in batches for message in batch)
    assert len(cut.raw) == LONGEST_MESSAGE + 1
    assert whole.raw == LOGON


@given(st.lists(st.sampled_from([b"\x01", b"=", b"35=", b"D", b"453=", b"95=", b"96=", b"7", b"\xb2", b"8=FIXT.1.1"])))
def test_explain_takes_any_wreck(pieces):
    raw = b"".join(pieces)
    assert bool(explain(raw).fields) == bool(raw)


def test_other_versions_and_unknown_tags():
    message = explain(encode("FIX.4.2", "35=8|150=0|9999=x|1003=7"))
    assert message.name == "ExecutionReport"
    assert message.fields[3:6] == [
        (0, 150, "ExecType", "0", "new"),
        (0, 9999, "", "x", ""),
        (0, 1003, "TradeID", "7", ""),
    ]


def test_a_bad_file_is_named_and_the_others_are_read(tmp_path):
    (tmp_path / "good").write_bytes(LOGON)
    (tmp_path / "empty").touch()
    code, output = lonja("decode", tmp_path / "missing", tmp_path / "empty", tmp_path / "good")
    assert code == 1
    assert all(text in output for text in ("missing: No such file", "empty holds no FIX message", "Logon (A)"))


def test_it_streams_and_is_quiet_when_its_reader_leaves():
    with spawn("decode", "--brief") as process:
        print(LOGON.decode(), file=process.stdin, flush=True)
        read_until(process, "Logon")
        process.stdout.close()
        print(LOGON.decode(), file=process.stdin, flush=True)
        assert (process.wait(20), process.stderr.read()) == (0, "")
