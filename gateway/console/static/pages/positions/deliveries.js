// Shares and bonds that are to be delivered, and those that have failed.

import { pathOf } from "../../lib/api.js";
import {
  ACCOUNT,
  accountOf,
  DECIMAL,
  holderFields,
  holdOf,
  label,
  ofPosition,
  onUnderlying,
  positionKey,
  rowActions,
  signed,
  SYMBOL,
  WHOLE,
} from "../../lib/clearing.js";
import { confirmAction } from "../../lib/dialog.js";
import { action } from "../../lib/dom.js";
import { count, number } from "../../lib/format.js";
import { listPanel } from "../../lib/lists.js";
import { column, SIDE } from "../../lib/table.js";

const SERIES = column("From", (row) => row.series, "quiet");

const notify = () =>
  confirmAction({
    path: "/api/delivery-notices",
    title: "Notify a Bono 10 delivery",
    text: "A seller chooses a bond for some of its contracts. The others deliver the cheapest.",
    verb: "Notify",
    wide: true,
    fields: [
      ...holderFields(),
      { label: "Future", name: "symbol", required: true },
      { label: "Bond", name: "bond", required: true },
      { label: "Contracts", name: "quantity", ...WHOLE, required: true },
    ],
  });

const reportFail = (row) =>
  confirmAction({
    path: "/api/fails",
    title: `Report a fail in ${row.symbol}`,
    text: `${accountOf(row)} lacks the ${row.side === "sell" ? "securities" : "cash"} today. It pays for each day's delay.`,
    verb: "Report fail",
    danger: true,
    fixed: { ...ofPosition(row), group: row.group, series: row.series, side: row.side },
    fields: [{ label: "Quantity", name: "quantity", ...WHOLE, required: true, value: row.quantity }],
  });

const settleInCash = ({ symbol }) =>
  onUnderlying(symbol, "settle-in-cash", {
    title: `Settle ${symbol} in cash`,
    text: "Every postponed delivery of this stock ends in a payment. This cannot be undone.",
    verb: "Settle",
    questioned: true,
    danger: true,
    fields: [{ label: "Price", name: "price", ...DECIMAL, required: true }],
  });

const endFail = (row) =>
  confirmAction({
    path: pathOf`/api/fails/${row.id}/end`,
    title: `End fail ${row.id}`,
    text: `From ${row.buy_in_from}, the clearing house may ${row.side === "sell" ? "buy the securities in" : "sell the securities"} at the member's cost.`,
    verb: "End fail",
    questioned: true,
    fields: [{ label: "Price of the buy-in or sale", name: "price", ...DECIMAL, placeholder: "None: it has settled" }],
  });

export function deliveries(today) {
  const actions = rowActions(
    () => list.table.selected,
    [
      ["Report fail", reportFail, (row) => row.member && row.side && !row.hold && row.value_date === today(), "danger"],
      ["Settle in cash", settleInCash, (row) => row.hold === "postponed", "danger"],
    ],
  );
  const list = listPanel({
    label: "Deliveries",
    path: "/api/deliveries",
    key: positionKey,
    empty: "No shares or bonds are to be delivered",
    columns: [
      column("Value date", (row) => row.value_date, "quiet"),
      ACCOUNT,
      SYMBOL,
      SERIES,
      { ...SIDE, value: (row) => label(row.side) },
      column("Quantity", (row) => count(row.quantity), "number"),
      signed("Cash", (row) => row.cash),
      column("Held", holdOf, "wide warning"),
    ],
    tools: [...actions.buttons, action("Bono 10 notice", notify)],
    onSelect: actions.offer,
  });
  return { element: list.element, refresh: () => list.refresh().then(actions.offer) };
}

export function fails() {
  const actions = rowActions(() => list.table.selected, [["End fail", endFail]]);
  const list = listPanel({
    label: "Fails",
    path: "/api/fails",
    key: (row) => row.id,
    empty: "No delivery has failed",
    columns: [
      column("Fail", (row) => row.id, "quiet"),
      ACCOUNT,
      SYMBOL,
      SERIES,
      column("Lacks", (row) => (row.side === "sell" ? "Securities" : "Cash")),
      column("Quantity", (row) => number(row.quantity), "number"),
      column("Due on", (row) => row.value_date, "quiet"),
      column("Buy-in from", (row) => row.buy_in_from, "wide"),
    ],
    tools: actions.buttons,
    onSelect: actions.offer,
  });
  return { element: list.element, refresh: () => list.refresh().then(actions.offer) };
}
