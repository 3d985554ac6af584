"""The standard fields that a member may send, and that the venue need not read, since they cannot change a deal.

A field that is neither here nor read by its message's workflow is refused. Each list is by the reason for it.
"""

from typing import Final


def _names(*by_reason: str) -> frozenset[str]:
    return frozenset(name for names in by_reason for name in names.split())


FIELDS: Final = _names(
    # About the message's journey, and not its content.
    """ApplExtID CstmApplVerID LastMsgSeqNumProcessed NoHops SignatureLength Signature
    ApplID ApplSeqNum ApplLastSeqNum ApplResendFlag""",
    # Words for people. The few workflows that pass a text on read it.
    """Text EncodedTextLen EncodedText MessageEncoding EncodedHeadlineLen EncodedHeadline NoLinesOfText Urgency URLLink
    AllocText EncodedAllocTextLen EncodedAllocText""",
    # When the sender made the message. The venue's own clock decides, except in a trade report.
    "TransactTime OrigTime OrigOrdModTime TradeOriginationDate NoTrdRegTimestamps NoSideTrdRegTS TransBkdTime",
    # How it was handled before it came. Here all is automatic.
    """HandlInst QuoteRequestType ManualOrderIndicator CustDirectedOrder SolicitedFlag CustOrderHandlingInst
    OrderHandlingInstSource OrderOrigination AlgorithmicTradeIndicator""",
    # What the sender says of its capacity. The account decides it.
    """OrderCapacity OrderRestrictions CustOrderCapacity LastCapacity TradingCapacity NoOrderAttributes
    PartyRoleQualifier AccountType AcctIDSource AllocAcctIDSource""",
    # The sender's view of the market.
    "PrevClosePx MidPx MidYield MktBidPx MktOfferPx IOIQltyInd IOINaturalFlag",
    # The venue acknowledges every quote, deletes every level by name, and says in each report which day it is about.
    "QuoteResponseLevel MDImplicitDelete SettlSessID",
    # Each entry of a MassQuote stands alone, and there is one allocation at most.
    "TotNoQuoteEntries LastFragment PreallocMethod",
    # The sender's own labels for the message.
    """ComplianceID ComplianceText EncodedComplianceTextLen EncodedComplianceText OrderRequestID QuoteMsgID
    NewsID""",
)

# The sender's own references to an order or a trade. In a request about many of those they would be filters.
REFERENCES: Final = _names(
    """ClOrdID SecondaryClOrdID ClOrdLinkID ListID SecondaryOrderID SecondaryQuoteID RFQReqID AllocID IndividualAllocID
    SecondaryTradeReportID SecondaryTradeReportRefID SecondaryTradeID FirmTradeID SecondaryFirmTradeID TrdMatchID
    TradeInputSource TradeInputDevice OrderInputDevice"""
)

# They describe an instrument that its symbol or ISIN has named. Without one they would be filters, and are refused.
DESCRIPTIONS: Final = _names(
    """Issuer EncodedIssuerLen EncodedIssuer SecurityDesc EncodedSecurityDescLen EncodedSecurityDesc IssueDate DatedDate
    InterestAccrualDate CouponPaymentDate RedemptionDate CreditRating CountryOfIssue InstrRegistry NoEvents
    MinPriceIncrement"""
)

# Fields that are harmless only with these values, which ask for what the venue does anyway.
VALUES: Final = {
    name: frozenset(values.split())
    for name, values in {
        "BookingType": "0",  # regular
        "BookingUnit": "0",  # each fill by itself
        "CashMargin": "1",  # cash
        "CopyMsgIndicator": "N",
        "DayBookingInst": "0",  # at once
        "ForexReq": "N",
        "GTBookingInst": "0",  # on the day of the trade
        "LocateReqd": "N",
        "MultiLegReportingType": "1",  # one security
        "PositionEffect": "O D",  # opening, or the account's default
        "PriorSpreadIndicator": "N",
        "PrivateQuote": "Y",  # a request goes to its destinations
        "ProcessCode": "0",  # regular
        "RespondentType": "2",  # the named firms
        "ResponseTransportType": "0",  # in this session
        "Scope": "1",  # this market's own data
        "TradSesMethod": "1",  # electronic
        "TradeHandlingInstr": "0 1 2",  # the parties to the report decide which it is
        "YieldType": "MATURITY",
        "PartySubIDType": "1 2 3 4 5 6 7 8 9 21 24 25",  # names and addresses, and no settlement details
    }.items()
}

# PartyRole (452): the people, desks and systems behind a message, and the firms that passed it on.
SENDERS: Final = frozenset({"7", "11", "12", "13", "16", "26", "36", "44", "53", "54", "55", "58", "59", "76", "122"})
CLIENTS: Final = frozenset({"3", "5"})  # in a request about many orders or trades, these would be filters
