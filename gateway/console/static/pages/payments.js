// What members have to pay by a deadline: net cash, and margin calls.

import { cash, EUROS, isZero, label, rowActions, signed } from "../lib/clearing.js";
import { confirmAction } from "../lib/dialog.js";
import { action, go } from "../lib/dom.js";
import { dayAndTime, number } from "../lib/format.js";
import { listPanel } from "../lib/lists.js";
import { column } from "../lib/table.js";
import { callMargin } from "./margin/actions.js";
import { importPayments } from "./payments/import.js";

const MEMBER = column("Member", (row) => row.member, "strong");

const memberPays = (row) => row.amount.startsWith("-");
const isOpen = (row) => ["due", "overdue", "failed"].includes(row.state);
const unsigned = (text) => text.replace("-", "");

function state(row) {
  if (row.default_at) return `Failed: in default at ${dayAndTime(row.default_at)}`;
  return label(row.state) + (isOpen(row) && !isZero(row.paid) ? ", part paid" : "");
}

function tone(row) {
  const overdue = memberPays(row) ? "bad" : "warning";
  return `state ${{ due: "accent", overdue, failed: "bad", paid: "good" }[row.state] ?? "quiet"}`;
}

const NET_CASH = [
  MEMBER,
  column("Statement", (row) => row.day),
  column("Due", (row) => dayAndTime(row.due), "quiet"),
  column("Direction", (row) => (memberPays(row) ? "It pays" : "It receives"), "quiet extra"),
  signed("Net cash (€)", (row) => row.amount),
  cash("Paid (€)", (row) => unsigned(row.paid), "extra"),
  cash("Left (€)", (row) => unsigned(row.left), "strong"),
  column("State", state, "", tone),
  column("References", (row) => row.references.join(", "), "wide quiet extra"),
];

const CALLS = [
  MEMBER,
  column("Call", (row) => label(row.kind)),
  column("Due", (row) => dayAndTime(row.due)),
  cash("Lacking (€)", (row) => row.lacking, "strong"),
  column(
    "State",
    (row) => (row.overdue ? "Overdue" : "Due"),
    "wide",
    (row) => `state ${row.overdue ? "bad" : "accent"}`,
  ),
];

const record = ({ member, day }, outcome, dialog) =>
  confirmAction({
    path: "/api/net-cash",
    shape: ({ reason, ...entry }) => ({ reason, payments: [{ member, day, outcome, ...entry }] }),
    ...dialog,
  });

const paid = (row) =>
  record(row, "paid", {
    title: `Record a payment ${memberPays(row) ? "by" : "to"} ${row.member}`,
    text: `${number(unsigned(row.left))} euros of its net cash for ${row.day} are left. A smaller amount is a part payment.`,
    verb: "Record",
    fields: [
      { label: "Euros", name: "amount", ...EUROS, required: true, value: number(unsigned(row.left)) },
      { label: "Reference", name: "reference", maxlength: 200, placeholder: "Of the transfer" },
    ],
  });

const failed = (row) =>
  record(row, "failed", {
    title: `Record that ${row.member} has failed to pay`,
    text:
      `${number(unsigned(row.left))} euros of its net cash for ${row.day} have not arrived. It is suspended now, ` +
      "and is in default at this time on the next business day unless it has paid.",
    verb: "Record failure",
    danger: true,
  });

const undo = (row) =>
  record(row, "unpaid", {
    title: `Undo what is recorded of ${row.member} for ${row.day}`,
    text:
      `All ${number(unsigned(row.amount))} euros count as unpaid again.` +
      (row.state === "failed" ? " It stays suspended until it is reinstated on Defaults." : ""),
    verb: "Undo",
    danger: true,
  });

function create() {
  const actions = rowActions(
    () => payments.table.selected,
    [
      ["Record payment", paid, isOpen],
      ["Failed", failed, (row) => row.state === "overdue" && memberPays(row), "danger"],
      ["Undo", undo, (row) => row.state === "failed" || (row.state !== "in default" && !isZero(row.paid)), "danger"],
    ],
  );
  const payments = listPanel({
    label: "Net cash",
    path: "/api/net-cash",
    key: (row) => `${row.member} ${row.day}`,
    empty: "No end of day has left any cash to pay",
    columns: NET_CASH,
    tools: [...actions.buttons, action("Import payments", importPayments)],
    onSelect: actions.offer,
  });
  const calls = listPanel({
    label: "Margin calls",
    path: "/api/margin-calls",
    empty: "Every call is met",
    columns: CALLS,
    tools: action("Call margin now", () => callMargin()),
    onOpen: (row) => go("margin", { member: row.member }),
  });
  return {
    parts: [payments.element, calls.element],
    refresh: () => Promise.all([payments.refresh(), calls.refresh()]).then(actions.offer),
  };
}

export default { name: "payments", title: "Payments", needs: "clearing", create };
