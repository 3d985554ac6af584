// Clients' orders and indications, and what a broker may do with those that are ticked.

import { pathOf } from "../../lib/api.js";
import { confirmAction, listOf, NOMINAL } from "../../lib/dialog.js";
import { action, h, setText } from "../../lib/dom.js";
import { number, price, time, words } from "../../lib/format.js";
import { listPanel } from "../../lib/lists.js";
import { column, SIDE } from "../../lib/table.js";

const isOrder = (row) => row.kind === "order";
const notes = (row) =>
  [
    row.in_auction && "In the auction",
    row.held && "Held",
    row.shown && "Shown",
    row.value_date && `Value ${row.value_date}`,
    row.text,
  ]
    .filter(Boolean)
    .join(" · ");

const describe = (row) =>
  [row.client, `${row.side}s`, number(row.quantity), row.symbol, row.price && `at ${price(row.price)}`]
    .filter(Boolean)
    .join(" ");

const COLUMNS = [
  column("", () => "", "tick"),
  column("Time", (row) => time(row.time), "quiet"),
  column(
    "Kind",
    (row) => (isOrder(row) ? `Order ${row.id}` : "Indication"),
    "",
    (row) => (isOrder(row) ? "" : "quiet"),
  ),
  column("Client", (row) => row.client),
  SIDE,
  column("Symbol", (row) => row.symbol, "strong"),
  column("Nominal", (row) => number(row.quantity), "number amount"),
  column("Price", (row) => price(row.price) || (isOrder(row) ? "Market" : ""), "number price"),
  column("Notes", notes, "wide quiet"),
];

const numbers = (rows) => rows.filter(isOrder).map((row) => Number(row.id));
const alike = (rows, name) => new Set(rows.map((row) => row[name])).size === 1;
const onlyOrder = (rows) => rows.length === 1 && isOrder(rows[0]) && !rows[0].in_auction;

/** Each gives the dialog for the ticked rows, or nothing if it does not suit them. */
const USES = {
  Show: (rows) =>
    alike(rows, "symbol") &&
    alike(rows, "side") &&
    !rows.some((row) => row.in_auction) && {
      path: "/api/desk/show",
      title: rows.length > 1 ? "Group and show" : "Show to others",
      text: "No client is named.",
      fields: [{ label: "To", name: "to", placeholder: "Every other participant", read: listOf(String) }],
      fixed: { orders: numbers(rows), indications: rows.filter((row) => !isOrder(row)).map((row) => row.id) },
    },
  Match: (rows) =>
    alike(rows, "symbol") &&
    !alike(rows, "side") &&
    rows.every((row) => isOrder(row) && !row.in_auction) && {
      path: "/api/desk/match",
      title: "Match these orders",
      text: "The trades are binding.",
      fields: [
        { label: "Price", name: "price", placeholder: "The oldest order's", inputmode: "decimal" },
        { label: "Nominal", name: "quantity", ...NOMINAL, placeholder: "As much as can trade" },
      ],
      fixed: { orders: numbers(rows) },
    },
  Hold: (rows) =>
    onlyOrder(rows) && {
      path: pathOf`/api/desk/orders/${rows[0].id}/${rows[0].held ? "release" : "hold"}`,
      verb: rows[0].held ? "Release" : "Hold",
      title: `${rows[0].held ? "Release" : "Hold"} order ${rows[0].id}`,
      text: rows[0].held
        ? "It joins the back of the book, and may trade at once."
        : "It trades only when you match it.",
    },
  Route: (rows) =>
    onlyOrder(rows) && {
      path: pathOf`/api/desk/orders/${rows[0].id}/route`,
      title: `Route order ${rows[0].id} elsewhere`,
      text: "It is cancelled here, and the client is told where it went.",
      fields: [{ label: "Venue", name: "to", required: true }],
    },
  Withdraw: ([row, ...others]) =>
    row &&
    !others.length && {
      path: pathOf`/api/desk/${row.kind}s/${row.id}/withdraw`,
      title: `Withdraw this ${row.kind}`,
      text: "Whatever was shown of it is withdrawn too.",
      danger: true,
    },
};

export function positions() {
  const ticked = new Set();
  const chosen = () => list.table.rows.filter((row) => ticked.has(row.id));
  const buttons = Object.entries(USES).map(([verb, use]) =>
    action(verb, () => {
      const { text, ...dialog } = use(chosen());
      confirmAction({
        verb,
        text: `${chosen().map(describe).join("; ")}. ${text}`,
        onDone: () => ticked.clear(),
        ...dialog,
      });
    }),
  );

  function offer() {
    Object.entries(USES).forEach(([verb, use], n) => {
      const dialog = use(chosen());
      buttons[n].disabled = !dialog;
      setText(buttons[n], dialog?.verb ?? verb, dialog?.danger ? "action danger" : "action");
    });
  }

  function decorate(line, row) {
    if (!line.querySelector("input")) {
      const onchange = ({ target }) => offer(target.checked ? ticked.add(row.id) : ticked.delete(row.id));
      const box = h("input", {
        type: "checkbox",
        class: "action",
        "aria-label": `${words(row.kind)}: ${describe(row)}`,
        onchange,
      });
      line.firstChild.append(box);
      line.addEventListener("click", ({ target }) => target === box || box.click());
    }
    line.querySelector("input").checked = ticked.has(row.id);
  }

  const list = listPanel({
    label: "Orders and indications",
    path: "/api/desk/positions",
    columns: COLUMNS,
    key: (row) => row.id,
    empty: "No client has an order or an indication",
    tools: buttons,
    decorate,
  });
  offer();
  return { element: list.element, refresh: () => list.refresh().then(offer) };
}
