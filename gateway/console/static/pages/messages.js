import { pathOf } from "../lib/api.js";
import { button, DAY, field, form, go, h, panel, setText } from "../lib/dom.js";
import { fineTime, sentence } from "../lib/format.js";
import { Searched } from "../lib/lists.js";
import { column, Table } from "../lib/table.js";

const TAG = {
  clOrdId: 11,
  lastPx: 31,
  lastQty: 32,
  orderId: 37,
  orderQty: 38,
  price: 44,
  side: 54,
  symbol: 55,
  text: 58,
  headline: 148,
  execType: 150,
  trade: 527,
};
const ABOUT_AN_ORDER = ["8", "9"];
const REFUSALS = ["3", "9", "j", "AG", "Y"];

const find = (message, tag) => message.fields.find((each) => each.tag === tag);
const value = (message, tag) => find(message, tag)?.value;
const orderOf = (message) => ABOUT_AN_ORDER.includes(message.type) && /^\d+$/.exec(value(message, TAG.orderId))?.[0];
const isRefusal = (message) => REFUSALS.includes(message.type) || value(message, TAG.execType) === "8";

function summary(message) {
  const shown = (tag) => find(message, tag)?.meaning || value(message, tag);
  const [quantity, price] = value(message, TAG.lastQty) ? [TAG.lastQty, TAG.lastPx] : [TAG.orderQty, TAG.price];
  const terms = [shown(TAG.side), shown(quantity), shown(TAG.symbol), shown(price) && `at ${shown(price)}`];
  const parts = [shown(TAG.execType), terms.filter(Boolean).join(" "), shown(TAG.headline), shown(TAG.text)];
  return sentence(parts.filter(Boolean).join(" · "));
}

const MESSAGES = [
  column("Time", (row) => fineTime(row.time), "quiet"),
  column("Session", (row) => row.session, "strong"),
  column(
    "Way",
    (row) => (row.direction === "in" ? "→ In" : "← Out"),
    "",
    (row) => (row.direction === "in" ? "" : "quiet"),
  ),
  column("Sequence", (row) => row.sequence_number, "number quiet"),
  column(
    "Type",
    (row) => row.name,
    "",
    (row) => (isRefusal(row) ? "bad" : ""),
  ),
  column("ClOrdID", (row) => value(row, TAG.clOrdId), "code clipped"),
  column("Summary", summary, "wide"),
];

const FIELDS = [
  column("Tag", (row) => row.tag, "number quiet"),
  column("Field", (row) => "· ".repeat(row.depth) + row.name),
  column("Value", (row) => row.value.replaceAll("\x01", "␁"), "code wrapped"),
  column("Meaning", (row) => row.meaning, "accent"),
];

const FILTERS = [
  { label: "ClOrdID", name: "cl_ord_id", type: "search" },
  { label: "Session", name: "session" },
  { label: "MsgType", name: "type", class: "short" },
  { label: "Trade", name: "trade", inputmode: "numeric", class: "short" },
  { label: "Contains", name: "text" },
  { label: "Date", name: "date", ...DAY },
  { label: "From", name: "since", placeholder: "09:00", pattern: "\\d\\d:\\d\\d(:\\d\\d)?", class: "short" },
  { label: "Until", name: "until", placeholder: "17:30", pattern: "\\d\\d:\\d\\d(:\\d\\d)?", class: "short" },
  {
    label: "Heartbeats",
    name: "heartbeats",
    options: [
      ["false", "Hide"],
      ["true", "Show"],
    ],
  },
];

/** A request carries no OrderID, so it is taken from an answer in the list. */
function orderBehind(message, rows) {
  const id = value(message, TAG.clOrdId);
  const answers = rows.filter((row) => id && row.session === message.session && value(row, TAG.clOrdId) === id);
  return [message, ...answers]
    .filter((row) => row.direction === "out")
    .map(orderOf)
    .find(Boolean);
}

function create({ life, ...query }) {
  const title = h("span", {}, "Message");
  const fields = new Table({ label: "Fields", columns: FIELDS, empty: "Select a message" });
  const openLife = (message) =>
    orderBehind(message, list.rows) && go("messages", { life: orderBehind(message, list.rows) });
  const toLife = button("Order's life", () => openLife(shown));
  const toTrade = button("Trade", () => go("trades", { number: value(shown, TAG.trade) }));
  let shown = null;
  const table = new Table({
    label: "Messages",
    columns: MESSAGES,
    key: (row) => `${row.batch} ${row.session} ${row.direction} ${row.sequence_number}`,
    empty: "No message matches",
    onOpen: openLife,
    onSelect(message) {
      shown = message;
      list.hold();
      setText(title, message.name);
      fields.show(message.fields);
      toLife.hidden = !orderBehind(message, list.rows);
      toTrade.hidden = message.direction === "in" || !value(message, TAG.trade);
    },
  });
  const list = life
    ? new Searched(pathOf`/api/orders/${life}/messages`, {}, table)
    : new Searched("/api/messages", { heartbeats: false, ...query }, table);

  function search(values) {
    history.replaceState(null, "", `#messages?${new URLSearchParams(values)}`);
    return list.search("/api/messages", values);
  }

  const boxes = FILTERS.map((each) => field({ ...each, value: query[each.name] }));
  const filters = form("filters", search, ...boxes, h("button", { type: "submit", class: "primary" }, "Search"));
  const [heading, tools] = life ? [`Life of order ${life}`, button("Back", () => history.back())] : ["Messages", null];
  toLife.hidden = toTrade.hidden = true;
  fields.show([]);
  return {
    parts: [
      panel(heading, tools, !life && filters, table.element, list.footer),
      panel(title, [toTrade, toLife], fields.element),
    ],
    refresh: () => list.refresh(),
  };
}

export default { name: "messages", title: "Messages", create };
