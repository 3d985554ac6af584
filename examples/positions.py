"""Ask the clearing house for the firm's positions. It needs `lonja demo --market meff`."""

from datetime import datetime
from zoneinfo import ZoneInfo

import quickfix as fix
from session import connect, entries, get, new_id, party

with connect(__doc__) as member:
    request_id, today = new_id(), datetime.now(ZoneInfo("Europe/Madrid"))
    member.send(
        fix.MsgType_RequestForPositions,
        fix.PosReqID(request_id),
        fix.PosReqType(fix.PosReqType_POSITIONS),
        party("NOVA", fix.PartyRole_EXECUTING_FIRM),
        fix.Account("00001"),
        fix.AccountType(fix.AccountType_HOUSE_TRADER),
        fix.ClearingBusinessDate(f"{today:%Y%m%d}"),
        fix.TransactTime(),
    )
    answer = member.expect(fix.MsgType_RequestForPositionsAck, fix.PosReqID(request_id))
    for _ in range(int(get(answer, 727) or 0)):
        report = member.expect(fix.MsgType_PositionReport, fix.PosReqID(request_id))
        final = next(each for each in entries(report, 702) if get(each, 703) == "FIN")
        print(f"{get(report, 55)}: {get(final, 704)} long, {get(final, 705)} short, last settled at {get(report, 730)}")
