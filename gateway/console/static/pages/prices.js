import { follower, pathOf } from "../lib/api.js";
import { choices, DATE, DECIMAL, label, onUnderlying, rowActions, searchBox, WHOLE } from "../lib/clearing.js";
import { confirmAction, timeToday } from "../lib/dialog.js";
import { action, button, DAY, go, h, panel, setText } from "../lib/dom.js";
import { contract, count, number, points, price, time } from "../lib/format.js";
import { listPanel } from "../lib/lists.js";
import { column, Table } from "../lib/table.js";
import { announceAction, corporateActions } from "./prices/actions.js";
import { importPrices } from "./prices/import.js";
import { disruptionPanel, estimateHours } from "./prices/power.js";

const KINDS = {
  index: ["close", "last", "volatility"],
  stock: ["close", "last", "volatility", "dividend"],
  "dividend-index": ["close", "last"],
  power: ["hour"],
};

function freshness(row) {
  const hours = Object.keys(row.hours_today).length;
  if (hours) return `${hours} of today's hours`;
  if (row.last_time?.slice(0, 10) > (row.closed_on ?? ""))
    return `Last, ${row.priced_today ? time(row.last_time) : row.last_time.slice(0, 10)}`;
  return row.closed_on ? `Close, ${row.closed_on}` : row.price && "Configured";
}

const UNDERLYINGS = [
  column("Code", (row) => row.code, "strong"),
  column("Name", (row) => row.name, "wide quiet extra"),
  column("Price", (row) => points(row.price), "number price"),
  column("As of", freshness, "", (row) => (row.priced_today ? "" : "quiet")),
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
  column("Contract", (row) => (row.underlying ? contract(row) : "Debt"), "minor"),
  column("Terms", terms, "wide quiet extra"),
  column("Expiry", (row) => row.expiry, "quiet"),
  column("Size", (row) => number(row.multiplier), "number quiet minor"),
  column("Settlement", (row) => points(row.settlement_price), "number price strong"),
  column("Source", (row) => label(row.source), "quiet"),
  column("Entered", (row) => points(row.given_price ?? row.provisional_price), "number price accent"),
  column("Volume", (row) => count(row.volume), "number"),
  column("Open interest", (row) => count(row.open_interest), "number"),
];

const BASKET = [
  column("Bond", (row) => row.symbol, "strong"),
  column("Coupon", (row) => `${row.coupon}%`, "number quiet minor"),
  column("Maturity", (row) => row.maturity_date, "quiet"),
  column("Factor", (row) => price(row.conversion_factor), "number"),
  column("Price", (row) => points(row.price), "number"),
  column("Implies", (row) => price(row.implied_price), "number"),
  column("", (row) => (row.cheapest ? "Cheapest" : ""), "accent"),
];

const onePrice = (symbol) => ({
  path: "/api/prices",
  verb: "Enter",
  shape: ({ reason, ...entry }) => ({ reason, prices: [{ symbol, ...entry }] }),
});

const priceUnderlying = ({ code, kind }, now) =>
  confirmAction({
    ...onePrice(code),
    title: `Enter a price of ${code}`,
    text:
      kind === "power"
        ? "In euros a MWh, for one hour of the day-ahead market."
        : "A volatility is in percent, and the date of a dividend is its ex-date.",
    wide: true,
    fields: [
      { label: "Kind", name: "kind", options: choices(KINDS[kind]) },
      { label: "Price", name: "price", ...DECIMAL, required: true },
      { label: "Date", name: "date", ...DAY },
      kind === "power"
        ? { label: "Hour", name: "hour", ...WHOLE, min: 1, max: 25, required: true }
        : { label: "Time of a last price", name: "time", ...timeToday(now), placeholder: "Now" },
    ],
  });

const priceSeries = ({ symbol, product, settlement_price: last }) =>
  confirmAction({
    ...onePrice(symbol),
    title: `Set the price of ${symbol}`,
    text: "Today's end of day takes it in place of the market's. On the last day of a series, it is the final price.",
    fixed: { kind: "settlement" },
    fields: [
      ...(product === "SWAP" ? [{ label: "Kind", name: "kind", options: choices(["settlement", "provisional"]) }] : []),
      { label: "Price", name: "price", ...DECIMAL, required: true, placeholder: last },
    ],
  });

const usualOr = (no, yes) => ({
  options: [
    ["", "The usual"],
    ["no", no],
    ["yes", yes],
  ],
  read: (text) => text === "yes",
});

function listSeries({ code, kind }) {
  const products = { power: ["future", "swap"], index: ["future", "call", "put"], stock: ["future", "call", "put"] }[
    kind
  ] ?? ["future"];
  const power = [
    { label: "Load", name: "load", options: choices(["base", "peak"]) },
    { label: "First day of delivery", name: "delivery_start", ...DATE, required: true },
    { label: "Last day of delivery", name: "delivery_end", ...DATE, required: true },
  ];
  const stock = [
    { label: "Style", name: "american", ...usualOr("European", "American") },
    { label: "Settlement", name: "physical", ...usualOr("In cash", "By delivery") },
  ];
  const financial = [
    { label: "Expiry", name: "expiry", ...DATE, required: true },
    { label: "Strike", name: "strike", ...DECIMAL, placeholder: "Of an option" },
    { label: "Multiplier", name: "multiplier", ...WHOLE, placeholder: "The usual" },
    ...(kind === "stock" ? stock : []),
  ];
  confirmAction({
    path: "/api/series",
    title: `List a series on ${code}`,
    text: "One with a non-standard expiry or strike has no book: members agree its trades, and report them.",
    verb: "List",
    wide: true,
    fixed: { underlying: code },
    fields: [
      { label: "Product", name: "product", options: products.map((name) => [name.toUpperCase(), label(name)]) },
      ...(kind === "power" ? power : financial),
    ],
  });
}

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

/** Of the selected Bono 10 future, or else of the nearest. */
function basketPanel() {
  let [chosen, nearest] = [null, null];
  const [table, note] = [
    new Table({ label: "Bono 10 basket", columns: BASKET, empty: "No bond can be delivered" }),
    h("span", { class: "note" }),
  ];
  const followBasket = follower((bonds) => table.show(bonds));
  const followNearest = follower(({ rows }) => (nearest = rows[0]?.symbol));
  return {
    element: panel("Bono 10 basket", note, table.element),
    choose: (symbol) => (chosen = symbol),
    async refresh(underlyings) {
      const notional = underlyings.find((each) => each.kind === "notional-bond");
      if (notional && !chosen) await followNearest("/api/series", { underlying: notional.code, limit: 1 });
      const symbol = chosen ?? nearest;
      setText(note, symbol);
      await (symbol ? followBasket(pathOf`/api/series/${symbol}/basket`) : table.show([]));
    },
  };
}

function create(_, status) {
  const query = { underlying: "", search: "" };
  const [basket, actions, disruption] = [basketPanel(), corporateActions(), disruptionPanel()];
  const ofUnderlying = rowActions(
    () => underlyings.table.selected,
    underlyingActions(() => status.now),
  );
  const ofSeries = rowActions(
    () => series.table.selected,
    [["Set price", priceSeries, (row) => row.source !== "final"]],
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
    parts: [underlyings, series, basket, actions, disruption].map((each) => each.element),
    async refresh(latest) {
      status = latest;
      await Promise.all([underlyings, series, actions, disruption].map((each) => each.refresh()));
      offer();
      await basket.refresh(underlyings.table.rows);
    },
  };
}

export default { name: "prices", title: "Prices", needs: "clearing", create };
