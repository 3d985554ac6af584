// The two ways that the API gives a long list, each with the footer that drives it.

import { follower, get } from "./api.js";
import { button, h, panel, setText } from "./dom.js";
import { number } from "./format.js";
import { Table } from "./table.js";

const PAGE = 100;
const MOST_ROWS = 2000;

/** By offset, for what the venue holds now. */
export class Paged {
  query = {};
  #offset = 0;
  #count = h("span", { class: "grow" });
  #back = button("Previous", () => this.#turn(-PAGE));
  #on = button("Next", () => this.#turn(PAGE));
  #follow = follower((page) => this.#show(page));
  footer = h("footer", { hidden: true }, this.#count, this.#back, this.#on);

  /** `expand` makes the table's rows from one of the list's. */
  constructor(path, table, expand = (row) => row) {
    Object.assign(this, { path, table, expand });
  }

  refresh() {
    return this.#follow(this.path, { ...this.query, offset: this.#offset, limit: PAGE });
  }

  filter(query) {
    [this.query, this.#offset] = [query, 0];
    return this.refresh();
  }

  #turn(step) {
    this.#offset += step;
    this.table.element.scrollTop = 0;
    return this.refresh();
  }

  #show({ total, rows }) {
    if (!rows.length) this.#offset = 0;
    this.table.show(rows.flatMap(this.expand));
    setText(this.#count, `${number(this.#offset + 1)}–${number(this.#offset + rows.length)} of ${number(total)}`);
    this.footer.hidden = total <= PAGE;
    this.#back.disabled = !this.#offset;
    this.#on.disabled = this.#offset + PAGE >= total;
  }
}

/** A list in a panel of its own. `tools` go in the header, and the other options are the table's. */
export function listPanel({ path, tools, expand, ...options }) {
  const list = new Paged(path, new Table(options), expand);
  return Object.assign(list, { element: panel(options.label, tools, list.table.element, list.footer) });
}

/** Those of `choices` that the configured markets use: each `needs` nothing, or any one of some features. */
export const inUse = (choices, { features }) =>
  choices.filter(({ needs }) => !needs || [needs].flat().some((each) => features.includes(each)));

export const marketsWith = (feature, { markets }) =>
  markets.filter((market) => market.features.includes(feature)).map((market) => market.name);

/** By cursor, for the journal. It stays live until the operator looks further, or holds it to read a row. */
export class Searched {
  rows = [];
  #cursor = null;
  #turn = 0;
  #live = true;
  #busy = false;
  #notBefore = 0;
  #state = h("span", { class: "grow", role: "status" });
  #more = button("More", () => this.#read(this.rows.length < MOST_ROWS ? this.rows : [], this.#cursor, true));
  #resume = button("Go live", () => this.search(this.path, this.query));
  footer = h("footer", {}, this.#state, this.#resume, this.#more);

  constructor(path, query, table) {
    Object.assign(this, { path, query, table });
  }

  async refresh() {
    const isFirst = !this.#turn;
    if (this.#live && !this.#busy && performance.now() >= this.#notBefore) await this.#read([], null, isFirst);
  }

  search(path, query) {
    Object.assign(this, { path, query });
    this.#live = true;
    return this.#read([], null, true);
  }

  hold() {
    this.#live = false;
    this.#describe();
  }

  /** The venue answers within a time budget. When the operator has `asked`, we go on until there is a page. */
  async #read(rows, cursor, asked) {
    const [turn, began, wanted] = [++this.#turn, performance.now(), rows.length + PAGE];
    this.#busy = true;
    try {
      do {
        if (cursor) this.#live = false;
        if (asked) setText(this.#state, "Searching…");
        const found = await get(this.path, { ...this.query, cursor });
        if (turn !== this.#turn || !this.footer.isConnected || !(asked || this.#live)) return;
        this.rows = rows = [...rows, ...found.rows];
        this.#cursor = cursor = found.cursor;
        if (rows.length || !cursor) this.table.show(rows);
      } while (asked && cursor && rows.length < wanted);
    } finally {
      if (turn === this.#turn) {
        this.#busy = false;
        this.#notBefore = began + 5 * (performance.now() - began); // a costly search is repeated less often
        this.#describe();
      }
    }
  }

  #describe() {
    const rows = `${number(this.rows.length)}${this.#cursor ? " shown" : " found"}`;
    setText(this.#state, `${this.#live ? "Live" : "Paused"} · ${rows}`);
    this.#resume.hidden = this.#live;
    this.#more.hidden = !this.#cursor;
  }
}
