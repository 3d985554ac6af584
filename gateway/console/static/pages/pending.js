import { follower } from "../lib/api.js";
import { confirmAction, NOMINAL } from "../lib/dialog.js";
import { action, go, panel } from "../lib/dom.js";
import { dayAndTime, number, price, quantityTitle, sentence, time, words } from "../lib/format.js";
import { inUse, listPanel } from "../lib/lists.js";
import { column, SIDE, Table } from "../lib/table.js";

const leg = ({ member, state, price: at }) => `${member} ${state}${at ? ` at ${price(at)}` : ""}`;

const requestBid = () =>
  confirmAction({
    path: "/api/client-bids",
    title: "Pass on a client's request",
    text: "The member that keeps the securities must bid for a small holding before the close.",
    verb: "Pass on",
    fields: [
      { label: "Member", name: "member", required: true },
      { label: "Client", name: "client", required: true },
      { label: "Symbol", name: "symbol", required: true },
      { label: "Nominal", name: "quantity", ...NOMINAL, required: true },
    ],
  });

const listsFor = (status) => [
  {
    label: "Requests for quote",
    needs: "rfq",
    path: "/api/rfqs",
    empty: "No request is open",
    key: (row) => row.id,
    columns: [
      column("Time", (row) => time(row.time), "quiet"),
      column("Symbol", (row) => row.symbol, "strong"),
      column("Initiator", (row) => row.initiator),
      SIDE,
      column("Nominal", (row) => number(row.quantity), "number"),
      column("Destinations", (row) => row.destinations.map(leg).join("\n"), "wrapped"),
    ],
  },
  {
    label: "Bilateral reports",
    needs: "bilateral",
    path: "/api/bilateral-reports",
    empty: "No report waits for an answer",
    key: (row) => row.id,
    columns: [
      column("Time", (row) => time(row.time), "quiet"),
      column("Symbol", (row) => row.symbol, "strong"),
      column(quantityTitle(status), (row) => number(row.quantity), "number"),
      column("Price", (row) => price(row.price), "number"),
      column("Buyer", (row) => row.buyer),
      column("Seller", (row) => row.seller),
      column("Waits for", (row) => row.waits_for, "warning"),
      column("Type", (row) => sentence(row.type) + (row.amends ? ` of ${row.amends}` : ""), "wide quiet"),
    ],
  },
  {
    label: "Referred orders",
    needs: "referrals",
    path: "/api/referrals",
    empty: "No order waits for a firm's answer",
    key: (row) => row.id,
    columns: [
      column("Kind", (row) => sentence(row.kind), "quiet"),
      column("Symbol", (row) => row.symbol, "strong"),
      column("Member", (row) => row.member),
      SIDE,
      column("Nominal", (row) => number(row.quantity), "number"),
      column("Price", (row) => price(row.price) || "Market", "number"),
      column("Until", (row) => time(row.deadline), "quiet"),
      column("Waits for", (row) => [row.asked.join(" "), ...row.queue].join(", then "), "wide warning"),
    ],
  },
  {
    label: "Bids for clients",
    needs: "client-bids",
    path: "/api/client-bids",
    empty: "No client has asked for a bid today",
    key: (row) => row.id,
    actions: { "Pass on a request": requestBid },
    columns: [
      column("Member", (row) => row.member),
      column("Client", (row) => row.client, "clipped"),
      column("Symbol", (row) => row.symbol, "strong"),
      column("Nominal", (row) => number(row.quantity), "number"),
      column(
        "State",
        (row) => (row.answered ? "Answered" : row.binding ? "Must bid" : "May bid"),
        "wide",
        (row) => `state ${row.answered ? "good" : row.binding ? "warning" : "quiet"}`,
      ),
    ],
  },
  {
    label: "Deferred publications",
    needs: "deferrals",
    path: "/api/deferrals",
    empty: "No publication is deferred",
    key: (row) => row.number,
    onOpen: (row) => go("trades", { number: row.number }),
    columns: [
      column("Trade", (row) => row.number, "number quiet"),
      column("Symbol", (row) => row.symbol, "strong"),
      column("Ground", (row) => row.flag),
      column("Price due", (row) => dayAndTime(row.price_due)),
      column("Volume due", (row) => dayAndTime(row.volume_due) || "Within the weekly aggregate", "wide"),
    ],
  },
];

const BATCH_TONES = { written: "state good", writing: "state warning", coming: "state quiet" };

function create(_, status) {
  const lists = inUse(listsFor(status), status).map(({ actions = {}, ...options }) =>
    listPanel({ ...options, tools: Object.entries(actions).map(([label, ask]) => action(label, ask)) }),
  );
  if (status.features.includes("settlement-batches")) lists.push(batchesPanel());
  return {
    parts: lists.map((list) => list.element),
    refresh: () => Promise.all(lists.map((list) => list.refresh())),
  };
}

function batchesPanel() {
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
    element: panel("Settlement batches", null, batches.element),
    refresh: () => followBatches("/api/settlement-batches"),
  };
}

export default { name: "pending", title: "Pending", create };
