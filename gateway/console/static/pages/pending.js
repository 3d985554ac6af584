import { follower } from "../lib/api.js";
import { go, panel } from "../lib/dom.js";
import { dayAndTime, number, price, sentence, time, words } from "../lib/format.js";
import { Paged } from "../lib/lists.js";
import { column, Table } from "../lib/table.js";

const leg = ({ member, state, price: at }) => `${member} ${state}${at ? ` at ${price(at)}` : ""}`;

const LISTS = [
  {
    label: "Requests for quote",
    path: "/api/rfqs",
    empty: "No request is open",
    key: (row) => row.id,
    columns: [
      column("Time", (row) => time(row.time), "quiet"),
      column("Symbol", (row) => row.symbol, "strong"),
      column("Initiator", (row) => row.initiator),
      column(
        "Side",
        (row) => words(row.side),
        "",
        (row) => (row.side === "buy" ? "bid" : "offer"),
      ),
      column("Nominal", (row) => number(row.quantity), "number"),
      column("Destinations", (row) => row.destinations.map(leg).join("\n"), "wrapped"),
    ],
  },
  {
    label: "Bilateral reports",
    path: "/api/bilateral-reports",
    empty: "No report waits for an answer",
    key: (row) => row.id,
    columns: [
      column("Time", (row) => time(row.time), "quiet"),
      column("Symbol", (row) => row.symbol, "strong"),
      column("Nominal", (row) => number(row.quantity), "number"),
      column("Price", (row) => price(row.price), "number"),
      column("Buyer", (row) => row.buyer),
      column("Seller", (row) => row.seller),
      column("Waits for", (row) => row.waits_for, "warning"),
      column("Type", (row) => sentence(row.type) + (row.amends ? ` of ${row.amends}` : ""), "wide quiet"),
    ],
  },
  {
    label: "Deferred publications",
    path: "/api/deferrals",
    empty: "No publication is deferred",
    key: (row) => row.number,
    onOpen: (row) => go("trades", { number: row.number }),
    columns: [
      column("Trade", (row) => row.number, "number quiet"),
      column("Symbol", (row) => row.symbol, "strong"),
      column("Ground", (row) => row.flag),
      column("Price due", (row) => dayAndTime(row.price_due)),
      column("Volume due", (row) => dayAndTime(row.volume_due), "wide"),
    ],
  },
];

const BATCH_TONES = { written: "state good", writing: "state warning", coming: "state quiet" };

function create() {
  const lists = LISTS.map(({ path, ...options }) => new Paged(path, new Table(options)));
  const batches = new Table({
    label: "Settlement batches",
    empty: "No batch today",
    columns: [
      column("Due", (row) => dayAndTime(row.due)),
      column("Market", (row) => row.market, "strong"),
      column(
        "State",
        (row) => words(row.state),
        "",
        (row) => BATCH_TONES[row.state],
      ),
      column("Instructions", (row) => number(row.instructions), "number"),
      column("Folder", (row) => row.folder, "wide quiet"),
    ],
  });
  const followBatches = follower((rows) => batches.show(rows));
  return {
    parts: [
      ...lists.map((list, n) => panel(LISTS[n].label, null, list.table.element, list.footer)),
      panel("Settlement batches", null, batches.element),
    ],
    refresh: () => Promise.all([...lists.map((list) => list.refresh()), followBatches("/api/settlement-batches")]),
  };
}

export default { name: "pending", title: "Pending", create };
