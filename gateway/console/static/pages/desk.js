import { follower } from "../lib/api.js";
import { action, dayPicker, panel } from "../lib/dom.js";
import { number, price, time, words } from "../lib/format.js";
import { listPanel, Searched } from "../lib/lists.js";
import { column, Table } from "../lib/table.js";
import { importTrades } from "./desk/import.js";
import { positions } from "./desk/positions.js";
import { ticket } from "./desk/ticket.js";

const partyColumn = (title, side) =>
  column(
    title,
    ({ [side]: party }) => {
      const instructions = `${party.settlement_bic} ${party.settlement_account}`.trim();
      return [`${party.firm} ${party.name}`, instructions].filter(Boolean).join("\n");
    },
    "party",
    (trade) => (trade[side].is_client ? "own" : ""),
  );

const TRADES = [
  column("Trade", (trade) => trade.number, "number quiet"),
  column("Time", (trade) => time(trade.time), "quiet"),
  column("Symbol", (trade) => trade.symbol, "strong"),
  column("Nominal", (trade) => number(trade.quantity), "number"),
  column("Price", (trade) => price(trade.price), "number"),
  column("Cash", (trade) => number(trade.figures.cash), "number"),
  column(
    "Settles",
    (trade) => trade.figures.value_date + (trade.interposed && `\nwith ${trade.interposed}`),
    "lines quiet",
  ),
  partyColumn("Buyer", "buyer"),
  partyColumn("Seller", "seller"),
];

function details({ details: { side, quantity, symbol, price: at, order, orders, trade, to } }) {
  const parts = [trade && `trade ${trade}`, order && `order ${order}`, orders && `orders ${orders.join(", ")}`];
  parts.push([side, number(quantity), symbol, at && `at ${price(at)}`].filter(Boolean).join(" "));
  return [...parts, to && `to ${[to].flat().join(" ")}`].filter(Boolean).join(", ");
}

const DISCRETION = [
  column("Time", (row) => time(row.time), "quiet"),
  column(
    "Who and what",
    (row) => `${words(row.action)} for ${row.clients.join(", ")}, by ${row.operator}\n${details(row)}`.trim(),
    "wrapped led",
  ),
  column("Why", (row) => row.reason, "wrapped"),
];

function create() {
  const [blotter, entry] = [positions(), ticket()];
  const table = new Table({
    label: "Trades",
    columns: TRADES,
    key: (trade) => trade.number,
    empty: "No client traded on this day",
    tone: (trade) => (trade.cancelled ? "struck" : ""),
  });
  const trades = new Searched("/api/desk/trades", {}, table);
  const discretion = listPanel({
    label: "Discretion",
    path: "/api/desk/discretion",
    columns: DISCRETION,
    empty: "No discretion was used on this day",
    tools: dayPicker((query) => discretion.filter(query)),
  });
  const tools = [action("Import trades", importTrades), dayPicker((query) => trades.search(trades.path, query))];
  const followDesk = follower(entry.show);
  return {
    parts: [blotter.element, entry.element, panel("Trades", tools, table.element, trades.footer), discretion.element],
    refresh: () => Promise.all([followDesk("/api/desk"), blotter.refresh(), trades.refresh(), discretion.refresh()]),
  };
}

export default { name: "desk", title: "Desk", needs: "voice", forBrokers: true, create };
