import {
  ACCOUNT,
  accountOf,
  holdOf,
  label,
  ofPosition,
  positionKey,
  rowActions,
  SYMBOL,
  TAKER_FIELDS,
  WHOLE,
  yesOrNo,
} from "../lib/clearing.js";
import { confirmAction } from "../lib/dialog.js";
import { field, form, h } from "../lib/dom.js";
import { count, number, points } from "../lib/format.js";
import { listPanel } from "../lib/lists.js";
import { column, SIDE } from "../lib/table.js";
import { deliveries, fails } from "./positions/deliveries.js";

const terms = (row) =>
  [row.value_date && `Value ${row.value_date}`, row.series && `from ${row.series}`, holdOf(row)]
    .filter(Boolean)
    .join(", ");

const POSITIONS = [
  ACCOUNT,
  column("Kind", (row) => label(row.account_kind), "quiet extra"),
  column("Clearer", (row) => row.clearer, "quiet extra"),
  SYMBOL,
  column("Long", (row) => count(row.long), "number amount bid extra"),
  column("Short", (row) => count(row.short), "number amount offer extra"),
  column("Net", (row) => number(row.net), "number amount strong"),
  column("At the start", (row) => count(row.start_long - row.start_short), "number amount quiet"),
  column("Bought", (row) => count(row.bought), "number amount quiet"),
  column("Sold", (row) => count(row.sold), "number amount quiet"),
  column("Live price", (row) => points(row.price), "number amount"),
  column("Delivery", terms, "wide quiet"),
];

const transfer = (row) =>
  confirmAction({
    path: "/api/positions/transfer",
    title: `Transfer ${row.symbol}`,
    text: `${accountOf(row)} is ${number(row.long)} long and ${number(row.short)} short. What moves takes its cost and its instructions along.`,
    verb: "Transfer",
    wide: true,
    fixed: { ...ofPosition(row), value_date: row.value_date, series: row.series },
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
    questioned: true,
    fixed: ofPosition(row),
    fields: [
      { label: "Instruction", name: "abandon", ...yesOrNo("Exercise", "Do not exercise at expiry") },
      { label: "Contracts", name: "quantity", ...WHOLE, required: true, value: row.long },
    ],
  });

function positions(parameters) {
  const actions = rowActions(
    () => list.table.selected,
    [
      ["Exercise", instruct, (row) => row.is_option && row.long],
      ["Net down", netDown, (row) => row.long && row.short && !row.value_date],
      ["Transfer", transfer, (row) => row.member && (row.long || row.short) && ["", "postponed"].includes(row.hold)],
    ],
  );
  const list = listPanel({
    label: "Positions",
    path: "/api/positions",
    key: positionKey,
    empty: "No positions",
    columns: POSITIONS,
    tools: actions.buttons,
    onSelect: actions.offer,
  });

  function search(query) {
    list.table.options.empty = Object.values(query).some(Boolean) ? "No position matches" : "No positions";
    return list.filter(query).then(actions.offer);
  }

  const { member, account, symbol } = parameters;
  search({ member, account, search: symbol });
  list.table.element.before(
    form(
      "filters",
      search,
      field({ label: "Member", name: "member", value: member }),
      field({ label: "Account", name: "account", value: account }),
      field({ label: "Symbol", name: "search", type: "search", value: symbol, class: "long" }),
      h("button", { type: "submit", class: "primary" }, "Search"),
    ),
  );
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
