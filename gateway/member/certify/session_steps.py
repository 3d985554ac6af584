"""The checklist's steps for the session layer."""

from time import monotonic
from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.member.certify.bench import Bench
from gateway.member.certify.tap import Passage
from gateway.member.certify.verdict import Failure, fits

_GRACE_SECONDS: Final = 2  # engines' timers tick once a second, which is much of a short interval


async def log_on(bench: Bench) -> None:
    session, venue = bench.stage.session, bench.stage.config.comp_id
    bench.tell(f"Log on as {session.comp_id} to {venue}, with {session.version} and the user name {session.username}.")
    await _logon(bench)


async def heartbeat(bench: Bench) -> None:
    connection = bench.session.connection
    if connection is None or not (interval := connection.heartbeats.interval):
        raise Failure("HeartBtInt (108) is 0, so neither side would notice a dead line")
    connection.heartbeats.heard(monotonic() + _GRACE_SECONDS)
    bench.tell(f"Send nothing by hand: the engine's own Heartbeat is due within {interval} s.")

    def breaks_the_silence(passage: Passage) -> bool:
        if passage.from_member:
            return fits(passage.message, MsgType.HEARTBEAT, {Tag.TEST_REQ_ID: ""})
        return passage.message.type == MsgType.TEST_REQUEST

    if not (await bench.until("a Heartbeat", breaks_the_silence, 2 * interval + _GRACE_SECONDS)).from_member:
        raise Failure(f"the engine was silent for longer than its HeartBtInt of {interval} s")


async def answer_test_request(bench: Bench) -> None:
    bench.tell("The venue sends a TestRequest, which the engine must answer.")
    await bench.round_trip()


async def ask_for_resend(bench: Bench) -> None:
    bench.tell("A News message from the venue will be lost. The engine must ask for it again.")
    bench.tap.lose_next = lambda passage: not passage.from_member and passage.message.type == MsgType.NEWS
    await bench.operations.send_news("Certification", "This message was lost, and then resent.")
    lost = (await bench.until("the News", lambda passage: passage.lost)).message.number
    await bench.send_test_request()  # its number shows the gap
    request = await bench.from_member(f"a ResendRequest for message {lost}", MsgType.RESEND_REQUEST)
    await bench.to_member(
        f"a request that includes message {lost}: it asked from {request.get(Tag.BEGIN_SEQ_NO)}",
        MsgType.NEWS,
        {Tag.MSG_SEQ_NUM: str(lost)},
    )


async def resend(bench: Bench) -> None:
    bench.tell(f"Send an order for {bench.stage.symbol}. It will be lost, and the engine must resend or gap-fill it.")
    bench.tap.lose_next = lambda passage: passage.from_member and passage.message.type == MsgType.NEW_ORDER_SINGLE
    lost = (await bench.until("a NewOrderSingle", lambda passage: passage.lost)).message.number
    await bench.send_test_request()  # its answer shows the gap
    await bench.to_member("the venue's ResendRequest", MsgType.RESEND_REQUEST)
    what = f"message {lost} again, or a gap fill"
    again = (await bench.until(what, lambda passage: passage.from_member and _replaces(passage.message, lost))).message
    if again.type == MsgType.SEQUENCE_RESET and again.get(Tag.GAP_FILL_FLAG) != "Y":
        raise Failure("a ResendRequest was answered with a SequenceReset that lacks GapFillFlag (123=Y)")
    if again.get(Tag.POSS_DUP_FLAG) != "Y":
        raise Failure(f"message {lost} was sent again without PossDupFlag (43=Y)")


async def reconnect(bench: Bench) -> None:
    bench.tell("Log out. Then log on again without resetting sequence numbers, and recover what was sent meanwhile.")
    bench.may_be_away = True
    await bench.from_member("a Logout", MsgType.LOGOUT)
    await bench.to_member("the venue's Logout", MsgType.LOGOUT)
    await bench.operations.send_news("Certification", "This message was sent after the Logout.")
    if (await _logon(bench)).get(Tag.RESET_SEQ_NUM_FLAG) == "Y":
        raise Failure("the Logon reset the sequence numbers (141=Y), which discards the reports that wait for it")
    await bench.to_member("a ResendRequest for what was sent meanwhile", MsgType.NEWS)


async def _logon(bench: Bench) -> Message:
    """A Logon that fails may be tried again until the time is up."""
    bench.may_be_away, before = True, bench.session.last_failure_at
    try:
        logon = await bench.to_member("a Logon", MsgType.LOGON)
    except Failure as failure:
        senders = {passage.message.get(Tag.SENDER_COMP_ID) for passage in bench.tap.passages if passage.from_member}
        if bench.session.last_failure_at != before:
            raise Failure(f"{failure}; the last one failed: {bench.session.last_failure}") from None
        if strangers := senders - {bench.session.comp_id}:
            raise Failure(f"{failure}; SenderCompID (49) was {min(strangers)}, not {bench.session.comp_id}") from None
        raise
    bench.may_be_away = False
    return logon


def _replaces(message: Message, number: int) -> bool:
    return message.number == number or message.type == MsgType.SEQUENCE_RESET
