import { label, onUnderlying, rowActions, searchBox } from "../lib/clearing.js";
import { action, button, go, h, panel } from "../lib/dom.js";
import { contract, count, dayAndTime, number, points, time } from "../lib/format.js";
import { listPanel } from "../lib/lists.js";
import { column, Table } from "../lib/table.js";
import { announceAction, corporateActions } from "./prices/actions.js";
import { basketPanel } from "./prices/basket.js";
import { correctPrice, KINDS, priceSeries, priceUnderlying } from "./prices/entry.js";
import { importPrices } from "./prices/import.js";
import { listSeries } from "./prices/listing.js";
import { disruptionPanel, estimateHours } from "./prices/power.js";

function freshness(row) {
  const hours = Object.keys(row.hours_today).length;
  if (hours) return `${hours} of today's hours`;
  const { price_source: source, priced_on: day } = row;
  if (source === "adjusted") return `Adjusted, from ${row.closed_on === day ? `${points(row.close)} of ` : ""}${day}`;
  return [label(source), source === "last" && row.priced_today ? time(row.last_time) : day].filter(Boolean).join(", ");
}

const UNDERLYINGS = [
  column("Code", (row) => row.code, "strong"),
  column("Name", (row) => row.name, "wide quiet extra"),
  column("Price", (row) => points(row.price), "number price"),
  column("As of", freshness, "", (row) => (row.priced_today ? "" : "quiet")),
  column("Live price", (row) => points(row.live_price), "number price strong"),
  column("Volatility", (row) => row.volatility && `${row.volatility}%`, "number quiet"),
  column("", (row) => (row.suspended ? "Suspended" : row.listing_stopped ? "No new series" : ""), "warning"),
];

function terms(row) {
  if (row.load) return `${label(row.load)}, ${row.delivery_start} to ${row.delivery_end}`;
  if (!row.underlying) return "";
  const style = row.strike && (row.american ? "American" : "European");
  const notes = [
    style,
    row.on_dividends && "dividends",
    row.physical ? !style && "delivered" : "cash",
    !row.standard && "non-standard",
  ];
  return notes
    .filter(Boolean)
    .join(", ")
    .replace(/^./, (first) => first.toUpperCase());
}

const SERIES = [
  column("Symbol", (row) => row.symbol, "strong"),
  column("Contract", (row) => (row.underlying ? contract(row) : "Debt"), "text"),
  column("Terms", terms, "wide quiet extra"),
  column("Expiry", (row) => row.expiry, "quiet"),
  column("Size", (row) => number(row.multiplier), "number quiet"),
  column("Live price", (row) => points(row.live_price), "number price strong"),
  column("Settlement", (row) => points(row.settlement_price), "number price"),
  column("Source", (row) => label(row.source), "quiet text"),
  column("Entered", (row) => points(row.given_price ?? row.provisional_price), "number price accent"),
  column("Volume", (row) => count(row.volume), "number"),
  column("Open interest", (row) => count(row.open_interest), "number"),
];

const DIVIDENDS = [
  column("Stock", (row) => row.code, "strong"),
  column("Ex-date", (row) => row.day, "wide"),
  column("Euros a share", (row) => points(row.amount), "number"),
];

const dividendsOf = ({ code, dividends }) =>
  Object.entries(dividends)
    .map(([day, amount]) => ({ code, day, amount }))
    .reverse();

const CORRECTIONS = {
  label: "Corrections",
  path: "/api/price-corrections",
  empty: "No price has been corrected in 31 days",
  columns: [
    column("Made at", (row) => dayAndTime(row.time), "quiet"),
    column("Symbol", (row) => row.symbol, "strong"),
    column("Price of", (row) => row.day),
    column("Source", (row) => label(row.source), "wide quiet"),
    column("Was", (row) => points(row.before) || "Missing", "number quiet"),
    column("Now", (row) => points(row.price), "number"),
  ],
};

const change = (route, verb, text, danger) => (row) =>
  onUnderlying(row.code, route, { title: `${verb}: ${row.code}`, text, verb, danger });

const isStock = (row) => row.kind === "stock";

const underlyingActions = (now) => [
  ["Enter price", (row) => priceUnderlying(row, now()), (row) => row.kind in KINDS],
  ["List series", listSeries, (row) => !row.listing_stopped],
  ["Estimate hours", estimateHours, (row) => row.kind === "power"],
  ["Corporate action", announceAction, isStock],
  [
    "Takeover bid",
    change(
      "takeover-bid",
      "Record a bid",
      "The volatilities of its options are fixed, for a settlement at theoretical value.",
    ),
    isStock,
  ],
  [
    "Suspend",
    change(
      "suspend",
      "Record a suspension",
      "Its own market has stopped trading it. Deliveries that arise are postponed.",
      true,
    ),
    (row) => isStock(row) && !row.suspended,
    "danger",
  ],
  ["Resume", change("resume", "Record a resumption", "It trades again in its own market."), (row) => row.suspended],
  [
    "Stop listing",
    change("stop-listing", "Stop listing", "No new series are listed. The open ones trade until they expire.", true),
    (row) => !row.listing_stopped,
    "danger",
  ],
  [
    "Resume listing",
    change("resume-listing", "Resume listing", "New series are listed again."),
    (row) => row.listing_stopped,
  ],
];

function create(_, status) {
  const query = { underlying: "", search: "" };
  const [basket, actions, disruption] = [basketPanel(), corporateActions(), disruptionPanel()];
  const corrections = listPanel(CORRECTIONS);
  const dividends = new Table({ label: "Dividends", columns: DIVIDENDS, empty: "None has been entered" });
  const ofUnderlying = rowActions(
    () => underlyings.table.selected,
    underlyingActions(() => status.now),
  );
  const ofSeries = rowActions(
    () => series.table.selected,
    [
      ["Set price", priceSeries, (row) => row.source !== "final" && row.settled_on !== status.now?.slice(0, 10)],
      ["Correct price", correctPrice, (row) => row.settled_on && row.source !== "adjusted"],
    ],
  );
  const everything = button("All underlyings", () => narrow({ underlying: "" }));
  const underlyings = listPanel({
    label: "Underlyings",
    path: "/api/underlyings",
    key: (row) => row.code,
    empty: "No underlying is configured",
    columns: UNDERLYINGS,
    tools: action("Import prices", importPrices),
    onSelect: (row) => narrow({ underlying: row.code }),
  });
  const deliversBonds = (row) =>
    underlyings.table.rows.some((each) => each.code === row?.underlying && each.kind === "notional-bond");
  const series = listPanel({
    label: "Series",
    path: "/api/series",
    key: (row) => row.symbol,
    empty: "No series matches",
    columns: SERIES,
    tools: [...ofSeries.buttons, everything, searchBox("Symbol", (search) => narrow({ search }))],
    onSelect: offer,
    onOpen: (row) => go("positions", { symbol: row.symbol }),
  });
  const footer = h("footer", { class: "action wrapping" }, ofUnderlying.buttons);
  underlyings.element.append(footer);

  function offer() {
    for (const each of [ofUnderlying, ofSeries]) each.offer();
    everything.hidden = footer.hidden = !query.underlying;
    dividends.show(
      underlyings.table.rows.filter((row) => ["", row.code].includes(query.underlying)).flatMap(dividendsOf),
    );
    basket.choose(deliversBonds(series.table.selected) ? series.table.selected.symbol : null);
  }

  function narrow(changes) {
    Object.assign(query, changes);
    if (!query.underlying) underlyings.table.unselect();
    offer();
    return series.filter({ ...query }).then(offer);
  }

  offer();
  return {
    parts: [
      underlyings.element,
      panel("Dividends", null, dividends.element),
      ...[series, corrections, actions, basket, disruption].map((each) => each.element),
    ],
    async refresh(latest) {
      status = latest;
      await Promise.all([underlyings, series, corrections, actions, disruption].map((each) => each.refresh()));
      offer();
      await basket.refresh(underlyings.table.rows);
    },
  };
}

export default { name: "prices", title: "Prices", needs: "clearing", create };
