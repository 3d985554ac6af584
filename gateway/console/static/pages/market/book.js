// One instrument's book, three ways: by price level, order by order, and as its quotation screen.

import { follower, pathOf } from "../../lib/api.js";
import { confirmAction } from "../../lib/dialog.js";
import { action, h, switcher } from "../../lib/dom.js";
import { count, number, price, priceIn } from "../../lib/format.js";
import { Paged } from "../../lib/lists.js";
import { column, screenLines, screenPrice, SIDE, Table } from "../../lib/table.js";

const terms = (order) =>
  [order.proposal && "Proposal", order.all_or_none && "All or none", order.held && "Held"].filter(Boolean).join(", ");

const orderColumns = (instrument) => [
  column("Member", (order) => order.member),
  SIDE,
  column("Left", (order) => number(order.leaves), "number"),
  column("Price", (order) => priceIn(instrument(), order.price) || "Market", "number"),
  column("Yield", (order) => (order.yield_rate === null ? "" : `${order.yield_rate}%`), "number quiet minor"),
  column("Terms", terms, "wide quiet"),
];

const SCREEN = [
  column("Firm", (line) => line.firm),
  column("Size", (line) => count(line.bid_size), "number"),
  screenPrice("Bid", "bid"),
  screenPrice("Offer", "offer"),
  column("Size", (line) => count(line.offer_size), "number"),
];

function ladder() {
  const table = new Table({
    label: "Depth",
    empty: "The book is empty",
    columns: [
      column("Orders", ({ bid }) => bid?.orders, "number quiet"),
      column("Size", ({ bid }) => number(bid?.quantity), "number"),
      column("Bid", ({ bid, instrument }) => priceIn(instrument, bid?.price), "number bid"),
      column("Offer", ({ offer, instrument }) => priceIn(instrument, offer?.price), "offer"),
      column("Size", ({ offer }) => number(offer?.quantity), "number"),
      column("Orders", ({ offer }) => offer?.orders, "number quiet"),
    ],
    decorate(line, { bid, offer, largest }) {
      line.style.setProperty("--bid-share", `${(50 * (bid?.quantity ?? 0)) / largest}%`);
      line.style.setProperty("--offer-share", `${(50 * (offer?.quantity ?? 0)) / largest}%`);
    },
  });
  table.element.classList.add("ladder");
  return {
    element: table.element,
    show({ bids, offers, instrument }) {
      const largest = Math.max(...[...bids, ...offers].map((level) => level.quantity));
      const length = Math.max(bids.length, offers.length);
      table.show(Array.from({ length }, (_, n) => ({ bid: bids[n], offer: offers[n], largest, instrument })));
    },
  };
}

const withdraw = (order) =>
  confirmAction({
    path: pathOf`/api/orders/${order.number}/withdraw`,
    title: `Withdraw order ${order.number}`,
    text: `${order.member} would ${order.side} ${number(order.leaves)} ${order.symbol} at ${price(order.price) || "market"}. It is told the reason.`,
    verb: "Withdraw",
    danger: true,
  });

export function bookViews(status, onSwitch) {
  let instrument = {};
  const depth = ladder();
  const options = {
    label: "Orders",
    columns: orderColumns(() => instrument),
    key: (order) => order.number,
    empty: "No order is open",
  };
  const orders = new Paged("", new Table({ ...options, onSelect: offer }));
  const screen = new Table({ label: "Screen", columns: SCREEN, empty: "Nobody quotes on the screen" });
  const followScreen = follower((answer) => screen.show(screenLines(answer)));
  const views = {
    Depth: depth.element,
    Orders: h("div", { class: "scroll" }, orders.table.element, orders.footer),
    ...(status.features.includes("screens") && { Screen: screen.element }),
  };
  const tabs = switcher(views, onSwitch);
  const withdrawal = action("Withdraw order", () => withdraw(orders.table.selected), "danger");

  function offer() {
    withdrawal.hidden = tabs.current !== "Orders";
    withdrawal.disabled = !orders.table.selected;
  }

  offer();
  return {
    parts: [...Object.values(views), h("footer", {}, tabs.element, h("span", { class: "grow" }), withdrawal)],
    show(answer) {
      instrument = answer.instrument;
      depth.show(answer);
    },
    clear() {
      orders.table.show([]);
      screen.show([]);
    },
    async follow(path) {
      orders.path = `${path}/orders`;
      if (tabs.current === "Orders") await orders.refresh();
      if (tabs.current === "Screen") await followScreen(`${path}/screen`);
      offer();
    },
  };
}
