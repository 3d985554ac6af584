from tests.gateway.back_office.back_office import leaves, outbox, settlement_notes, trade
from tests.support.member import party
from venue.common.side import Side
from venue.model.amendment import CancelTrade, ChangeAccount


def test_each_side_is_instructed_and_a_general_account_on_hold(venue):
    trade(*venue.log_on("ALBA", "BRIO"), selling=f"1=00002|453=1|{party('<a&b>' + chr(2), 24)}")
    venue.move_clock("2026-12-21T11:00")
    delivery, receipt = map(leaves, outbox(venue))
    assert list(delivery.items()) == [
        ("TxId", "SEND20261221000000001D"),
        ("SttlmTpAndAddtlParams/SctiesMvmntTp", "DELI"),
        ("SttlmTpAndAddtlParams/Pmt", "APMT"),
        ("SttlmTpAndAddtlParams/CmonId", "SEND20261221000000001"),
        ("TradDtls/TradId", "1"),
        ("TradDtls/PlcOfTrad/MktTpAndId/Id/MktIdrCd", "SEND"),
        ("TradDtls/PlcOfTrad/MktTpAndId/Tp/Cd", "EXCH"),
        ("TradDtls/TradDt/Dt/Dt", "2026-12-21"),
        ("TradDtls/SttlmDt/Dt/Dt", "2026-12-23"),
        ("TradDtls/DealPric/Tp/Yldd", "false"),
        ("TradDtls/DealPric/Val/Rate", "99.5"),
        ("TradDtls/SttlmInstrPrcgAddtlDtls", "/IBRC/MDCY"),
        ("FinInstrmId/ISIN", "XSLONJA00017"),
        ("QtyAndAcctDtls/SttlmQty/Qty/FaceAmt", "1000000"),
        ("QtyAndAcctDtls/AcctOwnr/Id/AnyBIC", "ALBAESM0XXX"),
        ("QtyAndAcctDtls/SfkpgAcct/Id", "ALBA-TERCEROS"),
        ("SttlmParams/HldInd/Ind", "true"),
        ("SttlmParams/SctiesTxTp/Cd", "TRAD"),
        ("SttlmParams/PrtlSttlmInd", "PART"),
        ("SttlmParams/ModCxlAllwd/Ind", "true"),
        ("DlvrgSttlmPties/Dpstry/Id/AnyBIC", "IBRCESMMSCL"),
        ("DlvrgSttlmPties/Pty1/Id/AnyBIC", "ALBAESM0XXX"),
        ("RcvgSttlmPties/Dpstry/Id/AnyBIC", "IBRCESMMSCL"),
        ("RcvgSttlmPties/Pty1/Id/AnyBIC", "BRIOESM0XXX"),
        ("SttlmAmt/Amt", "EUR 999791.78"),  # 995,000 and 53 days of 33,000 a year
        ("SttlmAmt/CdtDbtInd", "CRDT"),
        ("OthrAmts/AcrdIntrstAmt/Amt", "EUR 4791.78"),
        ("OthrAmts/AcrdIntrstAmt/CdtDbtInd", "CRDT"),
        ("OthrBizPties/Invstr/SfkpgAcct", "<a&b>?"),
        ("OthrBizPties/StockXchg/Id/AnyBIC", "IBRCESMMSD1"),
    ]
    assert {path: receipt.get(path) for path in delivery | receipt if receipt.get(path) != delivery.get(path)} == {
        "TxId": "SEND20261221000000001R",
        "SttlmTpAndAddtlParams/SctiesMvmntTp": "RECE",
        "TradDtls/SttlmInstrPrcgAddtlDtls": None,
        "QtyAndAcctDtls/AcctOwnr/Id/AnyBIC": "BRIOESM0XXX",
        "QtyAndAcctDtls/SfkpgAcct/Id": "BRIO-PROPIA",
        "SttlmParams/HldInd/Ind": "false",
        "SttlmParams/PrtlSttlmInd": None,
        "SttlmParams/ModCxlAllwd/Ind": None,
        "SttlmAmt/CdtDbtInd": "DBIT",
        "OthrAmts/AcrdIntrstAmt/CdtDbtInd": "DBIT",
        "OthrBizPties/Invstr/SfkpgAcct": None,
    }


def test_a_batch_takes_the_standing_book_trades_made_until_half_an_hour_before(venue):
    alba, brio, faro = venue.log_on("ALBA", "BRIO", "FARO")
    trade(alba, brio)
    venue.execute(CancelTrade(trade(alba, brio), "error"))
    assert "939=0" in faro.report("ALBA", "BRIO", 100_000, 101, "RIOS33")
    venue.move_clock("2026-12-21T10:31")
    trade(alba, brio)
    trade(alba, brio, symbol="VELA31")
    venue.move_clock("2026-12-21T15:00")
    assert [(file.parent.name, file.stem) for file in outbox(venue)[::2]] == [
        ("settlement-MARF-20261221T120000Z", "MARF20261221000000005D"),
        ("settlement-SEND-20261221T100000Z", "SEND20261221000000001D"),
        ("settlement-SEND-20261221T120000Z", "SEND20261221000000004D"),
    ]
    assert [note["count"] for note in settlement_notes(venue)] == [2, 2, 2]
    assert len(list((venue.data / "outbox").iterdir())) == 3


def test_a_batch_can_span_days(unstarted):
    settings = unstarted.config / "venue.toml"
    settings.write_text(settings.read_text().replace('"send"', '"send"\nsettlement_batches = [09:30:00]'))
    unstarted.clock = "2026-12-24T10:00"
    unstarted.start()
    trade(*unstarted.log_on("ALBA", "BRIO"))
    unstarted.move_clock("2026-12-28T09:10")
    trade(*unstarted.log_on("CIMA", "NOVA"))
    unstarted.move_clock("2026-12-28T09:30")
    assert [file.stem for file in outbox(unstarted) if file.match("*D.xml")] == [
        "SEND20261224000000001D",
        "SEND20261228000000002D",
    ]


def test_the_account_is_the_one_that_supervision_left_even_without_settlement_details(unstarted):
    unstarted.edit("accounts", "BRIO", settlement_bic="", settlement_account="")
    unstarted.start()
    unstarted.execute(ChangeAccount(trade(*unstarted.log_on("ALBA", "BRIO")), Side.SELL, "00002"))
    unstarted.move_clock("2026-12-21T11:00")
    delivery = leaves(outbox(unstarted)[0])
    assert delivery["QtyAndAcctDtls/SfkpgAcct/Id"] == "ALBA-TERCEROS"
    assert delivery["RcvgSttlmPties/Pty1/Id/PrtryId/Id"] == "BRIO"
