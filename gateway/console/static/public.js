// The free page over the delayed feed. It needs no login, and reads only /public.

import { follower, get } from "./lib/api.js";
import { dayPicker, h, panel, setText } from "./lib/dom.js";
import { count, dayAndTime, number, points, price, priceIn, quantityTitle, sentence, time } from "./lib/format.js";
import { inUse, listPanel } from "./lib/lists.js";
import { column, screenLines, screenPrice, SIDE, Table } from "./lib/table.js";
import { brand, themeButton } from "./lib/theme.js";

const REFRESH_MILLISECONDS = 15_000;
const MOST_ROWS = 500;
const FLAGS = { LRGS: "Large in scale", SIZE: "Above the specific size", ILQD: "Illiquid", DALY: "Daily publication" };

const prices = (levels) => levels.map((level) => price(level.price)).join("\n") || "–";
const sizes = (levels) => levels.map((level) => count(level.quantity) || "Indicative").join("\n");
const tradePrice = (row) =>
  row.price === null ? "Sell/buy-back" : priceIn(row, row.price) + (row.in_yield ? "%" : "");

const dailyLists = (status) => [
  {
    label: "Trades",
    path: "/public/trades",
    empty: "No trade of this day has been published yet",
    columns: [
      column("Time", (row) => time(row.time), "quiet"),
      column("Symbol", (row) => row.symbol, "strong"),
      column("ISIN", (row) => row.isin, "quiet minor"),
      column("Price", (row) => tradePrice(row), "number price"),
      column(
        quantityTitle(status),
        (row) => number(row.quantity) || "Deferred",
        "number amount",
        (row) => (row.quantity ? "" : "quiet"),
      ),
      column("Venue", (row) => row.mic, "quiet"),
      column("Deferral", (row) => FLAGS[row.deferral] ?? row.deferral, "wide quiet"),
    ],
  },
  {
    label: "Prices in requests for quote",
    needs: "public-quotes",
    path: "/public/quotes",
    empty: "No price of this day has been published yet",
    columns: [
      column("Time", (row) => time(row.time), "quiet"),
      column("Symbol", (row) => row.symbol, "strong"),
      SIDE,
      column("Price", (row) => price(row.price), "number price"),
      column("Nominal", (row) => number(row.quantity), "number amount"),
      column("Value date", (row) => row.value_date, "wide quiet"),
    ],
  },
  {
    label: "Pre-trade prices",
    needs: "voice",
    path: "/public/prices",
    empty: "No price of this day has been published yet",
    columns: [
      column("Time", (row) => time(row.time), "quiet"),
      column("Symbol", (row) => row.symbol, "strong"),
      column("Size", (row) => sizes(row.bids), "number amount lines"),
      column("Bid", (row) => prices(row.bids), "number price lines bid"),
      column("Offer", (row) => prices(row.offers), "number price lines offer"),
      column("Size", (row) => sizes(row.offers), "number amount lines"),
    ],
  },
];

const AGGREGATES = {
  label: "Sovereign debt by the week",
  needs: "aggregates",
  path: "/public/aggregates",
  empty: "None yet. A week's deferred trades are summed up on the Tuesday of the fifth week after it.",
  columns: [
    column("Week of", (row) => row.monday, "quiet"),
    column("Symbol", (row) => row.symbol, "strong"),
    column("ISIN", (row) => row.isin, "quiet"),
    column("Trades", (row) => number(row.trades), "number"),
    column("Nominal", (row) => number(row.volume), "number amount"),
    column("Average price", (row) => price(row.average_price), "number price"),
  ],
};

const SCREENS = {
  label: "Makers' firm prices",
  needs: "public-screens",
  path: "/public/screens",
  empty: "No maker is quoting",
  tools: h("span", { class: "note" }, "Live"),
  expand: screenLines,
  columns: [
    column("Symbol", (line) => line.screen.symbol, "strong"),
    column("Maker", (line) => line.firm),
    column("Size", (line) => count(line.bid_size), "number"),
    screenPrice("Bid", "bid"),
    screenPrice("Offer", "offer"),
    column("Size", (line) => count(line.offer_size), "number"),
  ],
};

const bestPrices = (row, levels) =>
  levels.map((level) => price(level.price) + (row.in_yield ? "%" : "")).join("\n") || "–";
const bestSizes = (levels) => levels.map((level) => `${count(level.quantity)} (${level.orders})`).join("\n");
const bestYields = (row, levels) =>
  row.in_yield
    ? ""
    : levels.map((level) => (level.yield_rate === null ? "" : price(level.yield_rate) + "%")).join("\n");

const BEST_PRICES = {
  label: "Best prices",
  needs: "public-best-prices",
  path: "/public/best-prices",
  empty: "No security is listed",
  tools: h("span", { class: "note" }, "Live"),
  columns: [
    column("Symbol", (row) => row.symbol, "strong"),
    column("ISIN", (row) => row.isin, "quiet minor"),
    column("Yield", (row) => bestYields(row, row.bids), "number quiet minor lines"),
    column("Size (orders)", (row) => bestSizes(row.bids), "number amount lines"),
    column("Bid", (row) => bestPrices(row, row.bids), "number price lines bid"),
    column("Offer", (row) => bestPrices(row, row.offers), "number price lines offer"),
    column("Size (orders)", (row) => bestSizes(row.offers), "number amount lines"),
    column("Yield", (row) => bestYields(row, row.offers), "number quiet minor lines"),
  ],
};

const corrected = (row) => (row.first_price ? `, corrected from ${points(row.first_price)}` : "");

const SETTLEMENT_PRICES = {
  label: "Settlement prices and open interest",
  needs: "clearing",
  path: "/public/settlement-prices",
  empty: "None has been published yet",
  columns: [
    column("Day", (row) => row.date, "quiet"),
    column("Symbol", (row) => row.symbol, "strong"),
    column("Price", (row) => points(row.price), "number price"),
    column("Source", (row) => row.price && sentence(row.source) + corrected(row), "wide quiet"),
    column("Volume", (row) => count(row.volume), "number"),
    column("Open interest", (row) => count(row.open_interest), "number"),
  ],
};

/** A whole day comes at once, so it is searched here, and only the latest of it is drawn. */
function dailyPanel({ path, ...options }, wanted) {
  let rows = [];
  const [table, note] = [new Table(options), h("span", { class: "note" })];
  const link = h("a", { href: path }, "JSON");

  function show() {
    const found = rows.filter((row) => `${row.symbol} ${row.isin ?? ""}`.toUpperCase().includes(wanted.search));
    table.show(found.slice(-MOST_ROWS).reverse());
    setText(note, found.length > MOST_ROWS ? `The latest ${MOST_ROWS} of ${number(found.length)}` : "");
  }

  const follow = follower((answer) => show((rows = answer)));
  return {
    element: panel(options.label, [note, link], table.element),
    show,
    refresh() {
      link.search = new URLSearchParams({ date: wanted.date });
      return follow(path, { date: wanted.date });
    },
  };
}

const wanted = { date: "", search: "" };
const [terms, clock, main] = [h("span", { class: "quiet" }), h("time"), h("main", { class: "public" })];
const banner = h("p", { class: "banner", role: "alert", hidden: true });
let [daily, settlements, lists] = [[], [], null];

async function refresh() {
  let trouble = "";
  try {
    const status = await get("/public/status");
    if (!lists) {
      daily = inUse(dailyLists(status), status).map((options) => dailyPanel(options, wanted));
      settlements = inUse([SETTLEMENT_PRICES], status).map(listPanel);
      lists = [...daily, ...settlements, ...inUse([BEST_PRICES, SCREENS, AGGREGATES], status).map(listPanel)];
      main.replaceChildren(...lists.map((list) => list.element));
    }
    setText(clock, dayAndTime(status.now));
    setText(terms, `Free market data${status.delay_minutes ? `, delayed by ${status.delay_minutes} minutes` : ""}`);
    for (const each of settlements) each.query = wanted;
    await Promise.all(lists.map((list) => list.refresh()));
  } catch (error) {
    trouble = `not up to date: ${error.message}`;
  }
  setText(banner, sentence(trouble));
  banner.hidden = !trouble;
  main.classList.toggle("stale", Boolean(trouble));
}

function oninput({ target }) {
  wanted.search = target.value.trim().toUpperCase();
  for (const each of daily) each.show();
  for (const each of settlements) each.filter(wanted);
}

const search = h("input", { type: "search", placeholder: "Symbol or ISIN", "aria-label": "Filter", oninput });
const day = dayPicker(({ date }) => refresh((wanted.date = date)));
const tools = h("div", {}, search, day, clock, themeButton());
document.body.replaceChildren(h("header", { class: "top" }, brand(), terms, tools), banner, main);
setInterval(() => document.hidden || refresh(), REFRESH_MILLISECONDS);
refresh();
