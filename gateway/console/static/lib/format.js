// Prices and amounts arrive as exact text, and stay text. Times arrive in local market time.

export function number(value) {
  if (value == null) return "";
  const [whole, fraction] = String(value).split(".");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",") + (fraction ? `.${fraction}` : "");
}

/** Empty for zero, so that what is not zero stands out. */
export const count = (value) => (value ? number(value) : "");

export function price(text) {
  if (text == null) return "";
  const [whole, fraction = ""] = text.split(".");
  return `${whole}.${fraction.padEnd(4, "0")}`;
}

/** A derivative's price, or its underlying's. */
export function points(text) {
  if (text == null) return "";
  const [whole, fraction = ""] = text.split(".");
  return number(`${whole}.${fraction.padEnd(2, "0")}`);
}

/** A price of an instrument or of a trade, as its kind is written. */
export const priceIn = (row, text) => (row.underlying || row.in_contracts ? points(text) : price(text));

export const contract = (row) => [row.underlying, row.product.toLowerCase(), number(row.strike)].join(" ").trim();

/** The title of a column of quantities. */
export const quantityTitle = ({ features }) => (features.includes("clearing") ? "Quantity" : "Nominal");

export const change = (text, write = price) => (Number(text) > 0 ? "+" : "") + write(text);
export const time = (iso) => iso?.slice(11, 19) ?? "";
export const fineTime = (iso) => time(iso) + (iso[19] === "." ? iso.slice(19, 23) : ".000");
export const dayAndTime = (iso) => (iso ? `${iso.slice(0, 10)} ${iso.slice(11, 16)}` : "");
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const words = (name) => sentence(name.replace(/(?<=[a-z])(?=[A-Z])|_/g, " ").toLowerCase());
export const mode = (name) => (name === "rfq" ? "RFQ" : words(name));

export const phase = (market) => (market.halt_reason ? "halted" : market.phase);
export const phaseTone = (market) => `state ${market.halt_reason ? "bad" : market.is_open ? "good" : "quiet"}`;

export function bytes(size) {
  const power = Math.min(4, Math.floor(Math.log2(size || 1) / 10));
  return `${(size / 1024 ** power).toFixed(power ? 1 : 0)} ${["B", "KiB", "MiB", "GiB", "TiB"][power]}`;
}

export const duration = (microseconds) =>
  microseconds == null ? "" : `${(microseconds / 1000).toFixed(microseconds < 10_000 ? 2 : 0)} ms`;

export const hours = (seconds) =>
  `${Math.floor(seconds / 3600)}:${String(Math.floor(seconds / 60) % 60).padStart(2, "0")}`;
