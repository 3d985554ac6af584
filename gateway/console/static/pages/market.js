import { follower, pathOf } from "../lib/api.js";
import { cancelAuction, summary as auctionSummary } from "../lib/auction.js";
import { Chart, clockValue, plainAxis } from "../lib/chart.js";
import { confirmAction, timeToday } from "../lib/dialog.js";
import { action, facts, go, h, panel, setText } from "../lib/dom.js";
import { change, contract, count, mode, number, price, priceIn, quantityTitle, time, words } from "../lib/format.js";
import { inUse, listPanel, Paged } from "../lib/lists.js";
import { column, Table } from "../lib/table.js";
import { bookViews } from "./market/book.js";

const YEAR_MILLISECONDS = 365.25 * 86_400_000;
const PHASE_TONES = { trading: "state good", auction: "state accent", halted: "state bad" };

const inYield = (row) => row.quoted === "yield";

/** A rising yield is a falling price. */
const direction = (row) => ["bad", "quiet", "good"][Math.sign(row.change) * (inYield(row) ? -1 : 1) + 1];

function notice({ instrument: { phase, why, excluded_from: excludedFrom, ...terms }, auction, opening }) {
  if (phase === "halted") return `Halted: ${why}`;
  if (auction) return auctionSummary(auction);
  if (opening) return `Opening auction: ${number(opening.quantity)} would trade at ${priceIn(terms, opening.price)}`;
  return why || (excludedFrom ? `Excluded from ${excludedFrom}` : "");
}

const instrumentColumns = (isCleared) => [
  column("Symbol", (row) => row.symbol, "strong"),
  column(isCleared ? "Contract" : "Issuer", (row) => (row.underlying ? contract(row) : row.issuer), "wide quiet"),
  column(isCleared ? "Expiry" : "Maturity", (row) => row.maturity_date, "quiet minor"),
  ...(isCleared ? [] : [column("Quoted", (row) => words(row.quoted), "quiet minor")]),
  column(
    "Phase",
    (row) => words(row.phase),
    "",
    (row) => PHASE_TONES[row.phase] ?? "state quiet",
  ),
  column("Bid size", (row) => number(row.bid?.quantity), isCleared ? "number" : "number amount"),
  column("Bid", (row) => priceIn(row, row.bid?.price), "number price bid"),
  column("Offer", (row) => priceIn(row, row.offer?.price), "number price offer"),
  column("Offer size", (row) => number(row.offer?.quantity), isCleared ? "number" : "number amount"),
  column("Last", (row) => priceIn(row, row.last), "number price strong"),
  column("Change", (row) => change(row.change, (text) => priceIn(row, text)), "number price", direction),
  column("Volume", (row) => count(row.volume), isCleared ? "number" : "number amount"),
];

const tapeColumns = (status) => [
  column("Time", (trade) => time(trade.time), "quiet"),
  column("Symbol", (trade) => trade.symbol, "strong"),
  column(quantityTitle(status), (trade) => number(trade.quantity), "number"),
  column("Price", (trade) => priceIn(trade, trade.price), "number"),
  column("Mode", (trade) => mode(trade.mode) + (trade.deferral ? ` ${trade.deferral}` : ""), "quiet"),
];

const OPEN_INTEREST = {
  label: "Open interest",
  needs: "clearing",
  path: "/api/open-interest",
  key: (row) => row.symbol,
  empty: "No contract is open",
  columns: [
    column("Symbol", (row) => row.symbol, "strong"),
    column("Contracts", (row) => number(row.open_interest), "number"),
  ],
  onOpen: (row) => go("positions", { symbol: row.symbol }),
};

const DAY_FACTS = {
  Reference: (d) => priceIn(d.instrument, d.instrument.reference),
  "Band from": (d) => priceIn(d.instrument, d.band_minimum),
  "Band to": (d) => priceIn(d.instrument, d.band_maximum),
  Trades: (d) => number(d.instrument.trades),
  Low: (d) => priceIn(d.instrument, d.instrument.low),
  High: (d) => priceIn(d.instrument, d.instrument.high),
};

function supervision(current, now) {
  const ask = (route, dialog) => () => {
    const { symbol } = current().instrument;
    confirmAction({ path: pathOf`/api/instruments/${symbol}/${route}`, ...dialog(symbol, current()) });
  };
  const halt = ask("halt", (symbol) => ({
    title: `Halt ${symbol}`,
    text: "Orders stay and can be withdrawn, but nothing trades. Members are told the reason.",
    verb: "Halt",
    danger: true,
  }));
  const resume = ask("resume", (symbol) => ({
    title: `Resume ${symbol}`,
    text: "It trades again at once, or after an auction that collects orders and meets them at one price.",
    verb: "Resume",
    fields: [
      { label: "Reopening auction until", name: "auction_ends_at", ...timeToday(now()), placeholder: "No auction" },
    ],
  }));
  const setBand = ask("band", (symbol, { instrument, band_width: width }) => ({
    title: `Change the band of ${symbol}`,
    text: "Resting orders that the new band does not allow are cancelled. An empty field stays as it is.",
    verb: "Change",
    fields: [
      { label: "Reference", name: "reference", placeholder: instrument.reference, inputmode: "decimal" },
      { label: `Width (${inYield(instrument) ? "basis points" : "percent"})`, name: "width", placeholder: width },
    ],
  }));
  const refuse = ask("refuse-admission", (symbol) => ({
    title: `Refuse admission of ${symbol}`,
    text: "All its conditional trades are cancelled. This cannot be undone.",
    verb: "Refuse admission",
    danger: true,
  }));
  const exclude = ask("exclude", (symbol) => ({
    title: `Exclude ${symbol}`,
    text: "Members are told now, and it no longer trades from the next trading day. This cannot be undone.",
    verb: "Exclude",
    danger: true,
  }));
  const exclusion = action("Exclude", exclude, "danger");
  const cancel = action("Cancel auction", () => cancelAuction(current().auction), "danger");
  const isHalted = () => current().instrument.phase === "halted";
  const toggle = action("Halt", () => (isHalted() ? resume() : halt()));
  const admission = action("Refuse admission", refuse, "danger");
  const element = h(
    "span",
    { class: "tools", hidden: true },
    admission,
    cancel,
    exclusion,
    action("Band", setBand),
    toggle,
  );
  return {
    element,
    show() {
      element.hidden = !current();
      if (!current()) return;
      setText(toggle, isHalted() ? "Resume" : "Halt", isHalted() ? "action" : "action danger");
      cancel.hidden = !current().auction;
      exclusion.hidden = Boolean(current().instrument.excluded_from || current().auction);
      admission.hidden = !current().instrument.conditional;
    },
  };
}

function create(parameters, status) {
  let [depth, today, symbol] = [null, Date.now(), null];
  const [title, chartTitle, curveTitle] = [
    h("span", {}, "Depth"),
    h("span", { class: "note" }),
    h("span", { class: "note" }),
  ];
  const why = h("p", { class: "banner", hidden: true });
  const [book, actions] = [
    bookViews(status, () => follow()),
    supervision(
      () => depth,
      () => status.now,
    ),
  ];
  const summary = facts({
    ISIN: (d) => d.instrument.isin,
    Coupon: (d) => Number(d.instrument.coupon) && `${d.instrument.coupon}%`,
    "Value date": (d) => d.value_date,
    ...DAY_FACTS,
  });
  const seriesSummary = facts({
    Multiplier: (d) => number(d.instrument.multiplier),
    Tick: (d) => d.tick,
    "Open interest": (d) => number(d.instrument.open_interest),
    ...DAY_FACTS,
  });
  const [interest] = inUse([OPEN_INTEREST], status).map(listPanel);
  const prices = new Chart({ label: "Price chart", empty: "No trades today" });
  const axes = { x: plainAxis("y"), y: plainAxis("%"), span: [1, 0.1] };
  const curve = new Chart({ label: "Yield curve", empty: "This issuer has no fixed-rate issue with a price", ...axes });

  const curvePanel = panel("Yield curve", curveTitle, curve.element);

  /** A derivative has no yield, so open interest takes the curve's place. */
  function arrange(isSeries) {
    summary.element.hidden = curvePanel.hidden = isSeries;
    seriesSummary.element.hidden = !isSeries;
    if (interest) interest.element.hidden = !isSeries;
  }

  const followDepth = follower((answer) => {
    const { instrument } = (depth = answer);
    setText(title, instrument.symbol);
    const quoted = inYield(instrument) ? "yield" : `${instrument.quoted} price`;
    setText(chartTitle, instrument.underlying ? instrument.symbol : `${instrument.symbol}, ${quoted}`);
    setText(curveTitle, instrument.issuer);
    setText(why, notice(depth));
    why.hidden = !why.textContent;
    for (const part of [summary, seriesSummary, book, actions]) part.show(depth);
  });
  const followPrices = follower((trades) => {
    const text = (trade) =>
      `${time(trade.time)} · ${number(trade.quantity)} at ${priceIn(instruments.selected ?? {}, trade.price)}`;
    const points = trades.map((trade) => ({ x: clockValue(trade.time), y: Number(trade.price), text: text(trade) }));
    prices.show({ points, stepped: true });
  });
  const followCurve = follower((issues) => {
    const points = issues.map((issue) => ({
      x: (Date.parse(issue.maturity_date) - today) / YEAR_MILLISECONDS,
      y: Number(issue.rate),
      text: `${issue.symbol} · ${issue.maturity_date} · ${price(issue.rate)}%`,
      marked: issue.symbol === symbol,
    }));
    curve.show({ points, dotted: true });
  });

  function follow() {
    if (symbol === null) return null;
    const [asked, path] = [symbol, pathOf`/api/instruments/${symbol}`];
    return Promise.all([
      followDepth(path),
      followPrices(`${path}/prices`),
      curvePanel.hidden ? interest.refresh() : followCurve(`${path}/curve`),
      book.follow(path),
    ]).catch((error) => {
      if (error.status !== 404) throw error;
      if (symbol === asked) symbol = null;
    });
  }

  const instruments = new Table({
    label: "Instruments",
    columns: instrumentColumns(Boolean(interest)),
    key: (row) => row.symbol,
    empty: "No instrument matches",
    onSelect(row) {
      [symbol, depth] = [row.symbol, null]; // so that no action can reach the instrument that was selected before
      arrange(Boolean(row.underlying));
      actions.show();
      book.clear();
      prices.clear();
      // The operator may just have chosen another page, which is about to open.
      if (/^(#market|$)/.test(location.hash)) history.replaceState(null, "", `#market?${new URLSearchParams({ symbol })}`);
      follow();
    },
  });
  const list = new Paged("/api/instruments", instruments);
  const oninput = (event) => list.filter({ search: event.target.value.trim() }).then(() => instruments.selectFirst());
  const search = h("input", {
    type: "search",
    placeholder: interest ? "Symbol or underlying" : "Symbol, ISIN or issuer",
    "aria-label": "Filter",
    oninput,
  });
  const tape = new Table({
    label: "Tape",
    columns: tapeColumns(status),
    key: (trade) => trade.number,
    empty: "No trades today",
    tone: (trade) => (trade.cancelled ? "struck" : ""),
    onOpen: (trade) => go("trades", { number: trade.number }),
  });
  const followTape = follower(({ rows }) => tape.show(rows));

  /** Also when the selected series has expired, and the venue has forgotten it. */
  function selectAtFirst() {
    if (symbol !== null || !search.isConnected) return;
    instruments.select(parameters.symbol);
    instruments.selectFirst();
  }

  arrange(false);
  return {
    parts: [
      panel("Instruments", search, instruments.element, list.footer),
      panel(title, actions.element, why, summary.element, seriesSummary.element, ...book.parts),
      panel("Price", chartTitle, prices.element),
      curvePanel,
      ...(interest ? [interest.element] : []),
      panel("Tape", null, tape.element),
    ],
    async refresh(latest) {
      status = latest;
      today = Date.parse(status.now);
      await Promise.all([list.refresh().then(selectAtFirst), follow(), followTape("/api/trades", { limit: 40 })]);
    },
  };
}

export default { name: "market", title: "Market", create };
