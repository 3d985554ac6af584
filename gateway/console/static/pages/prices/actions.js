// Corporate actions that wait for their day.

import { choices, DATE, DECIMAL, label, pairs, rowActions, WHOLE } from "../../lib/clearing.js";
import { confirmAction } from "../../lib/dialog.js";
import { number, points } from "../../lib/format.js";
import { listPanel } from "../../lib/lists.js";
import { column } from "../../lib/table.js";

const ACTIONS = [
  "split",
  "consolidation",
  "bonus-issue",
  "rights",
  "capital-return",
  "extraordinary-dividend",
  "merger",
  "takeover",
  "delisting",
];

function terms({ before, after, acquirer, amount }) {
  const shares = after && `${number(after)} ${acquirer}`.trim();
  return `${[shares, Number(amount) && `€${points(amount)}`].filter(Boolean).join(" and ")} for ${number(before)}`;
}

export const announceAction = ({ code }) =>
  confirmAction({
    path: "/api/corporate-actions",
    title: `Announce a corporate action in ${code}`,
    text:
      "Members are told now. Its contracts, pending deliveries, dividends and shares held as collateral are adjusted " +
      "at the end of the business day before it takes effect.",
    verb: "Announce",
    wide: true,
    fixed: { underlying: code },
    fields: [
      { label: "Action", name: "action", options: choices(ACTIONS) },
      { label: "First day on the new terms", name: "effective", ...DATE, required: true },
      { label: "Shares before", name: "before", ...WHOLE, placeholder: 1 },
      { label: "Shares after", name: "after", ...WHOLE, placeholder: "If it gives shares" },
      { label: "Euros", name: "amount", ...DECIMAL, placeholder: "If it gives cash or a right" },
      { label: "Acquirer", name: "acquirer", placeholder: "If it gives its own shares" },
      { label: "Expected dividends", name: "expected_dividends", ...pairs("2027-01-15=0.30") },
    ],
  });

const withdraw = ({ underlying, effective, action }) =>
  confirmAction({
    path: "/api/corporate-actions/withdraw",
    title: `Withdraw the ${label(action).toLowerCase()} of ${underlying}`,
    text: "Members are told, and its contracts stay as they are.",
    verb: "Withdraw",
    danger: true,
    fixed: { underlying, effective },
  });

export function corporateActions() {
  const actions = rowActions(() => list.table.selected, [["Withdraw", withdraw, undefined, "danger"]]);
  const list = listPanel({
    label: "Corporate actions",
    path: "/api/corporate-actions",
    key: (row) => `${row.effective} ${row.underlying}`,
    empty: "None is announced",
    columns: [
      column("From", (row) => row.effective, "quiet"),
      column("Stock", (row) => row.underlying, "strong"),
      column("Action", (row) => label(row.action)),
      column("Terms", terms, "wide quiet"),
    ],
    tools: actions.buttons,
    onSelect: actions.offer,
  });
  return { element: list.element, refresh: () => list.refresh().then(actions.offer) };
}
