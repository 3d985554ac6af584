// How an auction is described and cancelled, wherever it shows.

import { pathOf } from "./api.js";
import { confirmAction } from "./dialog.js";
import { number, price, time, words } from "./format.js";

export const subject = ({ symbol, spread }) => (spread ? `${symbol} against ${spread.symbol}` : symbol);
export const kind = (terms) => (terms.reopening ? "Reopening" : `${words(terms.kind)} price`);
export const level = (terms, text) => (terms.spread && text != null ? `${text} bp` : price(text));

export function standing({ terms, started, crossed, price: at, volume, bid, offer }) {
  if (!started) return `Starts at ${time(terms.starts_at)}`;
  if (terms.kind === "fixed") return `${crossed ? "Orders cross" : "No cross yet"} at ${level(terms, terms.price)}`;
  if (volume) return `${number(volume)} would trade at ${level(terms, at)}`;
  return bid || offer ? `No price yet: ${level(terms, bid) || "–"} / ${level(terms, offer) || "–"}` : "No price yet";
}

export const summary = (auction) => `Auction until ${time(auction.terms.ends_at)}. ${standing(auction)}`;

export const cancelAuction = ({ terms }) =>
  confirmAction({
    path: pathOf`/api/auctions/${terms.symbol}/cancel`,
    title: `Cancel the auction of ${subject(terms)}`,
    text: terms.reopening
      ? "Its limit orders join the book, which trades at once. Halt the instrument first to prevent that."
      : "Its open orders are cancelled, and participants are told the reason. Trades already made stand.",
    verb: "Cancel auction",
    danger: true,
  });
