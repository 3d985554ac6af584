// A table that is updated in place, so that focus, selection and scroll survive live data.

import { h, setText } from "./dom.js";
import { price, words } from "./format.js";

let serial = 0;

/** A column: `kind` is its CSS classes, and `tone` gives a cell more of them. */
export const column = (title, value, kind = "", tone = () => "") => ({ title, value, kind, tone });

export const SIDE = column(
  "Side",
  (row) => words(row.side),
  "",
  (row) => (row.side === "buy" ? "bid" : "offer"),
);

export const screenLines = (screen) => screen.lines.map((line) => ({ ...line, screen }));

/** A price on a quotation screen, marked if it is the best. */
export const screenPrice = (title, side) =>
  column(
    title,
    (line) => price(line[side]),
    "number",
    (line) => (line.screen[`best_${side}`] === line.firm ? `strong ${side}` : ""),
  );

export class Table {
  selected = null;
  #selectedKey = null;
  #lines = new Map();
  #body = h("tbody");
  #empty = h("p", { class: "empty" }, "Loading…");

  /** `onSelect` follows a click or an arrow key, and `onOpen` a double click or Enter. */
  constructor({ label, columns, key, empty, tone = () => "", decorate, onSelect, onOpen }) {
    this.options = { columns, key, empty, tone, decorate, onSelect, onOpen };
    const selectable = Boolean(onSelect || onOpen);
    const head = h(
      "tr",
      {},
      columns.map(({ title, kind }) => h("th", { scope: "col", class: kind }, title)),
    );
    const attributes = { "aria-label": label, ...(selectable && { role: "grid", tabindex: 0 }) };
    this.table = h("table", attributes, h("thead", {}, head), this.#body);
    this.element = h("div", { class: "scroll" }, this.table, this.#empty);
    if (selectable) this.table.addEventListener("keydown", (event) => this.#onKey(event));
  }

  get rows() {
    return [...this.#lines.values()].map((line) => line.row);
  }

  show(rows) {
    const { key, empty } = this.options;
    const before = this.#lines;
    this.#lines = new Map();
    rows.forEach((row, n) => {
      let id = String(key ? key(row) : n);
      while (this.#lines.has(id)) id += "+";
      this.#lines.set(id, Object.assign(before.get(id) ?? this.#newLine(id), { row }));
    });
    for (const [id, line] of before) if (!this.#lines.has(id)) line.element.remove();
    let next = this.#body.firstChild;
    for (const [id, line] of this.#lines) {
      this.#paint(id, line);
      if (line.element === next) next = next.nextSibling;
      else this.#body.insertBefore(line.element, next);
    }
    this.selected = this.#lines.get(this.#selectedKey)?.row ?? null;
    setText(this.#empty, empty);
    this.#empty.hidden = rows.length > 0;
  }

  /** Updates one row, if it is there. */
  amend(row) {
    const id = String(this.options.key(row));
    if (this.#lines.has(id)) this.#paint(id, Object.assign(this.#lines.get(id), { row }));
  }

  /** The first row, if none is selected. */
  selectFirst() {
    if (!this.selected && this.#lines.size) this.select(this.#lines.keys().next().value);
  }

  select(id) {
    const line = this.#lines.get(id);
    if (!line) return;
    this.#lines.get(this.#selectedKey)?.element.setAttribute("aria-selected", false);
    [this.#selectedKey, this.selected] = [id, line.row];
    line.element.setAttribute("aria-selected", true);
    line.element.scrollIntoView({ block: "nearest" });
    this.table.setAttribute("aria-activedescendant", line.element.id);
    this.options.onSelect?.(line.row);
  }

  unselect() {
    this.#lines.get(this.#selectedKey)?.element.setAttribute("aria-selected", false);
    [this.#selectedKey, this.selected] = [null, null];
    this.table.removeAttribute("aria-activedescendant");
  }

  #newLine(id) {
    const { columns, onSelect, onOpen } = this.options;
    const events = (onSelect || onOpen) && {
      onclick: () => this.select(id),
      ondblclick: () => onOpen?.(this.selected),
    };
    return {
      element: h(
        "tr",
        { id: `row${++serial}`, ...events },
        columns.map(() => h("td")),
      ),
    };
  }

  #paint(id, { element, row }) {
    this.options.columns.forEach(({ value, kind, tone }, n) => {
      const cell = element.children[n];
      setText(cell, value(row), `${kind} ${tone(row)}`);
      if (kind.includes("wide")) cell.title = cell.textContent;
    });
    element.className = this.options.tone(row);
    if (id === this.#selectedKey) element.setAttribute("aria-selected", true);
    this.options.decorate?.(element, row);
  }

  #onKey(event) {
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, End: Infinity, Home: -Infinity }[event.key];
    if (event.key === "Enter" && this.selected) this.options.onOpen?.(this.selected);
    if (!step) return;
    event.preventDefault();
    const ids = [...this.#lines.keys()];
    this.select(ids[Math.max(0, Math.min(ids.length - 1, ids.indexOf(this.#selectedKey) + step))]);
  }
}
