import { follower, get, pathOf } from "../lib/api.js";
import { confirmAction } from "../lib/dialog.js";
import { action, button, DAY, facts, field, form, go, h, panel, setText } from "../lib/dom.js";
import { dayAndTime, mode, number, price, priceIn, quantityTitle, time } from "../lib/format.js";
import { marketsWith, Searched } from "../lib/lists.js";
import { column, Table } from "../lib/table.js";

const flags = (trade) =>
  [trade.cancelled ? "Cancelled" : trade.revision && "Corrected", trade.deferral, trade.conditional && "Conditional"]
    .filter(Boolean)
    .join(", ");

const isCleared = ({ features }) => features.includes("clearing");

const party = (side) =>
  `${side.member} ${side.account}` + (side.entered_by === side.member ? "" : ` by ${side.entered_by}`);

const columns = (status) => [
  column("Number", (trade) => trade.number, "number quiet"),
  column("Time", (trade) => time(trade.time), "quiet"),
  column("Symbol", (trade) => trade.symbol, "strong"),
  column(quantityTitle(status), (trade) => number(trade.quantity), "number amount"),
  column("Price", (trade) => priceIn(trade, trade.price), "number price"),
  column("Yield", (trade) => price(trade.yield_rate), "number price"),
  column(isCleared(status) ? "Amount" : "Cash", (trade) => number(trade.cash), "number amount"),
  column("Value date", (trade) => trade.value_date, "quiet minor"),
  column("Buyer", (trade) => trade.buyer.member),
  column("Seller", (trade) => trade.seller.member),
  column("Mode", (trade) => mode(trade.mode), "quiet"),
  column("MIC", (trade) => trade.mic, "quiet minor"),
  column("Flags", flags, "warning"),
];

const sideField = (label, trade) => ({
  label,
  name: "side",
  options: [
    ["buy", `Buyer: ${party(trade.buyer)}`],
    ["sell", `Seller: ${party(trade.seller)}`],
  ],
});

function amendments(current, status) {
  const ask = (route, dialog) => () => {
    const trade = current();
    const terms = `${number(trade.quantity)} ${trade.symbol} at ${priceIn(trade, trade.price)}`;
    const { text, ...rest } = dialog(trade);
    const whole = `${trade.buyer.member} bought ${terms} from ${trade.seller.member}. ${text}`;
    confirmAction({ path: pathOf`/api/trades/${trade.number}/${route}`, text: whole, ...rest });
  };
  const account = ask("account", (trade) => ({
    title: `Change an account of trade ${trade.number}`,
    text: "This is possible until the trade goes to settlement.",
    verb: "Change",
    fields: [sideField("Side", trade), { label: "New account", name: "account", required: true }],
  }));
  const correct = ask("correct", (trade) => ({
    title: `Correct trade ${trade.number}`,
    text: "An empty field stays as it is.",
    verb: "Correct",
    fields: [
      { label: trade.in_yield ? "Yield" : "Price", name: "price", placeholder: trade.price, inputmode: "decimal" },
      {
        label: trade.in_contracts ? "Contracts" : "Nominal",
        name: "quantity",
        type: "number",
        min: 1,
        placeholder: trade.quantity,
      },
      { label: "Value date", name: "value_date", ...DAY, placeholder: trade.value_date },
    ],
  }));
  const cancel = ask("cancel", (trade) => ({
    title: `Cancel trade ${trade.number}`,
    text: "Both are told. This cannot be undone.",
    verb: "Cancel trade",
    danger: true,
  }));
  const buttons = [action("Account", account), action("Correct", correct), action("Cancel trade", cancel, "danger")];
  const review = ask("review", (trade) => ({
    title: `Review the price of trade ${trade.number}`,
    text: "The other party is asked to agree to cancel it. The Incidents page follows the review.",
    verb: "Open review",
    fields: [sideField("Asked by", trade)],
  }));
  const late = ask("late-settlement", (trade) => ({
    title: `Record that trade ${trade.number} settled late`,
    text: `It was due on ${trade.value_date}. Both are told the interest that is owed.`,
    verb: "Record",
    fields: [
      sideField("Late party", trade),
      { label: "Settled on", name: "settled_on", ...DAY, value: status.now?.slice(0, 10), required: true },
    ],
  }));
  const reassign = ask("reassign", (trade) => ({
    title: `Reassign trade ${trade.number}`,
    text: "It is cancelled, and registered again under a new number for the right participant.",
    verb: "Reassign",
    fields: [
      sideField("Wrong party", trade),
      { label: "Right participant", name: "member", required: true },
      { label: "Account", name: "account", placeholder: "Its default" },
    ],
  }));
  const instructions = ask("instructions", (trade) => ({
    title: `New settlement instructions for trade ${trade.number}`,
    text: "The other party is asked. Nothing changes without its consent.",
    verb: "Ask",
    fields: [sideField("Party that asks", trade), { label: "Account", name: "account", required: true }],
  }));
  const incidents = {
    "new-instructions": action("New instructions", instructions),
    reassignment: action("Reassign", reassign),
    reviews: action("Review price", review),
    "late-settlement": action("Settled late", late),
  };
  const element = h("span", { class: "tools" }, buttons);
  const footer = h("footer", { class: "action" }, Object.values(incidents));
  return {
    element,
    footer,
    show(trade) {
      element.hidden = !trade || trade.cancelled;
      for (const [feature, each] of Object.entries(incidents)) {
        each.hidden = element.hidden || !marketsWith(feature, status).includes(trade.market);
      }
      footer.hidden = Object.values(incidents).every((each) => each.hidden);
    },
  };
}

function create(parameters, status) {
  let [wanted, trade] = [parameters.number, null];
  const [title, hint] = [h("span", {}, "Trade"), h("p", { class: "empty" }, "Select a trade")];
  const actions = amendments(() => trade, status);
  const detail = facts(
    {
      Time: (t) => dayAndTime(t.time),
      Instrument: (t) => t.symbol,
      Mode: (t) => `${mode(t.mode)} on ${t.mic}, type ${t.type}`,
      [quantityTitle(status)]: (t) =>
        number(t.quantity) + (t.in_contracts ? ` contract${t.quantity === 1 ? "" : "s"}` : ""),
      Price: (t) => priceIn(t, t.price) + (t.in_yield ? "% (yield)" : ""),
      Yield: (t) => t.yield_rate && `${price(t.yield_rate)}%`,
      "Accrued interest": (t) => number(t.accrued),
      "Cash to settle": (t) => !t.in_contracts && number(t.cash),
      ...(isCleared(status) && { "Contract value": (t) => t.in_contracts && number(t.cash) }),
      "Value date": (t) => t.value_date,
      Buyer: (t) => party(t.buyer),
      "Buyer's id": (t) => t.buyer.client_id,
      Seller: (t) => party(t.seller),
      "Seller's id": (t) => t.seller.client_id,
      Flags: flags,
      "Amended because": (t) => t.reason,
    },
    "rows",
  );
  const orders = ["buyer", "seller"].map((side) =>
    button(`The ${side}'s order`, () => go("messages", { life: trade[side].order })),
  );
  const messages = button("Messages", () => go("messages", { trade: trade.number, date: trade.time.slice(0, 10) }));
  const links = h("footer", {}, messages, orders);

  function show(shown) {
    trade = shown;
    setText(title, trade ? `Trade ${trade.number}` : "Trade");
    detail.show(trade);
    hint.hidden = Boolean(trade);
    detail.element.hidden = links.hidden = !trade;
    actions.show(trade);
    for (const each of orders) each.hidden = !trade?.buyer.order;
  }

  const table = new Table({
    label: "Trades",
    columns: columns(status),
    key: (row) => row.number,
    empty: "No trades",
    tone: (row) => (row.cancelled ? "struck" : ""),
    onSelect(row) {
      wanted = row.number;
      list.hold();
      show(row);
    },
  });
  const list = new Searched("/api/trades", {}, table);
  const follow = follower((fresh) => {
    if (String(fresh.number) !== String(wanted)) return;
    table.amend(fresh);
    show(fresh);
  });

  async function search({ number: asked, ...query }) {
    await list.search("/api/trades", query);
    if (asked) wanted = (await get(pathOf`/api/trades/${asked}`)).number;
  }

  const filters = form(
    "filters",
    search,
    field({ label: "Date", name: "date", ...DAY }),
    field({ label: "Symbol", name: "symbol", type: "search" }),
    field({ label: "Firm", name: "firm" }),
    field({ label: "Trade number", name: "number", inputmode: "numeric" }),
    h("button", { type: "submit", class: "primary" }, "Search"),
  );
  show(null);
  return {
    parts: [
      panel("Trades", null, filters, table.element, list.footer),
      panel(title, actions.element, hint, detail.element, actions.footer, links),
    ],
    refresh: () => Promise.all([list.refresh(), wanted && follow(pathOf`/api/trades/${wanted}`)]),
  };
}

export default { name: "trades", title: "Trades", create };
