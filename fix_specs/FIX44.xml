<!-- What Lonja sends and mainly reads, out of the FIX Protocol. Written by tools/make_fix_specs.py. -->
<fix type="FIX" major="4" minor="4" servicepack="0">
 <header>
  <field name="BeginString" required="Y" />
  <field name="BodyLength" required="Y" />
  <field name="MsgType" required="Y" />
  <field name="SenderCompID" required="Y" />
  <field name="TargetCompID" required="Y" />
  <field name="OnBehalfOfCompID" required="N" />
  <field name="DeliverToCompID" required="N" />
  <field name="MsgSeqNum" required="Y" />
  <field name="SenderSubID" required="N" />
  <field name="SenderLocationID" required="N" />
  <field name="TargetSubID" required="N" />
  <field name="TargetLocationID" required="N" />
  <field name="OnBehalfOfSubID" required="N" />
  <field name="OnBehalfOfLocationID" required="N" />
  <field name="DeliverToSubID" required="N" />
  <field name="DeliverToLocationID" required="N" />
  <field name="PossDupFlag" required="N" />
  <field name="PossResend" required="N" />
  <field name="SendingTime" required="Y" />
  <field name="OrigSendingTime" required="N" />
 </header>
 <messages>
  <message name="Heartbeat" msgtype="0" msgcat="admin">
   <field name="TestReqID" required="N" />
  </message>
  <message name="TestRequest" msgtype="1" msgcat="admin">
   <field name="TestReqID" required="Y" />
  </message>
  <message name="ResendRequest" msgtype="2" msgcat="admin">
   <field name="BeginSeqNo" required="Y" />
   <field name="EndSeqNo" required="Y" />
  </message>
  <message name="Reject" msgtype="3" msgcat="admin">
   <field name="RefSeqNum" required="Y" />
   <field name="RefTagID" required="N" />
   <field name="RefMsgType" required="N" />
   <field name="SessionRejectReason" required="N" />
   <field name="Text" required="N" />
  </message>
  <message name="SequenceReset" msgtype="4" msgcat="admin">
   <field name="GapFillFlag" required="N" />
   <field name="NewSeqNo" required="Y" />
  </message>
  <message name="Logout" msgtype="5" msgcat="admin">
   <field name="Text" required="N" />
  </message>
  <message name="Logon" msgtype="A" msgcat="admin">
   <field name="EncryptMethod" required="Y" />
   <field name="HeartBtInt" required="Y" />
   <field name="ResetSeqNumFlag" required="N" />
   <field name="NextExpectedMsgSeqNum" required="N" />
   <field name="Username" required="N" />
   <field name="Password" required="N" />
   <field name="NewPassword" required="N" />
  </message>
  <message name="BusinessMessageReject" msgtype="j" msgcat="app">
   <field name="RefSeqNum" required="N" />
   <field name="RefMsgType" required="Y" />
   <field name="BusinessRejectRefID" required="N" />
   <field name="BusinessRejectReason" required="Y" />
   <field name="Text" required="N" />
  </message>
  <message name="News" msgtype="B" msgcat="app">
   <field name="Headline" required="Y" />
   <group name="NoLinesOfText" required="Y">
    <field name="Text" required="Y" />
   </group>
  </message>
  <message name="UserRequest" msgtype="BE" msgcat="app">
   <field name="UserRequestID" required="Y" />
   <field name="UserRequestType" required="Y" />
   <field name="Username" required="Y" />
   <field name="Password" required="N" />
   <field name="NewPassword" required="N" />
  </message>
  <message name="UserResponse" msgtype="BF" msgcat="app">
   <field name="UserRequestID" required="Y" />
   <field name="Username" required="Y" />
   <field name="UserStatus" required="N" />
   <field name="UserStatusText" required="N" />
  </message>
  <message name="NewOrderSingle" msgtype="D" msgcat="app">
   <field name="ClOrdID" required="Y" />
   <field name="SecondaryClOrdID" required="N" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
   </group>
   <field name="Account" required="N" />
   <group name="NoAllocs" required="N">
    <field name="AllocAccount" required="N" />
    <field name="AllocQty" required="N" />
   </group>
   <field name="SettlType" required="N" />
   <field name="SettlDate" required="N" />
   <field name="ExecInst" required="N" />
   <field name="MinQty" required="N" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="Side" required="Y" />
   <field name="TransactTime" required="Y" />
   <field name="OrderQty" required="N" />
   <field name="OrdType" required="Y" />
   <field name="PriceType" required="N" />
   <field name="Price" required="N" />
   <field name="Currency" required="N" />
   <field name="TimeInForce" required="N" />
   <field name="ExpireDate" required="N" />
   <field name="ExpireTime" required="N" />
  </message>
  <message name="OrderCancelReplaceRequest" msgtype="G" msgcat="app">
   <field name="OrderID" required="N" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
   </group>
   <field name="OrigClOrdID" required="Y" />
   <field name="ClOrdID" required="Y" />
   <field name="SecondaryClOrdID" required="N" />
   <field name="Account" required="N" />
   <group name="NoAllocs" required="N">
    <field name="AllocAccount" required="N" />
    <field name="AllocQty" required="N" />
   </group>
   <field name="SettlType" required="N" />
   <field name="SettlDate" required="N" />
   <field name="ExecInst" required="N" />
   <field name="MinQty" required="N" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="Side" required="Y" />
   <field name="TransactTime" required="Y" />
   <field name="OrderQty" required="N" />
   <field name="OrdType" required="Y" />
   <field name="PriceType" required="N" />
   <field name="Price" required="N" />
   <field name="Currency" required="N" />
   <field name="TimeInForce" required="N" />
   <field name="ExpireDate" required="N" />
   <field name="ExpireTime" required="N" />
  </message>
  <message name="OrderCancelRequest" msgtype="F" msgcat="app">
   <field name="OrigClOrdID" required="Y" />
   <field name="OrderID" required="N" />
   <field name="ClOrdID" required="Y" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="Side" required="Y" />
   <field name="TransactTime" required="Y" />
  </message>
  <message name="OrderStatusRequest" msgtype="H" msgcat="app">
   <field name="OrderID" required="N" />
   <field name="ClOrdID" required="Y" />
   <field name="OrdStatusReqID" required="N" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="Side" required="Y" />
  </message>
  <message name="OrderMassCancelRequest" msgtype="q" msgcat="app">
   <field name="ClOrdID" required="Y" />
   <field name="MassCancelRequestType" required="Y" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="SecurityExchange" required="N" />
   <field name="Side" required="N" />
   <field name="TransactTime" required="Y" />
  </message>
  <message name="OrderMassStatusRequest" msgtype="AF" msgcat="app">
   <field name="MassStatusReqID" required="Y" />
   <field name="MassStatusReqType" required="Y" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
   </group>
   <field name="Account" required="N" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="SecurityExchange" required="N" />
   <field name="Side" required="N" />
  </message>
  <message name="ExecutionReport" msgtype="8" msgcat="app">
   <field name="OrderID" required="Y" />
   <field name="SecondaryOrderID" required="N" />
   <field name="SecondaryClOrdID" required="N" />
   <field name="SecondaryExecID" required="N" />
   <field name="ClOrdID" required="N" />
   <field name="OrigClOrdID" required="N" />
   <field name="QuoteRespID" required="N" />
   <field name="OrdStatusReqID" required="N" />
   <field name="MassStatusReqID" required="N" />
   <field name="TotNumReports" required="N" />
   <field name="LastRptRequested" required="N" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
    <group name="NoPartySubIDs" required="N">
     <field name="PartySubID" required="N" />
     <field name="PartySubIDType" required="N" />
    </group>
   </group>
   <field name="ExecID" required="Y" />
   <field name="ExecRefID" required="N" />
   <field name="ExecType" required="Y" />
   <field name="OrdStatus" required="Y" />
   <field name="OrdRejReason" required="N" />
   <field name="Account" required="N" />
   <field name="SettlDate" required="N" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="Side" required="Y" />
   <field name="OrderQty" required="N" />
   <field name="OrdType" required="N" />
   <field name="PriceType" required="N" />
   <field name="Price" required="N" />
   <field name="TimeInForce" required="N" />
   <field name="ExpireDate" required="N" />
   <field name="ExpireTime" required="N" />
   <field name="ExecInst" required="N" />
   <field name="LastQty" required="N" />
   <field name="LastPx" required="N" />
   <field name="LastParPx" required="N" />
   <field name="LastMkt" required="N" />
   <field name="LeavesQty" required="Y" />
   <field name="CumQty" required="Y" />
   <field name="AvgPx" required="Y" />
   <field name="TradeDate" required="N" />
   <field name="TransactTime" required="N" />
   <field name="Yield" required="N" />
   <field name="GrossTradeAmt" required="N" />
   <field name="AccruedInterestAmt" required="N" />
   <field name="NetMoney" required="N" />
   <field name="MinQty" required="N" />
   <field name="Text" required="N" />
  </message>
  <message name="OrderCancelReject" msgtype="9" msgcat="app">
   <field name="OrderID" required="Y" />
   <field name="ClOrdID" required="Y" />
   <field name="OrigClOrdID" required="Y" />
   <field name="OrdStatus" required="Y" />
   <field name="TransactTime" required="N" />
   <field name="CxlRejResponseTo" required="Y" />
   <field name="CxlRejReason" required="N" />
   <field name="Text" required="N" />
  </message>
  <message name="OrderMassCancelReport" msgtype="r" msgcat="app">
   <field name="ClOrdID" required="N" />
   <field name="OrderID" required="Y" />
   <field name="MassCancelRequestType" required="Y" />
   <field name="MassCancelResponse" required="Y" />
   <field name="MassCancelRejectReason" required="N" />
   <field name="TotalAffectedOrders" required="N" />
   <field name="Text" required="N" />
  </message>
  <message name="IOI" msgtype="6" msgcat="app">
   <field name="IOIID" required="Y" />
   <field name="IOITransType" required="Y" />
   <field name="IOIRefID" required="N" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="Side" required="Y" />
   <field name="OrderQty" required="N" />
   <field name="IOIQty" required="Y" />
   <field name="Currency" required="N" />
   <field name="PriceType" required="N" />
   <field name="Price" required="N" />
   <field name="Text" required="N" />
   <field name="TransactTime" required="N" />
  </message>
  <message name="QuoteRequest" msgtype="R" msgcat="app">
   <field name="QuoteReqID" required="Y" />
   <group name="NoRelatedSym" required="Y">
    <field name="Symbol" required="N" />
    <field name="SecurityID" required="N" />
    <field name="SecurityIDSource" required="N" />
    <field name="QuoteType" required="N" />
    <field name="Side" required="N" />
    <field name="OrderQty" required="N" />
    <field name="SettlType" required="N" />
    <field name="SettlDate" required="N" />
    <field name="Currency" required="N" />
    <group name="NoStipulations" required="N">
     <field name="StipulationType" required="N" />
     <field name="StipulationValue" required="N" />
    </group>
    <field name="Account" required="N" />
    <field name="ValidUntilTime" required="N" />
    <field name="ExpireTime" required="N" />
    <field name="TransactTime" required="N" />
    <field name="PriceType" required="N" />
    <field name="Price" required="N" />
    <group name="NoPartyIDs" required="N">
     <field name="PartyID" required="N" />
     <field name="PartyIDSource" required="N" />
     <field name="PartyRole" required="N" />
    </group>
   </group>
   <field name="Text" required="N" />
  </message>
  <message name="QuoteRequestReject" msgtype="AG" msgcat="app">
   <field name="QuoteReqID" required="Y" />
   <field name="QuoteRequestRejectReason" required="Y" />
   <group name="NoRelatedSym" required="Y">
    <field name="Symbol" required="N" />
    <field name="SecurityID" required="N" />
    <field name="SecurityIDSource" required="N" />
    <field name="Side" required="N" />
    <field name="OrderQty" required="N" />
    <field name="SettlDate" required="N" />
    <field name="TransactTime" required="N" />
    <field name="PriceType" required="N" />
    <group name="NoPartyIDs" required="N">
     <field name="PartyID" required="N" />
     <field name="PartyIDSource" required="N" />
     <field name="PartyRole" required="N" />
    </group>
   </group>
   <field name="Text" required="N" />
  </message>
  <message name="Quote" msgtype="S" msgcat="app">
   <field name="QuoteReqID" required="N" />
   <field name="QuoteID" required="Y" />
   <field name="QuoteType" required="N" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
   </group>
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="Side" required="N" />
   <field name="OrderQty" required="N" />
   <field name="SettlType" required="N" />
   <field name="SettlDate" required="N" />
   <field name="Currency" required="N" />
   <field name="Account" required="N" />
   <field name="BidPx" required="N" />
   <field name="OfferPx" required="N" />
   <field name="BidSize" required="N" />
   <field name="OfferSize" required="N" />
   <field name="ValidUntilTime" required="N" />
   <field name="TransactTime" required="N" />
   <field name="PriceType" required="N" />
   <field name="Text" required="N" />
  </message>
  <message name="QuoteResponse" msgtype="AJ" msgcat="app">
   <field name="QuoteRespID" required="Y" />
   <field name="QuoteID" required="N" />
   <field name="QuoteRespType" required="Y" />
   <field name="ClOrdID" required="N" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="OrderQty" required="N" />
   <field name="SettlType" required="N" />
   <field name="SettlDate" required="N" />
   <field name="Currency" required="N" />
   <field name="Account" required="N" />
   <field name="BidPx" required="N" />
   <field name="OfferPx" required="N" />
   <field name="BidSize" required="N" />
   <field name="OfferSize" required="N" />
   <field name="Price" required="N" />
   <field name="PriceType" required="N" />
  </message>
  <message name="QuoteCancel" msgtype="Z" msgcat="app">
   <field name="QuoteReqID" required="N" />
   <field name="QuoteID" required="Y" />
   <field name="QuoteCancelType" required="Y" />
   <group name="NoQuoteEntries" required="N">
    <field name="Symbol" required="N" />
    <field name="SecurityID" required="N" />
    <field name="SecurityIDSource" required="N" />
   </group>
  </message>
  <message name="QuoteStatusRequest" msgtype="a" msgcat="app">
   <field name="QuoteStatusReqID" required="N" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="SubscriptionRequestType" required="N" />
  </message>
  <message name="QuoteStatusReport" msgtype="AI" msgcat="app">
   <field name="QuoteStatusReqID" required="N" />
   <field name="QuoteReqID" required="N" />
   <field name="QuoteID" required="Y" />
   <field name="QuoteRespID" required="N" />
   <field name="QuoteType" required="N" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
   </group>
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="Side" required="N" />
   <field name="OrderQty" required="N" />
   <field name="SettlDate" required="N" />
   <field name="PriceType" required="N" />
   <field name="BidPx" required="N" />
   <field name="OfferPx" required="N" />
   <field name="BidSize" required="N" />
   <field name="OfferSize" required="N" />
   <field name="ValidUntilTime" required="N" />
   <field name="TransactTime" required="N" />
   <field name="QuoteStatus" required="N" />
   <field name="Text" required="N" />
  </message>
  <message name="MassQuote" msgtype="i" msgcat="app">
   <field name="QuoteID" required="Y" />
   <field name="QuoteType" required="N" />
   <field name="Account" required="N" />
   <field name="DefBidSize" required="N" />
   <field name="DefOfferSize" required="N" />
   <group name="NoQuoteSets" required="Y">
    <field name="QuoteSetID" required="Y" />
    <field name="TotNoQuoteEntries" required="Y" />
    <group name="NoQuoteEntries" required="Y">
     <field name="QuoteEntryID" required="Y" />
     <field name="Symbol" required="N" />
     <field name="SecurityID" required="N" />
     <field name="SecurityIDSource" required="N" />
     <field name="BidPx" required="N" />
     <field name="OfferPx" required="N" />
     <field name="BidSize" required="N" />
     <field name="OfferSize" required="N" />
     <field name="SettlDate" required="N" />
     <field name="Currency" required="N" />
    </group>
   </group>
  </message>
  <message name="MassQuoteAcknowledgement" msgtype="b" msgcat="app">
   <field name="QuoteID" required="N" />
   <field name="QuoteStatus" required="Y" />
   <field name="QuoteRejectReason" required="N" />
   <field name="Text" required="N" />
   <group name="NoQuoteSets" required="N">
    <field name="QuoteSetID" required="N" />
    <group name="NoQuoteEntries" required="N">
     <field name="QuoteEntryID" required="N" />
     <field name="QuoteEntryRejectReason" required="N" />
    </group>
   </group>
  </message>
  <message name="RFQRequest" msgtype="AH" msgcat="app">
   <field name="RFQReqID" required="Y" />
   <group name="NoRelatedSym" required="Y">
    <field name="Symbol" required="N" />
    <field name="SecurityID" required="N" />
    <field name="SecurityIDSource" required="N" />
   </group>
   <field name="SubscriptionRequestType" required="N" />
  </message>
  <message name="TradeCaptureReport" msgtype="AE" msgcat="app">
   <field name="TradeReportID" required="Y" />
   <field name="TradeReportTransType" required="N" />
   <field name="TradeReportType" required="N" />
   <field name="TradeRequestID" required="N" />
   <field name="TrdType" required="N" />
   <field name="TrdSubType" required="N" />
   <field name="SecondaryTrdType" required="N" />
   <field name="ExecType" required="N" />
   <field name="TotNumTradeReports" required="N" />
   <field name="LastRptRequested" required="N" />
   <field name="TradeReportRefID" required="N" />
   <field name="ExecID" required="N" />
   <field name="SecondaryExecID" required="N" />
   <field name="PreviouslyReported" required="Y" />
   <field name="PriceType" required="N" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="StartDate" required="N" />
   <field name="EndDate" required="N" />
   <field name="Yield" required="N" />
   <field name="LastQty" required="Y" />
   <field name="LastPx" required="Y" />
   <field name="LastParPx" required="N" />
   <field name="LastMkt" required="N" />
   <field name="TradeDate" required="Y" />
   <field name="TransactTime" required="Y" />
   <field name="SettlType" required="N" />
   <field name="SettlDate" required="N" />
   <field name="MatchStatus" required="N" />
   <group name="NoSides" required="Y">
    <field name="Side" required="Y" />
    <field name="OrderID" required="Y" />
    <field name="ClOrdID" required="N" />
    <group name="NoPartyIDs" required="N">
     <field name="PartyID" required="N" />
     <field name="PartyIDSource" required="N" />
     <field name="PartyRole" required="N" />
     <group name="NoPartySubIDs" required="N">
      <field name="PartySubID" required="N" />
      <field name="PartySubIDType" required="N" />
     </group>
    </group>
    <field name="Account" required="N" />
    <field name="Currency" required="N" />
    <field name="GrossTradeAmt" required="N" />
    <field name="AccruedInterestAmt" required="N" />
    <field name="StartCash" required="N" />
    <field name="EndCash" required="N" />
    <field name="NetMoney" required="N" />
    <field name="Text" required="N" />
   </group>
   <field name="PublishTrdIndicator" required="N" />
  </message>
  <message name="TradeCaptureReportAck" msgtype="AR" msgcat="app">
   <field name="TradeReportID" required="Y" />
   <field name="TradeReportTransType" required="N" />
   <field name="TradeReportType" required="N" />
   <field name="ExecType" required="Y" />
   <field name="TradeReportRefID" required="N" />
   <field name="TrdRptStatus" required="N" />
   <field name="TradeReportRejectReason" required="N" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="TransactTime" required="N" />
   <field name="Text" required="N" />
  </message>
  <message name="TradeCaptureReportRequest" msgtype="AD" msgcat="app">
   <field name="TradeRequestID" required="Y" />
   <field name="TradeRequestType" required="Y" />
   <field name="SubscriptionRequestType" required="N" />
   <field name="ExecID" required="N" />
   <field name="OrderID" required="N" />
   <field name="ClOrdID" required="N" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <group name="NoDates" required="N">
    <field name="TradeDate" required="N" />
   </group>
   <field name="Side" required="N" />
  </message>
  <message name="TradeCaptureReportRequestAck" msgtype="AQ" msgcat="app">
   <field name="TradeRequestID" required="Y" />
   <field name="TradeRequestType" required="Y" />
   <field name="TotNumTradeReports" required="N" />
   <field name="TradeRequestResult" required="Y" />
   <field name="TradeRequestStatus" required="Y" />
   <field name="Text" required="N" />
  </message>
  <message name="MarketDataRequest" msgtype="V" msgcat="app">
   <field name="MDReqID" required="Y" />
   <field name="SubscriptionRequestType" required="Y" />
   <field name="MarketDepth" required="Y" />
   <field name="MDUpdateType" required="N" />
   <field name="AggregatedBook" required="N" />
   <group name="NoMDEntryTypes" required="Y">
    <field name="MDEntryType" required="Y" />
   </group>
   <group name="NoRelatedSym" required="Y">
    <field name="Symbol" required="N" />
    <field name="SecurityID" required="N" />
    <field name="SecurityIDSource" required="N" />
   </group>
  </message>
  <message name="MarketDataSnapshotFullRefresh" msgtype="W" msgcat="app">
   <field name="MDReqID" required="N" />
   <field name="Symbol" required="N" />
   <group name="NoMDEntries" required="Y">
    <field name="MDEntryType" required="Y" />
    <field name="MDEntryPx" required="N" />
    <field name="MDEntrySize" required="N" />
    <field name="MDEntryDate" required="N" />
    <field name="MDEntryTime" required="N" />
    <field name="NumberOfOrders" required="N" />
    <field name="MDEntryPositionNo" required="N" />
    <field name="Text" required="N" />
   </group>
  </message>
  <message name="MarketDataIncrementalRefresh" msgtype="X" msgcat="app">
   <field name="MDReqID" required="N" />
   <group name="NoMDEntries" required="Y">
    <field name="MDUpdateAction" required="Y" />
    <field name="MDEntryType" required="N" />
    <field name="MDEntryID" required="N" />
    <field name="Symbol" required="N" />
    <field name="MDEntryPx" required="N" />
    <field name="MDEntrySize" required="N" />
    <field name="MDEntryDate" required="N" />
    <field name="MDEntryTime" required="N" />
    <field name="NumberOfOrders" required="N" />
    <field name="Text" required="N" />
   </group>
  </message>
  <message name="MarketDataRequestReject" msgtype="Y" msgcat="app">
   <field name="MDReqID" required="Y" />
   <field name="MDReqRejReason" required="N" />
   <field name="Text" required="N" />
  </message>
  <message name="SecurityListRequest" msgtype="x" msgcat="app">
   <field name="SecurityReqID" required="Y" />
   <field name="SecurityListRequestType" required="Y" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <group name="NoUnderlyings" required="N">
    <field name="UnderlyingSymbol" required="N" />
   </group>
   <field name="SubscriptionRequestType" required="N" />
  </message>
  <message name="SecurityList" msgtype="y" msgcat="app">
   <field name="SecurityReqID" required="Y" />
   <field name="SecurityResponseID" required="Y" />
   <field name="SecurityRequestResult" required="Y" />
   <field name="TotNoRelatedSym" required="N" />
   <field name="LastFragment" required="N" />
   <group name="NoRelatedSym" required="N">
    <field name="Symbol" required="N" />
    <field name="SecurityID" required="N" />
    <field name="SecurityIDSource" required="N" />
    <field name="CFICode" required="N" />
    <field name="SecurityType" required="N" />
    <field name="SecuritySubType" required="N" />
    <field name="MaturityMonthYear" required="N" />
    <field name="MaturityDate" required="N" />
    <field name="PutOrCall" required="N" />
    <field name="IssueDate" required="N" />
    <field name="Factor" required="N" />
    <field name="StrikePrice" required="N" />
    <field name="ContractMultiplier" required="N" />
    <field name="CouponRate" required="N" />
    <field name="SecurityExchange" required="N" />
    <field name="Issuer" required="N" />
    <group name="NoEvents" required="N">
     <field name="EventType" required="N" />
     <field name="EventDate" required="N" />
     <field name="EventText" required="N" />
    </group>
    <group name="NoUnderlyings" required="N">
     <field name="UnderlyingSymbol" required="N" />
    </group>
    <field name="Currency" required="N" />
    <field name="RoundLot" required="N" />
    <field name="MinTradeVol" required="N" />
    <field name="Text" required="N" />
   </group>
  </message>
  <message name="SecurityDefinitionRequest" msgtype="c" msgcat="app">
   <field name="SecurityReqID" required="Y" />
   <field name="SecurityRequestType" required="Y" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="CFICode" required="N" />
   <field name="SecurityType" required="N" />
   <field name="SecuritySubType" required="N" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDate" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="ContractMultiplier" required="N" />
   <group name="NoEvents" required="N">
    <field name="EventType" required="N" />
    <field name="EventDate" required="N" />
    <field name="EventText" required="N" />
   </group>
   <group name="NoUnderlyings" required="N">
    <field name="UnderlyingSymbol" required="N" />
   </group>
  </message>
  <message name="SecurityDefinition" msgtype="d" msgcat="app">
   <field name="SecurityReqID" required="Y" />
   <field name="SecurityResponseID" required="Y" />
   <field name="SecurityResponseType" required="Y" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="CFICode" required="N" />
   <field name="SecurityType" required="N" />
   <field name="SecuritySubType" required="N" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDate" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="IssueDate" required="N" />
   <field name="Factor" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="ContractMultiplier" required="N" />
   <field name="CouponRate" required="N" />
   <field name="SecurityExchange" required="N" />
   <field name="Issuer" required="N" />
   <group name="NoEvents" required="N">
    <field name="EventType" required="N" />
    <field name="EventDate" required="N" />
    <field name="EventText" required="N" />
   </group>
   <group name="NoUnderlyings" required="N">
    <field name="UnderlyingSymbol" required="N" />
   </group>
   <field name="Currency" required="N" />
   <field name="Text" required="N" />
   <field name="RoundLot" required="N" />
   <field name="MinTradeVol" required="N" />
  </message>
  <message name="SecurityStatusRequest" msgtype="e" msgcat="app">
   <field name="SecurityStatusReqID" required="Y" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="SubscriptionRequestType" required="Y" />
  </message>
  <message name="SecurityStatus" msgtype="f" msgcat="app">
   <field name="SecurityStatusReqID" required="N" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="UnsolicitedIndicator" required="N" />
   <field name="SecurityTradingStatus" required="N" />
   <field name="HighPx" required="N" />
   <field name="LowPx" required="N" />
   <field name="TransactTime" required="N" />
   <field name="Text" required="N" />
  </message>
  <message name="TradingSessionStatusRequest" msgtype="g" msgcat="app">
   <field name="TradSesReqID" required="Y" />
   <field name="TradingSessionID" required="N" />
   <field name="SubscriptionRequestType" required="Y" />
  </message>
  <message name="TradingSessionStatus" msgtype="h" msgcat="app">
   <field name="TradSesReqID" required="N" />
   <field name="TradingSessionID" required="Y" />
   <field name="UnsolicitedIndicator" required="N" />
   <field name="TradSesStatus" required="Y" />
   <field name="TradSesStatusRejReason" required="N" />
   <field name="TradSesStartTime" required="N" />
   <field name="TradSesCloseTime" required="N" />
   <field name="Text" required="N" />
  </message>
  <message name="RequestForPositions" msgtype="AN" msgcat="app">
   <field name="PosReqID" required="Y" />
   <field name="PosReqType" required="Y" />
   <field name="SubscriptionRequestType" required="N" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
   </group>
   <field name="Account" required="Y" />
   <field name="AccountType" required="Y" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="ClearingBusinessDate" required="Y" />
   <field name="TransactTime" required="Y" />
  </message>
  <message name="RequestForPositionsAck" msgtype="AO" msgcat="app">
   <field name="PosMaintRptID" required="Y" />
   <field name="PosReqID" required="N" />
   <field name="TotalNumPosReports" required="N" />
   <field name="UnsolicitedIndicator" required="N" />
   <field name="PosReqResult" required="Y" />
   <field name="PosReqStatus" required="Y" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
   </group>
   <field name="Account" required="Y" />
   <field name="AccountType" required="Y" />
   <field name="Text" required="N" />
  </message>
  <message name="PositionReport" msgtype="AP" msgcat="app">
   <field name="PosMaintRptID" required="Y" />
   <field name="PosReqID" required="N" />
   <field name="PosReqType" required="N" />
   <field name="TotalNumPosReports" required="N" />
   <field name="UnsolicitedIndicator" required="N" />
   <field name="PosReqResult" required="Y" />
   <field name="ClearingBusinessDate" required="Y" />
   <field name="SettlSessID" required="N" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
   </group>
   <field name="Account" required="Y" />
   <field name="AccountType" required="Y" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="CFICode" required="N" />
   <field name="SecurityType" required="N" />
   <field name="SecuritySubType" required="N" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDate" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="ContractMultiplier" required="N" />
   <field name="SecurityDesc" required="N" />
   <group name="NoEvents" required="N">
    <field name="EventType" required="N" />
    <field name="EventDate" required="N" />
    <field name="EventText" required="N" />
   </group>
   <field name="Currency" required="N" />
   <field name="SettlPrice" required="Y" />
   <field name="SettlPriceType" required="Y" />
   <field name="PriorSettlPrice" required="Y" />
   <group name="NoPositions" required="N">
    <field name="PosType" required="N" />
    <field name="LongQty" required="N" />
    <field name="ShortQty" required="N" />
    <field name="PosQtyStatus" required="N" />
   </group>
   <group name="NoPosAmt" required="N">
    <field name="PosAmtType" required="N" />
    <field name="PosAmt" required="N" />
   </group>
   <field name="DeliveryDate" required="N" />
   <field name="Text" required="N" />
  </message>
  <message name="AssignmentReport" msgtype="AW" msgcat="app">
   <field name="AsgnRptID" required="Y" />
   <field name="TotNumAssignmentReports" required="N" />
   <field name="LastRptRequested" required="N" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
   </group>
   <field name="Account" required="N" />
   <field name="AccountType" required="Y" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="CFICode" required="N" />
   <field name="SecurityType" required="N" />
   <field name="SecuritySubType" required="N" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDate" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="ContractMultiplier" required="N" />
   <group name="NoEvents" required="N">
    <field name="EventType" required="N" />
    <field name="EventDate" required="N" />
    <field name="EventText" required="N" />
   </group>
   <field name="Currency" required="N" />
   <group name="NoUnderlyings" required="N">
    <field name="UnderlyingSymbol" required="N" />
   </group>
   <group name="NoPositions" required="N">
    <field name="PosType" required="N" />
    <field name="LongQty" required="N" />
    <field name="ShortQty" required="N" />
   </group>
   <group name="NoPosAmt" required="N">
    <field name="PosAmtType" required="N" />
    <field name="PosAmt" required="N" />
   </group>
   <field name="SettlPrice" required="Y" />
   <field name="SettlPriceType" required="Y" />
   <field name="UnderlyingSettlPrice" required="Y" />
   <field name="AssignmentMethod" required="Y" />
   <field name="OpenInterest" required="Y" />
   <field name="ExerciseMethod" required="Y" />
   <field name="SettlSessID" required="Y" />
   <field name="SettlSessSubID" required="Y" />
   <field name="ClearingBusinessDate" required="Y" />
   <field name="Text" required="N" />
  </message>
  <message name="PositionMaintenanceRequest" msgtype="AL" msgcat="app">
   <field name="PosReqID" required="Y" />
   <field name="PosTransType" required="Y" />
   <field name="PosMaintAction" required="Y" />
   <field name="OrigPosReqRefID" required="N" />
   <field name="ClearingBusinessDate" required="Y" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
   </group>
   <field name="Account" required="Y" />
   <field name="AccountType" required="Y" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="SecurityDesc" required="N" />
   <group name="NoUnderlyings" required="N">
    <field name="UnderlyingSymbol" required="N" />
   </group>
   <field name="TransactTime" required="Y" />
   <group name="NoPositions" required="N">
    <field name="PosType" required="N" />
    <field name="LongQty" required="N" />
    <field name="ShortQty" required="N" />
    <group name="NoNestedPartyIDs" required="N">
     <field name="NestedPartyID" required="N" />
     <field name="NestedPartyIDSource" required="N" />
     <field name="NestedPartyRole" required="N" />
    </group>
   </group>
   <field name="AdjustmentType" required="N" />
  </message>
  <message name="PositionMaintenanceReport" msgtype="AM" msgcat="app">
   <field name="PosMaintRptID" required="Y" />
   <field name="PosTransType" required="Y" />
   <field name="PosReqID" required="N" />
   <field name="PosMaintAction" required="Y" />
   <field name="OrigPosReqRefID" required="Y" />
   <field name="PosMaintStatus" required="Y" />
   <field name="PosMaintResult" required="N" />
   <field name="ClearingBusinessDate" required="Y" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
   </group>
   <field name="Account" required="Y" />
   <field name="AccountType" required="Y" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="SecurityDesc" required="N" />
   <group name="NoUnderlyings" required="N">
    <field name="UnderlyingSymbol" required="N" />
   </group>
   <field name="TransactTime" required="Y" />
   <group name="NoPositions" required="N">
    <field name="PosType" required="N" />
    <field name="LongQty" required="N" />
    <field name="ShortQty" required="N" />
    <group name="NoNestedPartyIDs" required="N">
     <field name="NestedPartyID" required="N" />
     <field name="NestedPartyIDSource" required="N" />
     <field name="NestedPartyRole" required="N" />
    </group>
   </group>
   <group name="NoPosAmt" required="N">
    <field name="PosAmtType" required="N" />
   </group>
   <field name="AdjustmentType" required="N" />
   <field name="Text" required="N" />
  </message>
  <message name="CollateralInquiry" msgtype="BB" msgcat="app">
   <field name="CollInquiryID" required="N" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
   </group>
   <field name="Account" required="N" />
   <field name="AccountType" required="N" />
   <field name="ClearingBusinessDate" required="N" />
  </message>
  <message name="CollateralInquiryAck" msgtype="BG" msgcat="app">
   <field name="CollInquiryID" required="Y" />
   <field name="CollInquiryStatus" required="Y" />
   <field name="CollInquiryResult" required="N" />
   <field name="TotNumReports" required="N" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
   </group>
   <field name="Account" required="N" />
   <field name="AccountType" required="N" />
   <field name="Text" required="N" />
  </message>
  <message name="CollateralReport" msgtype="BA" msgcat="app">
   <field name="CollRptID" required="Y" />
   <field name="CollInquiryID" required="N" />
   <field name="CollStatus" required="Y" />
   <field name="TotNumReports" required="N" />
   <field name="LastRptRequested" required="N" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
   </group>
   <field name="Account" required="N" />
   <field name="AccountType" required="N" />
   <field name="SettlDate" required="N" />
   <field name="Currency" required="N" />
   <group name="NoUnderlyings" required="N">
    <field name="UnderlyingSymbol" required="N" />
    <field name="UnderlyingQty" required="N" />
   </group>
   <field name="MarginExcess" required="N" />
   <field name="TotalNetValue" required="N" />
   <field name="CashOutstanding" required="N" />
   <field name="SettlSessID" required="N" />
   <field name="ClearingBusinessDate" required="N" />
   <field name="Text" required="N" />
  </message>
  <message name="CollateralRequest" msgtype="AX" msgcat="app">
   <field name="CollReqID" required="Y" />
   <field name="CollAsgnReason" required="Y" />
   <field name="TransactTime" required="Y" />
   <field name="ExpireTime" required="N" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
   </group>
   <field name="Currency" required="N" />
   <field name="MarginExcess" required="N" />
   <field name="SettlSessID" required="N" />
   <field name="ClearingBusinessDate" required="N" />
   <field name="Text" required="N" />
  </message>
  <message name="CollateralAssignment" msgtype="AY" msgcat="app">
   <field name="CollAsgnID" required="Y" />
   <field name="CollAsgnReason" required="Y" />
   <field name="CollAsgnTransType" required="Y" />
   <field name="TransactTime" required="Y" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
   </group>
   <field name="SecuritySubType" required="N" />
   <field name="Currency" required="N" />
   <field name="TotalNetValue" required="N" />
   <field name="ClearingBusinessDate" required="N" />
   <field name="Text" required="N" />
  </message>
  <message name="CollateralResponse" msgtype="AZ" msgcat="app">
   <field name="CollRespID" required="Y" />
   <field name="CollAsgnID" required="Y" />
   <field name="CollAsgnReason" required="Y" />
   <field name="CollAsgnTransType" required="N" />
   <field name="CollAsgnRespType" required="Y" />
   <field name="CollAsgnRejectReason" required="N" />
   <field name="TransactTime" required="Y" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
   </group>
   <field name="Currency" required="N" />
   <field name="MarginExcess" required="N" />
   <field name="TotalNetValue" required="N" />
   <field name="CashOutstanding" required="N" />
   <field name="Text" required="N" />
  </message>
  <message name="AllocationInstruction" msgtype="J" msgcat="app">
   <field name="AllocID" required="Y" />
   <field name="AllocTransType" required="Y" />
   <field name="AllocType" required="Y" />
   <field name="SecondaryAllocID" required="N" />
   <field name="RefAllocID" required="N" />
   <field name="AllocNoOrdersType" required="Y" />
   <group name="NoExecs" required="N">
    <field name="LastQty" required="N" />
    <field name="ExecID" required="N" />
    <field name="SecondaryExecID" required="N" />
   </group>
   <field name="Side" required="Y" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="Quantity" required="Y" />
   <field name="AvgPx" required="Y" />
   <field name="TradeDate" required="Y" />
   <group name="NoAllocs" required="N">
    <field name="AllocAccount" required="N" />
    <field name="AllocQty" required="N" />
    <group name="NoNestedPartyIDs" required="N">
     <field name="NestedPartyID" required="N" />
     <field name="NestedPartyIDSource" required="N" />
     <field name="NestedPartyRole" required="N" />
    </group>
   </group>
  </message>
  <message name="AllocationInstructionAck" msgtype="P" msgcat="app">
   <field name="AllocID" required="Y" />
   <field name="TransactTime" required="Y" />
   <field name="AllocStatus" required="Y" />
   <field name="AllocRejCode" required="N" />
   <field name="Text" required="N" />
  </message>
  <message name="AllocationReport" msgtype="AS" msgcat="app">
   <field name="AllocReportID" required="Y" />
   <field name="AllocID" required="N" />
   <field name="AllocTransType" required="Y" />
   <field name="SecondaryAllocID" required="N" />
   <field name="AllocReportType" required="Y" />
   <field name="AllocStatus" required="Y" />
   <field name="AllocRejCode" required="N" />
   <field name="AllocNoOrdersType" required="Y" />
   <group name="NoExecs" required="N">
    <field name="LastQty" required="N" />
    <field name="SecondaryExecID" required="N" />
    <field name="LastPx" required="N" />
   </group>
   <field name="Side" required="Y" />
   <field name="Symbol" required="N" />
   <field name="SecurityID" required="N" />
   <field name="SecurityIDSource" required="N" />
   <field name="Quantity" required="Y" />
   <field name="AvgPx" required="Y" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
   </group>
   <field name="TradeDate" required="Y" />
   <field name="TransactTime" required="N" />
   <field name="Text" required="N" />
   <group name="NoAllocs" required="N">
    <field name="AllocAccount" required="N" />
    <field name="AllocQty" required="N" />
    <group name="NoNestedPartyIDs" required="N">
     <field name="NestedPartyID" required="N" />
     <field name="NestedPartyIDSource" required="N" />
     <field name="NestedPartyRole" required="N" />
    </group>
   </group>
  </message>
  <message name="AllocationReportAck" msgtype="AT" msgcat="app">
   <field name="AllocReportID" required="Y" />
   <field name="AllocID" required="Y" />
   <field name="TransactTime" required="Y" />
   <field name="AllocStatus" required="Y" />
   <group name="NoAllocs" required="N">
    <field name="AllocAccount" required="N" />
   </group>
  </message>
 </messages>
 <trailer>
  <field name="CheckSum" required="Y" />
 </trailer>
 <components />
 <fields>
  <field number="1" name="Account" type="STRING" />
  <field number="6" name="AvgPx" type="PRICE" />
  <field number="7" name="BeginSeqNo" type="SEQNUM" />
  <field number="8" name="BeginString" type="STRING" />
  <field number="9" name="BodyLength" type="LENGTH" />
  <field number="10" name="CheckSum" type="STRING" />
  <field number="11" name="ClOrdID" type="STRING" />
  <field number="14" name="CumQty" type="QTY" />
  <field number="15" name="Currency" type="CURRENCY" />
  <field number="16" name="EndSeqNo" type="SEQNUM" />
  <field number="17" name="ExecID" type="STRING" />
  <field number="18" name="ExecInst" type="MULTIPLEVALUESTRING">
   <value enum="G" description="ALL_OR_NONE" />
  </field>
  <field number="19" name="ExecRefID" type="STRING" />
  <field number="22" name="SecurityIDSource" type="STRING">
   <value enum="1" description="CUSIP" />
   <value enum="2" description="SEDOL" />
   <value enum="3" description="QUIK" />
   <value enum="4" description="ISIN_NUMBER" />
   <value enum="5" description="RIC_CODE" />
   <value enum="6" description="ISO_CURRENCY_CODE" />
   <value enum="7" description="ISO_COUNTRY_CODE" />
   <value enum="8" description="EXCHANGE_SYMBOL" />
   <value enum="9" description="CONSOLIDATED_TAPE_ASSOCIATION" />
   <value enum="A" description="BLOOMBERG_SYMBOL" />
   <value enum="B" description="WERTPAPIER" />
   <value enum="C" description="DUTCH" />
   <value enum="D" description="VALOREN" />
   <value enum="E" description="SICOVAM" />
   <value enum="F" description="BELGIAN" />
   <value enum="G" description="COMMON" />
   <value enum="H" description="CLEARING_HOUSE" />
   <value enum="I" description="ISDA_FP_ML_SPECIFICATION" />
   <value enum="J" description="OPTION_PRICE_REPORTING_AUTHORITY" />
  </field>
  <field number="23" name="IOIID" type="STRING" />
  <field number="26" name="IOIRefID" type="STRING" />
  <field number="27" name="IOIQty" type="STRING" />
  <field number="28" name="IOITransType" type="CHAR">
   <value enum="N" description="NEW" />
   <value enum="C" description="CANCEL" />
   <value enum="R" description="REPLACE" />
  </field>
  <field number="30" name="LastMkt" type="EXCHANGE" />
  <field number="31" name="LastPx" type="PRICE" />
  <field number="32" name="LastQty" type="QTY" />
  <field number="33" name="NoLinesOfText" type="NUMINGROUP" />
  <field number="34" name="MsgSeqNum" type="SEQNUM" />
  <field number="35" name="MsgType" type="STRING" />
  <field number="36" name="NewSeqNo" type="SEQNUM" />
  <field number="37" name="OrderID" type="STRING" />
  <field number="38" name="OrderQty" type="QTY" />
  <field number="39" name="OrdStatus" type="CHAR">
   <value enum="0" description="NEW" />
   <value enum="1" description="PARTIALLY_FILLED" />
   <value enum="2" description="FILLED" />
   <value enum="4" description="CANCELED" />
   <value enum="8" description="REJECTED" />
   <value enum="C" description="EXPIRED" />
  </field>
  <field number="40" name="OrdType" type="CHAR">
   <value enum="1" description="MARKET" />
   <value enum="2" description="LIMIT" />
  </field>
  <field number="41" name="OrigClOrdID" type="STRING" />
  <field number="43" name="PossDupFlag" type="BOOLEAN">
   <value enum="Y" description="YES" />
   <value enum="N" description="NO" />
  </field>
  <field number="44" name="Price" type="PRICE" />
  <field number="45" name="RefSeqNum" type="SEQNUM" />
  <field number="48" name="SecurityID" type="STRING" />
  <field number="49" name="SenderCompID" type="STRING" />
  <field number="50" name="SenderSubID" type="STRING" />
  <field number="52" name="SendingTime" type="UTCTIMESTAMP" />
  <field number="53" name="Quantity" type="QTY" />
  <field number="54" name="Side" type="CHAR">
   <value enum="1" description="BUY" />
   <value enum="2" description="SELL" />
   <value enum="3" description="BUY_MINUS" />
   <value enum="4" description="SELL_PLUS" />
   <value enum="5" description="SELL_SHORT" />
   <value enum="6" description="SELL_SHORT_EXEMPT" />
   <value enum="7" description="UNDISCLOSED" />
   <value enum="8" description="CROSS" />
   <value enum="9" description="CROSS_SHORT" />
   <value enum="A" description="CROSS_SHORT_EXEMPT" />
   <value enum="B" description="AS_DEFINED" />
   <value enum="C" description="OPPOSITE" />
   <value enum="D" description="SUBSCRIBE" />
   <value enum="E" description="REDEEM" />
   <value enum="F" description="LEND" />
   <value enum="G" description="BORROW" />
  </field>
  <field number="55" name="Symbol" type="STRING" />
  <field number="56" name="TargetCompID" type="STRING" />
  <field number="57" name="TargetSubID" type="STRING" />
  <field number="58" name="Text" type="STRING" />
  <field number="59" name="TimeInForce" type="CHAR">
   <value enum="0" description="DAY" />
   <value enum="3" description="IMMEDIATE_OR_CANCEL" />
   <value enum="4" description="FILL_OR_KILL" />
   <value enum="6" description="GOOD_TILL_DATE" />
  </field>
  <field number="60" name="TransactTime" type="UTCTIMESTAMP" />
  <field number="62" name="ValidUntilTime" type="UTCTIMESTAMP" />
  <field number="63" name="SettlType" type="CHAR">
   <value enum="0" description="REGULAR" />
   <value enum="1" description="CASH" />
   <value enum="2" description="NEXT_DAY" />
   <value enum="3" description="T_PLUS2" />
   <value enum="4" description="T_PLUS3" />
   <value enum="5" description="T_PLUS4" />
   <value enum="6" description="FUTURE" />
   <value enum="7" description="WHEN_AND_IF_ISSUED" />
   <value enum="8" description="SELLERS_OPTION" />
   <value enum="9" description="T_PLUS5" />
  </field>
  <field number="64" name="SettlDate" type="LOCALMKTDATE" />
  <field number="70" name="AllocID" type="STRING" />
  <field number="71" name="AllocTransType" type="CHAR">
   <value enum="0" description="NEW" />
   <value enum="2" description="CANCEL" />
  </field>
  <field number="72" name="RefAllocID" type="STRING" />
  <field number="75" name="TradeDate" type="LOCALMKTDATE" />
  <field number="78" name="NoAllocs" type="NUMINGROUP" />
  <field number="79" name="AllocAccount" type="STRING" />
  <field number="80" name="AllocQty" type="QTY" />
  <field number="87" name="AllocStatus" type="INT">
   <value enum="0" description="ACCEPTED" />
   <value enum="1" description="BLOCK_LEVEL_REJECT" />
   <value enum="2" description="ACCOUNT_LEVEL_REJECT" />
   <value enum="3" description="RECEIVED" />
  </field>
  <field number="88" name="AllocRejCode" type="INT">
   <value enum="0" description="UNKNOWN_ACCOUNT" />
   <value enum="1" description="INCORRECT_QUANTITY" />
   <value enum="7" description="OTHER_SEE_TEXT" />
   <value enum="10" description="UNKNOWN_OR_STALE_EXEC_ID" />
  </field>
  <field number="97" name="PossResend" type="BOOLEAN">
   <value enum="Y" description="YES" />
   <value enum="N" description="NO" />
  </field>
  <field number="98" name="EncryptMethod" type="INT">
   <value enum="0" description="NONE" />
  </field>
  <field number="102" name="CxlRejReason" type="INT">
   <value enum="0" description="TOO_LATE_TO_CANCEL" />
   <value enum="1" description="UNKNOWN_ORDER" />
   <value enum="2" description="BROKER_CREDIT" />
   <value enum="6" description="DUPLICATE_CL_ORD_ID" />
   <value enum="99" description="OTHER" />
  </field>
  <field number="103" name="OrdRejReason" type="INT">
   <value enum="1" description="UNKNOWN_SYMBOL" />
   <value enum="2" description="EXCHANGE_CLOSED" />
   <value enum="5" description="UNKNOWN_ORDER" />
   <value enum="6" description="DUPLICATE_ORDER" />
   <value enum="11" description="UNSUPPORTED_ORDER_CHARACTERISTIC" />
   <value enum="13" description="INCORRECT_QUANTITY" />
   <value enum="15" description="UNKNOWN_ACCOUNT" />
   <value enum="99" description="OTHER" />
  </field>
  <field number="106" name="Issuer" type="STRING" />
  <field number="107" name="SecurityDesc" type="STRING" />
  <field number="108" name="HeartBtInt" type="INT" />
  <field number="110" name="MinQty" type="QTY" />
  <field number="112" name="TestReqID" type="STRING" />
  <field number="115" name="OnBehalfOfCompID" type="STRING" />
  <field number="116" name="OnBehalfOfSubID" type="STRING" />
  <field number="117" name="QuoteID" type="STRING" />
  <field number="118" name="NetMoney" type="AMT" />
  <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP" />
  <field number="123" name="GapFillFlag" type="BOOLEAN">
   <value enum="Y" description="YES" />
   <value enum="N" description="NO" />
  </field>
  <field number="124" name="NoExecs" type="NUMINGROUP" />
  <field number="126" name="ExpireTime" type="UTCTIMESTAMP" />
  <field number="128" name="DeliverToCompID" type="STRING" />
  <field number="129" name="DeliverToSubID" type="STRING" />
  <field number="131" name="QuoteReqID" type="STRING" />
  <field number="132" name="BidPx" type="PRICE" />
  <field number="133" name="OfferPx" type="PRICE" />
  <field number="134" name="BidSize" type="QTY" />
  <field number="135" name="OfferSize" type="QTY" />
  <field number="141" name="ResetSeqNumFlag" type="BOOLEAN">
   <value enum="Y" description="YES" />
   <value enum="N" description="NO" />
  </field>
  <field number="142" name="SenderLocationID" type="STRING" />
  <field number="143" name="TargetLocationID" type="STRING" />
  <field number="144" name="OnBehalfOfLocationID" type="STRING" />
  <field number="145" name="DeliverToLocationID" type="STRING" />
  <field number="146" name="NoRelatedSym" type="NUMINGROUP" />
  <field number="148" name="Headline" type="STRING" />
  <field number="150" name="ExecType" type="CHAR">
   <value enum="0" description="NEW" />
   <value enum="4" description="CANCELED" />
   <value enum="5" description="REPLACED" />
   <value enum="8" description="REJECTED" />
   <value enum="C" description="EXPIRED" />
   <value enum="F" description="TRADE" />
   <value enum="G" description="TRADE_CORRECT" />
   <value enum="H" description="TRADE_CANCEL" />
   <value enum="I" description="ORDER_STATUS" />
  </field>
  <field number="151" name="LeavesQty" type="QTY" />
  <field number="159" name="AccruedInterestAmt" type="AMT" />
  <field number="167" name="SecurityType" type="STRING">
   <value enum="FUT" description="FUTURE" />
   <value enum="OPT" description="OPTION" />
  </field>
  <field number="198" name="SecondaryOrderID" type="STRING" />
  <field number="200" name="MaturityMonthYear" type="MONTHYEAR" />
  <field number="201" name="PutOrCall" type="INT">
   <value enum="0" description="PUT" />
   <value enum="1" description="CALL" />
  </field>
  <field number="202" name="StrikePrice" type="PRICE" />
  <field number="207" name="SecurityExchange" type="EXCHANGE" />
  <field number="223" name="CouponRate" type="PERCENTAGE" />
  <field number="225" name="IssueDate" type="LOCALMKTDATE" />
  <field number="228" name="Factor" type="FLOAT" />
  <field number="231" name="ContractMultiplier" type="FLOAT" />
  <field number="232" name="NoStipulations" type="NUMINGROUP" />
  <field number="233" name="StipulationType" type="STRING">
   <value enum="TEXT" description="FREEFORM_TEXT" />
  </field>
  <field number="234" name="StipulationValue" type="STRING" />
  <field number="236" name="Yield" type="PERCENTAGE" />
  <field number="262" name="MDReqID" type="STRING" />
  <field number="263" name="SubscriptionRequestType" type="CHAR">
   <value enum="0" description="SNAPSHOT" />
   <value enum="1" description="SNAPSHOT_AND_UPDATES" />
   <value enum="2" description="DISABLE_PREVIOUS_SNAPSHOT" />
  </field>
  <field number="264" name="MarketDepth" type="INT" />
  <field number="265" name="MDUpdateType" type="INT">
   <value enum="0" description="FULL_REFRESH" />
   <value enum="1" description="INCREMENTAL_REFRESH" />
  </field>
  <field number="266" name="AggregatedBook" type="BOOLEAN">
   <value enum="Y" description="YES" />
   <value enum="N" description="NO" />
  </field>
  <field number="267" name="NoMDEntryTypes" type="NUMINGROUP" />
  <field number="268" name="NoMDEntries" type="NUMINGROUP" />
  <field number="269" name="MDEntryType" type="CHAR">
   <value enum="0" description="BID" />
   <value enum="1" description="OFFER" />
   <value enum="2" description="TRADE" />
   <value enum="5" description="CLOSING_PRICE" />
   <value enum="6" description="SETTLEMENT_PRICE" />
   <value enum="7" description="TRADING_SESSION_HIGH_PRICE" />
   <value enum="8" description="TRADING_SESSION_LOW_PRICE" />
   <value enum="9" description="TRADING_SESSION_VWAP_PRICE" />
   <value enum="B" description="TRADE_VOLUME" />
   <value enum="C" description="OPEN_INTEREST" />
  </field>
  <field number="270" name="MDEntryPx" type="PRICE" />
  <field number="271" name="MDEntrySize" type="QTY" />
  <field number="272" name="MDEntryDate" type="UTCDATEONLY" />
  <field number="273" name="MDEntryTime" type="UTCTIMEONLY" />
  <field number="278" name="MDEntryID" type="STRING" />
  <field number="279" name="MDUpdateAction" type="CHAR">
   <value enum="0" description="NEW" />
   <value enum="1" description="CHANGE" />
   <value enum="2" description="DELETE" />
  </field>
  <field number="281" name="MDReqRejReason" type="CHAR">
   <value enum="0" description="UNKNOWN_SYMBOL" />
   <value enum="1" description="DUPLICATE_MD_REQ_ID" />
   <value enum="2" description="INSUFFICIENT_BANDWIDTH" />
   <value enum="3" description="INSUFFICIENT_PERMISSIONS" />
   <value enum="5" description="UNSUPPORTED_MARKET_DEPTH" />
   <value enum="7" description="UNSUPPORTED_AGGREGATED_BOOK" />
   <value enum="8" description="UNSUPPORTED_MD_ENTRY_TYPE" />
  </field>
  <field number="290" name="MDEntryPositionNo" type="INT" />
  <field number="293" name="DefBidSize" type="QTY" />
  <field number="294" name="DefOfferSize" type="QTY" />
  <field number="295" name="NoQuoteEntries" type="NUMINGROUP" />
  <field number="296" name="NoQuoteSets" type="NUMINGROUP" />
  <field number="297" name="QuoteStatus" type="INT">
   <value enum="0" description="ACCEPTED" />
   <value enum="5" description="REJECTED" />
   <value enum="6" description="REMOVED_FROM_MARKET" />
   <value enum="7" description="EXPIRED" />
   <value enum="8" description="QUERY" />
   <value enum="9" description="QUOTE_NOT_FOUND" />
  </field>
  <field number="298" name="QuoteCancelType" type="INT">
   <value enum="1" description="CANCEL_FOR_ONE_OR_MORE_SECURITIES" />
   <value enum="4" description="CANCEL_ALL_QUOTES" />
  </field>
  <field number="299" name="QuoteEntryID" type="STRING" />
  <field number="300" name="QuoteRejectReason" type="INT">
   <value enum="1" description="UNKNOWN_SYMBOL" />
   <value enum="2" description="EXCHANGE" />
   <value enum="3" description="QUOTE_REQUEST_EXCEEDS_LIMIT" />
   <value enum="8" description="INVALID_PRICE" />
   <value enum="9" description="NOT_AUTHORIZED_TO_QUOTE_SECURITY" />
   <value enum="99" description="OTHER" />
  </field>
  <field number="302" name="QuoteSetID" type="STRING" />
  <field number="304" name="TotNoQuoteEntries" type="INT" />
  <field number="311" name="UnderlyingSymbol" type="STRING" />
  <field number="320" name="SecurityReqID" type="STRING" />
  <field number="321" name="SecurityRequestType" type="INT">
   <value enum="0" description="REQUEST_SECURITY_IDENTITY_AND_SPECIFICATIONS" />
   <value enum="1" description="REQUEST_SECURITY_IDENTITY_FOR_SPECIFICATIONS" />
  </field>
  <field number="322" name="SecurityResponseID" type="STRING" />
  <field number="323" name="SecurityResponseType" type="INT">
   <value enum="1" description="ACCEPT_AS_IS" />
   <value enum="5" description="REJECT_SECURITY_PROPOSAL" />
   <value enum="6" description="CANNOT_MATCH_SELECTION_CRITERIA" />
  </field>
  <field number="324" name="SecurityStatusReqID" type="STRING" />
  <field number="325" name="UnsolicitedIndicator" type="BOOLEAN">
   <value enum="Y" description="YES" />
   <value enum="N" description="NO" />
  </field>
  <field number="326" name="SecurityTradingStatus" type="INT">
   <value enum="2" description="TRADING_HALT" />
   <value enum="17" description="READY_TO_TRADE" />
   <value enum="18" description="NOT_AVAILABLE_FOR_TRADING" />
   <value enum="20" description="UNKNOWN_OR_INVALID" />
   <value enum="21" description="PRE_OPEN" />
  </field>
  <field number="332" name="HighPx" type="PRICE" />
  <field number="333" name="LowPx" type="PRICE" />
  <field number="335" name="TradSesReqID" type="STRING" />
  <field number="336" name="TradingSessionID" type="STRING" />
  <field number="340" name="TradSesStatus" type="INT">
   <value enum="1" description="HALTED" />
   <value enum="2" description="OPEN" />
   <value enum="3" description="CLOSED" />
   <value enum="4" description="PRE_OPEN" />
   <value enum="6" description="REQUEST_REJECTED" />
  </field>
  <field number="341" name="TradSesStartTime" type="UTCTIMESTAMP" />
  <field number="344" name="TradSesCloseTime" type="UTCTIMESTAMP" />
  <field number="346" name="NumberOfOrders" type="INT" />
  <field number="368" name="QuoteEntryRejectReason" type="INT" />
  <field number="371" name="RefTagID" type="INT" />
  <field number="372" name="RefMsgType" type="STRING" />
  <field number="373" name="SessionRejectReason" type="INT">
   <value enum="0" description="INVALID_TAG_NUMBER" />
   <value enum="1" description="REQUIRED_TAG_MISSING" />
   <value enum="2" description="TAG_NOT_DEFINED_FOR_THIS_MESSAGE_TYPE" />
   <value enum="3" description="UNDEFINED_TAG" />
   <value enum="4" description="TAG_SPECIFIED_WITHOUT_A_VALUE" />
   <value enum="5" description="VALUE_IS_INCORRECT" />
   <value enum="6" description="INCORRECT_DATA_FORMAT_FOR_VALUE" />
   <value enum="7" description="DECRYPTION_PROBLEM" />
   <value enum="8" description="SIGNATURE_PROBLEM" />
   <value enum="9" description="COMP_ID_PROBLEM" />
   <value enum="10" description="SENDING_TIME_ACCURACY_PROBLEM" />
   <value enum="11" description="INVALID_MSG_TYPE" />
   <value enum="12" description="XML_VALIDATION_ERROR" />
   <value enum="13" description="TAG_APPEARS_MORE_THAN_ONCE" />
   <value enum="14" description="TAG_SPECIFIED_OUT_OF_REQUIRED_ORDER" />
   <value enum="15" description="REPEATING_GROUP_FIELDS_OUT_OF_ORDER" />
   <value enum="16" description="INCORRECT_NUM_IN_GROUP_COUNT_FOR_REPEATING_GROUP" />
   <value enum="17" description="NON" />
   <value enum="99" description="OTHER" />
  </field>
  <field number="379" name="BusinessRejectRefID" type="STRING" />
  <field number="380" name="BusinessRejectReason" type="INT">
   <value enum="0" description="OTHER" />
   <value enum="3" description="UNSUPPORTED_MESSAGE_TYPE" />
   <value enum="6" description="NOT_AUTHORIZED" />
  </field>
  <field number="381" name="GrossTradeAmt" type="AMT" />
  <field number="393" name="TotNoRelatedSym" type="INT" />
  <field number="423" name="PriceType" type="INT">
   <value enum="1" description="PERCENTAGE" />
   <value enum="2" description="PER_UNIT" />
   <value enum="6" description="SPREAD" />
   <value enum="9" description="YIELD" />
  </field>
  <field number="432" name="ExpireDate" type="LOCALMKTDATE" />
  <field number="434" name="CxlRejResponseTo" type="CHAR">
   <value enum="1" description="ORDER_CANCEL_REQUEST" />
   <value enum="2" description="ORDER_CANCEL" />
  </field>
  <field number="447" name="PartyIDSource" type="CHAR">
   <value enum="D" description="PROPRIETARY" />
  </field>
  <field number="448" name="PartyID" type="STRING" />
  <field number="452" name="PartyRole" type="INT">
   <value enum="1" description="EXECUTING_FIRM" />
   <value enum="3" description="CLIENT_ID" />
   <value enum="4" description="CLEARING_FIRM" />
   <value enum="17" description="CONTRA_FIRM" />
   <value enum="24" description="CUSTOMER_ACCOUNT" />
   <value enum="38" description="POSITION_ACCOUNT" />
  </field>
  <field number="453" name="NoPartyIDs" type="NUMINGROUP" />
  <field number="461" name="CFICode" type="STRING" />
  <field number="487" name="TradeReportTransType" type="INT" />
  <field number="523" name="PartySubID" type="STRING" />
  <field number="524" name="NestedPartyID" type="STRING" />
  <field number="525" name="NestedPartyIDSource" type="CHAR" />
  <field number="526" name="SecondaryClOrdID" type="STRING" />
  <field number="527" name="SecondaryExecID" type="STRING" />
  <field number="530" name="MassCancelRequestType" type="CHAR">
   <value enum="1" description="CANCEL_ORDERS_FOR_A_SECURITY" />
   <value enum="2" description="CANCEL_ORDERS_FOR_AN_UNDERLYING_SECURITY" />
   <value enum="3" description="CANCEL_ORDERS_FOR_A_PRODUCT" />
   <value enum="4" description="CANCEL_ORDERS_FOR_ACFI_CODE" />
   <value enum="5" description="CANCEL_ORDERS_FOR_A_SECURITY_TYPE" />
   <value enum="6" description="CANCEL_ORDERS_FOR_A_TRADING_SESSION" />
   <value enum="7" description="CANCEL_ALL_ORDERS" />
  </field>
  <field number="531" name="MassCancelResponse" type="CHAR">
   <value enum="0" description="CANCEL_REQUEST_REJECTED" />
   <value enum="1" description="CANCEL_ORDERS_FOR_A_SECURITY" />
   <value enum="7" description="CANCEL_ALL_ORDERS" />
  </field>
  <field number="532" name="MassCancelRejectReason" type="STRING">
   <value enum="0" description="MASS_CANCEL_NOT_SUPPORTED" />
   <value enum="1" description="INVALID_OR_UNKNOWN_SECURITY" />
   <value enum="99" description="OTHER" />
  </field>
  <field number="533" name="TotalAffectedOrders" type="INT" />
  <field number="537" name="QuoteType" type="INT">
   <value enum="0" description="INDICATIVE" />
   <value enum="1" description="TRADEABLE" />
  </field>
  <field number="538" name="NestedPartyRole" type="INT" />
  <field number="539" name="NoNestedPartyIDs" type="NUMINGROUP" />
  <field number="541" name="MaturityDate" type="LOCALMKTDATE" />
  <field number="552" name="NoSides" type="NUMINGROUP">
   <value enum="1" description="ONE_SIDE" />
   <value enum="2" description="BOTH_SIDES" />
  </field>
  <field number="553" name="Username" type="STRING" />
  <field number="554" name="Password" type="STRING" />
  <field number="559" name="SecurityListRequestType" type="INT">
   <value enum="0" description="SYMBOL" />
   <value enum="4" description="ALL_SECURITIES" />
  </field>
  <field number="560" name="SecurityRequestResult" type="INT">
   <value enum="0" description="VALID_REQUEST" />
   <value enum="1" description="INVALID_OR_UNSUPPORTED_REQUEST" />
   <value enum="2" description="NO_INSTRUMENTS_FOUND" />
  </field>
  <field number="561" name="RoundLot" type="QTY" />
  <field number="562" name="MinTradeVol" type="QTY" />
  <field number="567" name="TradSesStatusRejReason" type="INT">
   <value enum="1" description="UNKNOWN_OR_INVALID_TRADING_SESSION_ID" />
   <value enum="99" description="OTHER" />
  </field>
  <field number="568" name="TradeRequestID" type="STRING" />
  <field number="569" name="TradeRequestType" type="INT">
   <value enum="0" description="ALL_TRADES" />
   <value enum="1" description="MATCHED_TRADES_MATCHING_CRITERIA" />
   <value enum="2" description="UNMATCHED_TRADES_THAT_MATCH_CRITERIA" />
   <value enum="3" description="UNREPORTED_TRADES_THAT_MATCH_CRITERIA" />
   <value enum="4" description="ADVISORIES_THAT_MATCH_CRITERIA" />
  </field>
  <field number="570" name="PreviouslyReported" type="BOOLEAN">
   <value enum="Y" description="YES" />
   <value enum="N" description="NO" />
  </field>
  <field number="571" name="TradeReportID" type="STRING" />
  <field number="572" name="TradeReportRefID" type="STRING" />
  <field number="573" name="MatchStatus" type="CHAR">
   <value enum="0" description="COMPARED" />
   <value enum="1" description="UNCOMPARED" />
  </field>
  <field number="580" name="NoDates" type="NUMINGROUP" />
  <field number="581" name="AccountType" type="INT">
   <value enum="1" description="CARRIED_CUSTOMER_SIDE" />
   <value enum="2" description="CARRIED_NON_CUSTOMER_SIDE" />
   <value enum="3" description="HOUSE_TRADER" />
   <value enum="4" description="FLOOR_TRADER" />
   <value enum="6" description="CARRIED_NON_CUSTOMER_SIDE_CROSS_MARGINED" />
   <value enum="7" description="HOUSE_TRADER_CROSS_MARGINED" />
   <value enum="8" description="JOINT_BACK_OFFICE_ACCOUNT" />
  </field>
  <field number="584" name="MassStatusReqID" type="STRING" />
  <field number="585" name="MassStatusReqType" type="INT">
   <value enum="1" description="STATUS_FOR_ORDERS_FOR_A_SECURITY" />
   <value enum="7" description="STATUS_FOR_ALL_ORDERS" />
  </field>
  <field number="626" name="AllocType" type="INT">
   <value enum="1" description="CALCULATED" />
   <value enum="2" description="PRELIMINARY" />
   <value enum="5" description="READY_TO_BOOK" />
   <value enum="7" description="WAREHOUSE_INSTRUCTION" />
   <value enum="8" description="REQUEST_TO_INTERMEDIARY" />
  </field>
  <field number="644" name="RFQReqID" type="STRING" />
  <field number="649" name="QuoteStatusReqID" type="STRING" />
  <field number="658" name="QuoteRequestRejectReason" type="INT">
   <value enum="1" description="UNKNOWN_SYMBOL" />
   <value enum="2" description="EXCHANGE" />
   <value enum="3" description="QUOTE_REQUEST_EXCEEDS_LIMIT" />
   <value enum="4" description="TOO_LATE_TO_ENTER" />
   <value enum="5" description="INVALID_PRICE" />
   <value enum="6" description="NOT_AUTHORIZED_TO_REQUEST_QUOTE" />
   <value enum="10" description="PASS" />
   <value enum="99" description="OTHER" />
  </field>
  <field number="669" name="LastParPx" type="PRICE" />
  <field number="693" name="QuoteRespID" type="STRING" />
  <field number="694" name="QuoteRespType" type="INT">
   <value enum="1" description="HIT" />
   <value enum="2" description="COUNTER" />
  </field>
  <field number="702" name="NoPositions" type="NUMINGROUP" />
  <field number="703" name="PosType" type="STRING">
   <value enum="SOD" description="START_OF_DAY_QTY" />
   <value enum="TOT" description="TOTAL_TRANSACTION_QTY" />
   <value enum="EX" description="OPTION_EXERCISE_QTY" />
   <value enum="AS" description="OPTION_ASSIGNMENT" />
   <value enum="FIN" description="END_OF_DAY_QTY" />
   <value enum="PA" description="ADJUSTMENT_QTY" />
   <value enum="TRF" description="TRANSFER_TRADE_QTY" />
   <value enum="DLV" description="DELIVERY_QTY" />
  </field>
  <field number="704" name="LongQty" type="QTY" />
  <field number="705" name="ShortQty" type="QTY" />
  <field number="706" name="PosQtyStatus" type="INT">
   <value enum="0" description="SUBMITTED" />
   <value enum="1" description="ACCEPTED" />
   <value enum="2" description="REJECTED" />
  </field>
  <field number="707" name="PosAmtType" type="STRING">
   <value enum="FMTM" description="FINAL_MARK_TO_MARKET_AMOUNT" />
   <value enum="PREM" description="PREMIUM_AMOUNT" />
   <value enum="CASH" description="CASH_AMOUNT" />
   <value enum="CRES" description="CASH_RESIDUAL_AMOUNT" />
   <value enum="VADJ" description="VALUE_ADJUSTED_AMOUNT" />
  </field>
  <field number="708" name="PosAmt" type="AMT" />
  <field number="709" name="PosTransType" type="INT">
   <value enum="1" description="EXERCISE" />
   <value enum="2" description="DO_NOT_EXERCISE" />
   <value enum="3" description="POSITION_ADJUSTMENT" />
   <value enum="4" description="POSITION_CHANGE_SUBMISSION" />
   <value enum="5" description="PLEDGE" />
  </field>
  <field number="710" name="PosReqID" type="STRING" />
  <field number="711" name="NoUnderlyings" type="NUMINGROUP" />
  <field number="712" name="PosMaintAction" type="INT">
   <value enum="1" description="NEW" />
   <value enum="2" description="REPLACE" />
   <value enum="3" description="CANCEL" />
  </field>
  <field number="713" name="OrigPosReqRefID" type="STRING" />
  <field number="715" name="ClearingBusinessDate" type="LOCALMKTDATE" />
  <field number="716" name="SettlSessID" type="STRING">
   <value enum="ITD" description="INTRADAY" />
   <value enum="RTH" description="REGULAR_TRADING_HOURS" />
   <value enum="ETH" description="ELECTRONIC_TRADING_HOURS" />
  </field>
  <field number="717" name="SettlSessSubID" type="STRING" />
  <field number="718" name="AdjustmentType" type="INT">
   <value enum="2" description="DELTA_MINUS" />
   <value enum="3" description="FINAL" />
  </field>
  <field number="721" name="PosMaintRptID" type="STRING" />
  <field number="722" name="PosMaintStatus" type="INT">
   <value enum="0" description="ACCEPTED" />
   <value enum="1" description="ACCEPTED_WITH_WARNINGS" />
   <value enum="2" description="REJECTED" />
   <value enum="3" description="COMPLETED" />
   <value enum="4" description="COMPLETED_WITH_WARNINGS" />
  </field>
  <field number="723" name="PosMaintResult" type="INT">
   <value enum="0" description="SUCCESSFUL_COMPLETION" />
   <value enum="1" description="REJECTED" />
   <value enum="99" description="OTHER" />
  </field>
  <field number="724" name="PosReqType" type="INT">
   <value enum="0" description="POSITIONS" />
   <value enum="1" description="TRADES" />
   <value enum="2" description="EXERCISES" />
   <value enum="3" description="ASSIGNMENTS" />
  </field>
  <field number="727" name="TotalNumPosReports" type="INT" />
  <field number="728" name="PosReqResult" type="INT">
   <value enum="0" description="VALID_REQUEST" />
   <value enum="1" description="INVALID_OR_UNSUPPORTED_REQUEST" />
   <value enum="2" description="NO_POSITIONS_FOUND_THAT_MATCH_CRITERIA" />
   <value enum="3" description="NOT_AUTHORIZED_TO_REQUEST_POSITIONS" />
   <value enum="4" description="REQUEST_FOR_POSITION_NOT_SUPPORTED" />
   <value enum="99" description="OTHER" />
  </field>
  <field number="729" name="PosReqStatus" type="INT">
   <value enum="0" description="COMPLETED" />
   <value enum="1" description="COMPLETED_WITH_WARNINGS" />
   <value enum="2" description="REJECTED" />
  </field>
  <field number="730" name="SettlPrice" type="PRICE" />
  <field number="731" name="SettlPriceType" type="INT">
   <value enum="1" description="FINAL" />
   <value enum="2" description="THEORETICAL" />
  </field>
  <field number="732" name="UnderlyingSettlPrice" type="PRICE" />
  <field number="734" name="PriorSettlPrice" type="PRICE" />
  <field number="743" name="DeliveryDate" type="LOCALMKTDATE" />
  <field number="744" name="AssignmentMethod" type="CHAR">
   <value enum="P" description="PRO_RATA" />
  </field>
  <field number="746" name="OpenInterest" type="AMT" />
  <field number="747" name="ExerciseMethod" type="CHAR">
   <value enum="A" description="AUTOMATIC" />
   <value enum="M" description="MANUAL" />
  </field>
  <field number="748" name="TotNumTradeReports" type="INT" />
  <field number="749" name="TradeRequestResult" type="INT">
   <value enum="0" description="SUCCESSFUL" />
   <value enum="1" description="INVALID_OR_UNKNOWN_INSTRUMENT" />
   <value enum="8" description="TRADE_REQUEST_TYPE_NOT_SUPPORTED" />
   <value enum="99" description="OTHER" />
  </field>
  <field number="750" name="TradeRequestStatus" type="INT">
   <value enum="0" description="ACCEPTED" />
   <value enum="1" description="COMPLETED" />
   <value enum="2" description="REJECTED" />
  </field>
  <field number="751" name="TradeReportRejectReason" type="INT">
   <value enum="1" description="INVALID_PARTY_ONFORMATION" />
   <value enum="2" description="UNKNOWN_INSTRUMENT" />
   <value enum="3" description="UNAUTHORIZED_TO_REPORT_TRADES" />
   <value enum="4" description="INVALID_TRADE_TYPE" />
   <value enum="99" description="OTHER" />
  </field>
  <field number="753" name="NoPosAmt" type="NUMINGROUP" />
  <field number="755" name="AllocReportID" type="STRING" />
  <field number="762" name="SecuritySubType" type="STRING" />
  <field number="789" name="NextExpectedMsgSeqNum" type="SEQNUM" />
  <field number="790" name="OrdStatusReqID" type="STRING" />
  <field number="793" name="SecondaryAllocID" type="STRING" />
  <field number="794" name="AllocReportType" type="INT">
   <value enum="8" description="REQUEST_TO_INTERMEDIARY" />
  </field>
  <field number="802" name="NoPartySubIDs" type="NUMINGROUP" />
  <field number="803" name="PartySubIDType" type="INT">
   <value enum="10" description="SECURITIES_ACCOUNT_NUMBER" />
   <value enum="16" description="BIC" />
  </field>
  <field number="828" name="TrdType" type="INT">
   <value enum="0" description="REGULAR_TRADE" />
   <value enum="1" description="BLOCK_TRADE" />
   <value enum="24" description="ERROR_TRADE" />
  </field>
  <field number="829" name="TrdSubType" type="INT">
   <value enum="2001" description="AGREED_PRICE" />
   <value enum="2002" description="APPLICATION" />
   <value enum="2003" description="AGREED_PRICE_SAME_DAY" />
   <value enum="2004" description="APPLICATION_SAME_DAY" />
   <value enum="2005" description="SELL_BUY_BACK" />
   <value enum="2006" description="SELL_BUY_BACK_APPLICATION" />
   <value enum="2007" description="SELL_BUY_BACK_SAME_DAY" />
   <value enum="2008" description="SELL_BUY_BACK_APPLICATION_SAME_DAY" />
   <value enum="2009" description="RFQ" />
   <value enum="9000" description="CORRECTION" />
  </field>
  <field number="832" name="TotNumAssignmentReports" type="INT" />
  <field number="833" name="AsgnRptID" type="STRING" />
  <field number="852" name="PublishTrdIndicator" type="BOOLEAN">
   <value enum="Y" description="YES" />
   <value enum="N" description="NO" />
  </field>
  <field number="855" name="SecondaryTrdType" type="INT" />
  <field number="856" name="TradeReportType" type="INT">
   <value enum="0" description="SUBMIT" />
   <value enum="1" description="ALLEGED" />
   <value enum="2" description="ACCEPT" />
   <value enum="3" description="DECLINE" />
   <value enum="4" description="ADDENDUM" />
   <value enum="5" description="NO" />
   <value enum="6" description="TRADE_REPORT_CANCEL" />
   <value enum="7" description="LOCKED_IN" />
  </field>
  <field number="857" name="AllocNoOrdersType" type="INT">
   <value enum="0" description="NOT_SPECIFIED" />
   <value enum="1" description="EXPLICIT_LIST_PROVIDED" />
  </field>
  <field number="864" name="NoEvents" type="NUMINGROUP" />
  <field number="865" name="EventType" type="INT">
   <value enum="99" description="OTHER" />
  </field>
  <field number="866" name="EventDate" type="LOCALMKTDATE" />
  <field number="868" name="EventText" type="STRING" />
  <field number="879" name="UnderlyingQty" type="QTY" />
  <field number="893" name="LastFragment" type="BOOLEAN">
   <value enum="Y" description="YES" />
   <value enum="N" description="NO" />
  </field>
  <field number="894" name="CollReqID" type="STRING" />
  <field number="895" name="CollAsgnReason" type="INT">
   <value enum="0" description="INITIAL" />
   <value enum="1" description="SCHEDULED" />
   <value enum="2" description="TIME_WARNING" />
   <value enum="3" description="MARGIN_DEFICIENCY" />
   <value enum="4" description="MARGIN_EXCESS" />
   <value enum="5" description="FORWARD_COLLATERAL_DEMAND" />
   <value enum="6" description="EVENT_OF_DEFAULT" />
   <value enum="7" description="ADVERSE_TAX_EVENT" />
  </field>
  <field number="899" name="MarginExcess" type="AMT" />
  <field number="900" name="TotalNetValue" type="AMT" />
  <field number="901" name="CashOutstanding" type="AMT" />
  <field number="902" name="CollAsgnID" type="STRING" />
  <field number="903" name="CollAsgnTransType" type="INT">
   <value enum="0" description="NEW" />
   <value enum="1" description="REPLACE" />
   <value enum="2" description="CANCEL" />
   <value enum="3" description="RELEASE" />
   <value enum="4" description="REVERSE" />
  </field>
  <field number="904" name="CollRespID" type="STRING" />
  <field number="905" name="CollAsgnRespType" type="INT">
   <value enum="1" description="ACCEPTED" />
   <value enum="3" description="REJECTED" />
  </field>
  <field number="906" name="CollAsgnRejectReason" type="INT">
   <value enum="2" description="UNAUTHORIZED_TRANSACTION" />
   <value enum="99" description="OTHER" />
  </field>
  <field number="908" name="CollRptID" type="STRING" />
  <field number="909" name="CollInquiryID" type="STRING" />
  <field number="910" name="CollStatus" type="INT">
   <value enum="0" description="UNASSIGNED" />
   <value enum="1" description="PARTIALLY_ASSIGNED" />
   <value enum="3" description="ASSIGNED" />
  </field>
  <field number="911" name="TotNumReports" type="INT" />
  <field number="912" name="LastRptRequested" type="BOOLEAN" />
  <field number="916" name="StartDate" type="LOCALMKTDATE" />
  <field number="917" name="EndDate" type="LOCALMKTDATE" />
  <field number="921" name="StartCash" type="AMT" />
  <field number="922" name="EndCash" type="AMT" />
  <field number="923" name="UserRequestID" type="STRING" />
  <field number="924" name="UserRequestType" type="INT">
   <value enum="3" description="CHANGE_PASSWORD_FOR_USER" />
  </field>
  <field number="925" name="NewPassword" type="STRING" />
  <field number="926" name="UserStatus" type="INT">
   <value enum="4" description="PASSWORD_INCORRECT" />
   <value enum="5" description="PASSWORD_CHANGED" />
   <value enum="6" description="OTHER" />
  </field>
  <field number="927" name="UserStatusText" type="STRING" />
  <field number="939" name="TrdRptStatus" type="INT">
   <value enum="0" description="ACCEPTED" />
   <value enum="1" description="REJECTED" />
  </field>
  <field number="945" name="CollInquiryStatus" type="INT">
   <value enum="0" description="ACCEPTED" />
   <value enum="4" description="REJECTED" />
  </field>
  <field number="946" name="CollInquiryResult" type="INT">
   <value enum="0" description="SUCCESSFUL" />
   <value enum="3" description="INVALID_PARTIES" />
   <value enum="8" description="COLLATERAL_INQUIRY_TYPE_NOT_SUPPORTED" />
   <value enum="9" description="UNAUTHORIZED_FOR_COLLATERAL_INQUIRY" />
   <value enum="99" description="OTHER" />
  </field>
 </fields>
</fix>
