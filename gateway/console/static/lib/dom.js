// Building blocks. A string always becomes a text node, so nothing that a member sends can turn into markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat().filter((child) => child != null && child !== false));
  return element;
}

export const h = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Leaves equal text alone, so that an update does not clear what the operator has selected. */
export function setText(element, text, className) {
  const wanted = String(text ?? "");
  if (element.textContent !== wanted) element.textContent = wanted;
  if (className !== undefined && element.className !== className) element.className = className;
}

export const button = (label, onclick, kind) => h("button", { type: "button", class: kind, onclick }, label);

/** A button that viewers do not get. */
export const action = (label, onclick, kind = "") => button(label, onclick, `action ${kind}`);

export function panel(title, tools, ...content) {
  const heading = h("h2", {}, title);
  const label = typeof title === "string" && title;
  return h("section", { class: "panel", "aria-label": label }, h("header", {}, heading, tools), content);
}

/** `options`, as values or as [value, label] pairs, make it a choice. */
export function field({ label, options, value, multiline, read, ...attributes }) {
  const tag = options ? "select" : multiline ? "textarea" : "input";
  const choices = (options ?? []).map((each) => [each].flat()).map(([key, text]) => new Option(text ?? key, key));
  const control = h(tag, { autocomplete: "off", spellcheck: "false", ...attributes }, choices);
  if (value != null) control.value = value;
  return h("label", { class: "field" }, h("span", {}, label), control);
}

/** A day, written as it is everywhere else on the page, whatever the browser's language. */
export const DAY = { placeholder: "Today", pattern: "\\d{4}-\\d\\d-\\d\\d", title: "Such as 2026-12-21" };

/** What a form holds, without its empty fields. */
export const valuesOf = (form) =>
  Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, value.trim()]).filter(([, value]) => value));

export function form(className, onSubmit, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    onSubmit(valuesOf(event.target));
  };
  return h("form", { class: className, onsubmit }, children);
}

/** Labelled values. `readers` maps each label to a function of the subject. */
export function facts(readers, className = "") {
  const values = Object.keys(readers).map(() => h("dd", {}, "–"));
  const pairs = Object.keys(readers).map((label, n) => h("div", {}, h("dt", {}, label), values[n]));
  return {
    element: h("dl", { class: `facts ${className}` }, pairs),
    show: (subject) =>
      Object.values(readers).forEach((read, n) => setText(values[n], (subject && read(subject)) || "–")),
  };
}

export function go(page, parameters = {}) {
  location.hash = `${page}?${new URLSearchParams(parameters)}`;
}

/** Buttons that each show one of `views`, a map from labels to elements. */
export function switcher(views, onSwitch) {
  const buttons = Object.keys(views).map((label) => button(label, () => onSwitch(self.show(label))));
  const self = {
    element: h("span", { class: "switcher" }, buttons),
    show(wanted) {
      for (const each of buttons) {
        each.ariaPressed = each.textContent === wanted;
        views[each.textContent].hidden = each.textContent !== wanted;
      }
      return (self.current = wanted);
    },
  };
  self.show(Object.keys(views)[0]);
  return self;
}

/** A box in a panel's header that names a day. */
export function dayPicker(onPick) {
  const onchange = ({ target }) => target.reportValidity() && onPick({ date: target.value });
  return h("input", { ...DAY, size: 11, "aria-label": "Date", onchange });
}
