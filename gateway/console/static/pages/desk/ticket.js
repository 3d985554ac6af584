// The ticket. The venue prices it at each keystroke, with the code that would price the trade.

import { get } from "../../lib/api.js";
import { summary } from "../../lib/auction.js";
import { confirmAction, NOMINAL } from "../../lib/dialog.js";
import { DAY, facts, field, form, h, panel, setText, switcher, valuesOf } from "../../lib/dom.js";
import { number, price, sentence } from "../../lib/format.js";

const SIDES = [
  ["buy", "Buys"],
  ["sell", "Sells"],
];

const KINDS = {
  Trade: {
    path: "/api/desk/trades",
    verb: "Book trade",
    text: (body, terms) => `${body.buyer} buys ${terms} from ${body.seller}. It is binding, and both are confirmed.`,
    uses: ["buyer", "seller", "value_date"],
  },
  Order: {
    path: "/api/desk/orders",
    verb: "Enter order",
    text: (body, terms) =>
      `${body.client} ${body.side}s ${terms}. It is firm, and ${body.held ? "waits for you to match it" : "may trade at once"}.`,
    uses: ["client", "side", "value_date", "held"],
  },
  Indication: {
    path: "/api/desk/indications",
    verb: "Record indication",
    text: (body, terms) => `${body.client} would ${body.side} ${terms}. It binds nobody.`,
    uses: ["client", "side", "text"],
  },
};

/** Leaves a list that has not changed alone, so that it stays open while the page refreshes. */
function setOptions(select, options) {
  const [wanted, chosen] = [JSON.stringify(options), select.value];
  if (select.dataset.options === wanted) return;
  select.dataset.options = wanted;
  select.replaceChildren(...options.map(([value, label]) => new Option(label, value, false, value === chosen)));
}

export function ticket() {
  let [instruments, asked] = [[], 0];
  const party = (label) => field({ label, name: label.toLowerCase(), options: [], required: true });
  const optional = {
    buyer: party("Buyer"),
    seller: party("Seller"),
    client: party("Client"),
    side: field({ label: "Side", name: "side", options: SIDES }),
    value_date: field({ label: "Value date", name: "value_date", ...DAY }),
    held: field({
      label: "Matching",
      name: "held",
      options: [
        ["", "Automatic"],
        ["yes", "Hold for me"],
      ],
    }),
    text: field({ label: "Note", name: "text", maxlength: 200 }),
  };
  const priceField = field({
    label: "Price",
    name: "price",
    inputmode: "decimal",
    pattern: "-?\\d+(\\.\\d+)?",
    title: "Such as 99.875",
  });
  const figures = facts({
    Price: (f) => price(f.price),
    Yield: (f) => f.yield_rate && `${price(f.yield_rate)}%`,
    Settles: (f) => f.value_date,
    Principal: (f) => number(f.principal),
    Accrued: (f) => number(f.accrued),
    Cash: (f) => number(f.cash),
  });
  const [notice, problem] = [
    h("p", { class: "banner", hidden: true }),
    h("p", { class: "problem grow", role: "status" }),
  ];
  const submit = h("button", { type: "submit", class: "primary action" });
  const { buyer, seller, client, side, ...last } = optional;
  const symbol = field({ label: "Instrument", name: "symbol", options: [], required: true });
  const nominal = field({ label: "Nominal", name: "quantity", ...NOMINAL, placeholder: "Such as 5m" });
  const fields = h(
    "div",
    { class: "stack pairs" },
    buyer,
    seller,
    client,
    side,
    symbol,
    nominal,
    priceField,
    Object.values(last),
  );
  const entry = form("ticket", send, notice, fields, figures.element, h("footer", {}, problem, submit));
  const tabs = switcher(Object.fromEntries(Object.keys(KINDS).map((kind) => [kind, {}])), adapt);
  const controls = entry.elements;
  const instrument = () => instruments.find((each) => each.symbol === controls.symbol.value);
  const auction = () =>
    tabs.current === "Order" && instrument()?.auction?.started ? instrument().auction.terms : null;

  function adapt() {
    const { uses, verb } = KINDS[tabs.current];
    const listed = instrument();
    for (const [name, label] of Object.entries(optional)) label.hidden = controls[name].disabled = !uses.includes(name);
    if (auction()) optional.held.hidden = controls.held.disabled = true;
    controls.quantity.required = tabs.current !== "Indication";
    controls.price.required = controls.quantity.required && !auction();
    controls.price.disabled = auction()?.kind === "fixed";
    controls.price.placeholder = auction() ? (auction().price ?? "At market") : "";
    controls.value_date.placeholder = auction()?.value_date ?? listed?.value_date ?? "";
    setText(
      priceField.firstChild,
      auction()?.spread ? "Spread (basis points)" : listed?.in_yield ? "Yield (%)" : "Price",
    );
    setText(submit, verb);
    setText(
      notice,
      listed?.auction
        ? summary(listed.auction)
        : listed && listed.phase !== "trading"
          ? `${listed.symbol} is ${listed.phase}`
          : "",
    );
    notice.hidden = !notice.textContent;
  }

  async function reprice() {
    const [own, { symbol, quantity, price: at = auction()?.price, value_date: day }] = [++asked, valuesOf(entry)];
    const isWhole =
      quantity && at && ["quantity", "price", "value_date"].every((name) => !controls[name].validity.patternMismatch);
    let [answer, trouble] = [null, ""];
    if (isWhole && !auction()?.spread) {
      const query = { symbol, quantity: NOMINAL.read(quantity), price: at, value_date: day ?? auction()?.value_date };
      answer = await get("/api/desk/figures", query).catch((error) => void (trouble = error.message));
    }
    if (own !== asked) return;
    figures.show(answer);
    setText(problem, sentence(trouble));
  }

  function send({ quantity, held, ...body }) {
    const { path, verb, text } = KINDS[tabs.current];
    if (quantity) body.quantity = NOMINAL.read(quantity);
    if (held) body.held = true;
    if (auction()?.spread) body.spread = true;
    const terms = [number(body.quantity), body.symbol, body.price && `at ${body.price}`].filter(Boolean).join(" ");

    function onDone() {
      for (const name of ["quantity", "price", "value_date", "text"]) controls[name].value = "";
      reprice();
    }

    confirmAction({ path, verb, title: verb, text: text(body, terms), fixed: body, onDone });
  }

  entry.addEventListener("input", () => reprice(adapt()));
  tabs.element.addEventListener("click", reprice);
  adapt();
  return {
    element: panel("Ticket", tabs.element, entry),
    show(desk) {
      instruments = desk.instruments;
      const clients = desk.clients.map(({ code, name }) => [code, name ? `${code} · ${name}` : code]);
      for (const name of ["buyer", "seller", "client"]) setOptions(controls[name], [["", ""], ...clients]);
      setOptions(
        controls.symbol,
        instruments.map((each) => [each.symbol, `${each.symbol} · ${each.isin}`]),
      );
      adapt();
    },
  };
}
