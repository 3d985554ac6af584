// A small line chart. Floats here only place things on the screen.

import { h, setText, svg } from "./dom.js";

const MARGIN = { top: 20, right: 56, bottom: 22, left: 22 };
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400];

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => power * factor >= least);
}

function ticks(low, high, step) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => (first + n) * step);
}

/** Axes. The clock's values are seconds, and are shown as a time of day. */
export const plainAxis = (suffix = "") => ({
  step: roundStep,
  label: (value, step) =>
    (step >= 1000 && value ? `${value / 1000}k` : value.toFixed(Math.max(0, -Math.floor(Math.log10(step))))) + suffix,
});

export const clockAxis = {
  step: (least) => CLOCK_STEPS.find((step) => step >= least) ?? CLOCK_STEPS.at(-1),
  label: (value, step) => new Date(value * 1000).toISOString().slice(11, step < 60 ? 19 : 16),
};

export const clockValue = (iso) => Date.parse(`${iso.replace(/(Z|[+-]\d\d:\d\d)$/, "")}Z`) / 1000;

export class Chart {
  #series = [];
  #placed = [];
  #readout = h("output");
  #empty = h("p", { class: "empty" });

  /** `floor` keeps the y axis down to that value, and `span` is the least range that each axis shows. */
  constructor({ label, x = clockAxis, y = plainAxis(), floor, span = [60, 0.01], empty }) {
    this.options = { x, y, floor, span };
    this.picture = svg("svg", { role: "img", "aria-label": label });
    const events = { onpointermove: (event) => this.#read(event), onpointerleave: () => setText(this.#readout, "") };
    this.element = h("div", { class: "chart", ...events }, this.picture, this.#readout, this.#empty);
    setText(this.#empty, empty);
    new ResizeObserver(() => this.#draw()).observe(this.element);
  }

  /** A series has `points` of {x, y, text, marked}, and may be `stepped` or `dotted`. */
  show(...series) {
    this.#series = series;
    this.#draw();
  }

  /** For while the next subject is being read. */
  clear() {
    this.show();
  }

  #draw() {
    const points = this.#series.flatMap((series) => series.points);
    const { clientWidth: width, clientHeight: height } = this.element;
    this.#empty.hidden = points.length > 0 || !this.#series.length;
    this.#placed = [];
    if (!points.length || height < 60 || width < 120) return this.picture.replaceChildren();
    const { x, y, floor, span } = this.options;
    const [xs, ys] = [points.map((point) => point.x), points.map((point) => point.y)];
    const right = Math.max(...xs);
    const left = Math.min(...xs, right - span[0]);
    const room = Math.max(span[1], (Math.max(...ys) - (floor ?? Math.min(...ys))) * 0.1);
    const [low, high] = [floor ?? Math.min(...ys) - room, Math.max(...ys) + room];
    const [edge, base] = [width - MARGIN.right, height - MARGIN.bottom];
    const across = (value) => MARGIN.left + ((value - left) / (right - left)) * (edge - MARGIN.left - 8);
    const up = (value) => base - ((value - low) / (high - low)) * (base - MARGIN.top);
    const xStep = x.step((right - left) / Math.max(2, (edge - MARGIN.left) / 70));
    const yStep = y.step((high - low) / Math.max(3, (base - MARGIN.top) / 28));
    this.#placed = points.map((point) => [across(point.x), up(point.y), point.text]);
    this.picture.replaceChildren(
      ...ticks(low, high, yStep).flatMap((value) => [
        svg("path", { class: "grid", d: `M10 ${Math.round(up(value)) + 0.5}H${edge}` }),
        svg("text", { x: edge + 6, y: up(value) + 4 }, y.label(value, yStep)),
      ]),
      ...ticks(left, right, xStep).map((value) =>
        svg("text", { x: across(value), y: height - 6, "text-anchor": "middle" }, x.label(value, xStep)),
      ),
      ...this.#series.map((series, n) => svg("g", { class: `series${n}` }, line(series, across, up))),
    );
  }

  #read(event) {
    const { left, top } = this.element.getBoundingClientRect();
    const distance = ([x, y]) => Math.hypot(event.clientX - left - x, (event.clientY - top - y) / 4);
    const nearest = this.#placed.reduce((best, each) => (best && distance(best) <= distance(each) ? best : each), null);
    setText(this.#readout, nearest?.[2]);
  }
}

function line({ points, stepped, dotted }, across, up) {
  const moves = points.map(({ x, y }, n) =>
    n && stepped ? `H${across(x)}V${up(y)}` : `${n ? "L" : "M"}${across(x)} ${up(y)}`,
  );
  const dots = (dotted ? points : points.slice(-1)).map(({ x, y, marked }) =>
    svg("circle", { cx: across(x), cy: up(y), r: marked ? 4.5 : 2.5, class: marked && "marked" }),
  );
  return [svg("path", { d: moves.join("") }), ...dots];
}
