import { pathOf } from "../lib/api.js";
import {
  ACCOUNT,
  accountOf,
  DECIMAL,
  holderFields,
  label,
  onUnderlying,
  rowActions,
  signed,
  TAKER_FIELDS,
  WHOLE,
  yesOrNo,
} from "../lib/clearing.js";
import { confirmAction } from "../lib/dialog.js";
import { action, field, form, h } from "../lib/dom.js";
import { count, number, points } from "../lib/format.js";
import { listPanel } from "../lib/lists.js";
import { column, SIDE } from "../lib/table.js";

const SYMBOL = column("Symbol", (row) => row.symbol, "strong");
const holdOf = (row) => (row.hold.startsWith("F") ? `Fail ${row.hold}` : label(row.hold));
const terms = (row) => [row.value_date && `Value ${row.value_date}`, holdOf(row)].filter(Boolean).join(", ");

const POSITIONS = [
  ACCOUNT,
  column("Kind", (row) => label(row.account_kind), "quiet minor"),
  column("Clearer", (row) => row.clearer, "quiet extra"),
  SYMBOL,
  column("Long", (row) => count(row.long), "number amount bid extra"),
  column("Short", (row) => count(row.short), "number amount offer extra"),
  column("Net", (row) => number(row.net), "number amount strong"),
  column("At the start", (row) => count(row.start_long - row.start_short), "number amount quiet"),
  column("Bought", (row) => count(row.bought), "number amount quiet"),
  column("Sold", (row) => count(row.sold), "number amount quiet"),
  column("Settlement price", (row) => points(row.price), "number amount"),
  column("Delivery", terms, "wide quiet"),
];

const ofPosition = ({ member, account, symbol }) => ({ member, account, symbol });

const transfer = (row) =>
  confirmAction({
    path: "/api/positions/transfer",
    title: `Transfer ${row.symbol}`,
    text: `${accountOf(row)} is ${number(row.long)} long and ${number(row.short)} short. What a future has gained so far stays behind.`,
    verb: "Transfer",
    wide: true,
    fixed: { ...ofPosition(row), value_date: row.value_date },
    fields: [
      { label: "Long", name: "long", ...WHOLE, value: row.long },
      { label: "Short", name: "short", ...WHOLE, value: row.short },
      ...TAKER_FIELDS,
    ],
  });

const netDown = (row) =>
  confirmAction({
    path: "/api/positions/net-down",
    title: `Net down ${row.symbol}`,
    text: `As many longs as shorts of ${accountOf(row)} are closed against each other.`,
    verb: "Net down",
    fixed: ofPosition(row),
    fields: [{ label: "Contracts", name: "quantity", ...WHOLE, required: true, value: Math.min(row.long, row.short) }],
  });

const instruct = (row) =>
  confirmAction({
    path: "/api/exercise-instructions",
    title: `Instruction for ${row.symbol}`,
    text: `${accountOf(row)} holds ${number(row.long)}. This replaces its last such instruction, and 0 withdraws it.`,
    verb: "Instruct",
    fixed: ofPosition(row),
    fields: [
      { label: "Instruction", name: "abandon", ...yesOrNo("Exercise", "Do not exercise at expiry") },
      { label: "Contracts", name: "quantity", ...WHOLE, required: true, value: row.long },
    ],
  });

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
    fixed: { ...ofPosition(row), group: row.group, side: row.side },
    fields: [{ label: "Quantity", name: "quantity", ...WHOLE, required: true, value: row.quantity }],
  });

const settleInCash = ({ symbol }) =>
  onUnderlying(symbol, "settle-in-cash", {
    title: `Settle ${symbol} in cash`,
    text: "Every postponed delivery of this stock ends in a payment. This cannot be undone.",
    verb: "Settle",
    danger: true,
    fields: [{ label: "Price", name: "price", ...DECIMAL, required: true }],
  });

const endFail = (row) =>
  confirmAction({
    path: pathOf`/api/fails/${row.id}/end`,
    title: `End fail ${row.id}`,
    text: `From ${row.buy_in_from}, the clearing house may ${row.side === "sell" ? "buy the securities in" : "sell the securities"} at the member's cost.`,
    verb: "End fail",
    fields: [{ label: "Price of the buy-in or sale", name: "price", ...DECIMAL, placeholder: "None: it has settled" }],
  });

function positions(parameters) {
  const actions = rowActions(
    () => list.table.selected,
    [
      ["Exercise", instruct, (row) => row.is_option && row.long],
      ["Net down", netDown, (row) => row.long && row.short && !row.value_date],
      ["Transfer", transfer, (row) => (row.long || row.short) && !row.hold],
    ],
  );
  const list = listPanel({
    label: "Positions",
    path: "/api/positions",
    key: (row) => [row.member, row.account, row.symbol, row.group, row.value_date, row.hold].join(),
    empty: "No positions",
    columns: POSITIONS,
    tools: actions.buttons,
    onSelect: actions.offer,
  });
  const { member, account, symbol } = parameters;
  list.query = { member, account, symbol };
  list.table.element.before(
    form(
      "filters",
      (query) => list.filter(query).then(actions.offer),
      field({ label: "Member", name: "member", value: member }),
      field({ label: "Account", name: "account", value: account }),
      field({ label: "Symbol", name: "symbol", type: "search", value: symbol, class: "long" }),
      h("button", { type: "submit", class: "primary" }, "Search"),
    ),
  );
  return { element: list.element, refresh: () => list.refresh().then(actions.offer) };
}

function deliveries(today) {
  const actions = rowActions(
    () => list.table.selected,
    [
      ["Report fail", reportFail, (row) => row.side && !row.hold && row.value_date === today(), "danger"],
      ["Settle in cash", settleInCash, (row) => row.hold === "postponed", "danger"],
    ],
  );
  const list = listPanel({
    label: "Deliveries",
    path: "/api/deliveries",
    key: (row) => [row.member, row.account, row.symbol, row.group, row.value_date, row.hold].join(),
    empty: "No shares or bonds are to be delivered",
    columns: [
      column("Value date", (row) => row.value_date, "quiet"),
      ACCOUNT,
      SYMBOL,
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

function fails() {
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

const INSTRUCTIONS = {
  label: "Exercise instructions",
  path: "/api/exercise-instructions",
  empty: "No instruction waits",
  columns: [
    ACCOUNT,
    SYMBOL,
    column("Exercise", (row) => count(row.exercise), "number"),
    column("Do not exercise", (row) => count(row.abandon), "number"),
  ],
};

const GIVE_UPS = {
  label: "Give-ups",
  path: "/api/give-ups",
  empty: "No give-up waits for an answer",
  columns: [
    column("Give-up", (row) => row.id, "quiet"),
    column("Trade", (row) => row.trade, "number"),
    SIDE,
    column("Quantity", (row) => number(row.quantity), "number"),
    column("From", (row) => `${row.giver} ${row.giver_account}`, "strong"),
    column("To", (row) => `${row.taker} ${row.taker_account}`, "wide strong"),
  ],
};

function create(parameters, status) {
  const today = () => status.now?.slice(0, 10);
  const lists = [positions(parameters), deliveries(today), listPanel(INSTRUCTIONS), fails(), listPanel(GIVE_UPS)];
  return {
    parts: lists.map((list) => list.element),
    refresh(latest) {
      status = latest;
      return Promise.all(lists.map((list) => list.refresh()));
    },
  };
}

export default { name: "positions", title: "Positions", needs: "clearing", create };
