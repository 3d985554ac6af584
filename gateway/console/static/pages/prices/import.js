// Prices from a spreadsheet.

import { label } from "../../lib/clearing.js";
import { points } from "../../lib/format.js";
import { importFile } from "../../lib/import.js";
import { column } from "../../lib/table.js";

export const importPrices = () =>
  importFile({
    title: "Import prices",
    help:
      "A CSV or XLSX file with the columns symbol, kind and price, and where needed date, time or hour. The kind is " +
      "settlement, provisional, close, last, dividend, volatility or hour. If any row has a problem, none is entered.",
    path: "/api/prices/import",
    verb: "Enter",
    noun: "price",
    questioned: true,
    columns: [
      column("Symbol", (row) => row.symbol, "strong"),
      column("Kind", (row) => label(row.kind)),
      column("Price", (row) => points(row.price), "number"),
      column("Previous", (row) => (row.kind === "dividend" ? "" : points(row.previous)), "number quiet"),
      column("Date", (row) => row.date, "quiet"),
      column("Time or hour", (row) => row.time ?? row.hour, "quiet"),
    ],
    judge: ({ doubt, corrects }) => ({
      state: doubt ? "check" : "ready",
      note: [doubt, corrects && "it corrects a price that is fixed"].filter(Boolean).join("; "),
    }),
  });
