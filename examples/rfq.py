"""Ask two members for a quote, and accept the first that comes."""

import quickfix as fix
from session import connect, entry, get, new_id, party

with connect(__doc__) as member:
    request_id = new_id()
    destinations = [party(firm, fix.PartyRole_CONTRA_FIRM) for firm in ("ALBA", "BRIO")]
    terms = [fix.Symbol("OB36"), fix.Side(fix.Side_BUY), fix.OrderQty(1_000_000)]
    member.send(fix.MsgType_QuoteRequest, fix.QuoteReqID(request_id), entry(fix.NoRelatedSym(), *terms, *destinations))

    quote = member.expect(fix.MsgType_Quote, fix.QuoteReqID(request_id))
    accept = fix.QuoteRespType(1)  # hit or lift
    member.send(fix.MsgType_QuoteResponse, fix.QuoteRespID(new_id()), fix.QuoteID(get(quote, 117)), accept, *terms)

    fill = member.expect(fix.MsgType_ExecutionReport, fix.ExecType(fix.ExecType_TRADE))
    print(f"Trade {get(fill, 527)}: bought {get(fill, 32)} at {get(fill, 31)}, for {get(fill, 118)} on {get(fill, 64)}")
