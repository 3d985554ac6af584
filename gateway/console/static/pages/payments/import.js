// Payments of net cash from a spreadsheet.

import { cash, label, signed } from "../../lib/clearing.js";
import { importFile } from "../../lib/import.js";
import { column } from "../../lib/table.js";

export const importPayments = () =>
  importFile({
    title: "Import payments",
    help:
      "A CSV or XLSX file with the columns member and amount. It may also have value date or statement day, status " +
      "(paid, failed or pending) and reference. What is recorded already is left alone. If any row has a problem, " +
      "none is recorded.",
    path: "/api/net-cash/import",
    verb: "Record",
    noun: "payment",
    columns: [
      column("Member", (row) => row.member, "strong clipped"),
      column("Statement", (row) => row.day, "quiet"),
      signed("Net cash (€)", (row) => row.net_cash),
      column("Status", (row) => label(row.outcome)),
      cash("Amount (€)", (row) => row.amount),
      cash("Then left (€)", (row) => row.left),
      column("Reference", (row) => row.reference, "quiet wrapped"),
    ],
    judge: (row) =>
      row.state === "ready" && row.outcome === "failed"
        ? { state: "check", note: `it will suspend ${row.member}` }
        : row,
  });
