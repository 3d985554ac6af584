// Signing in, and the frame around the pages.

import { get, operator, signIn, signOut } from "./lib/api.js";
import { button, field, form, h, setText } from "./lib/dom.js";
import { phase, phaseTone, sentence, time } from "./lib/format.js";
import { inUse } from "./lib/lists.js";
import { notify } from "./lib/notices.js";
import { remindOfUnanswered } from "./lib/once.js";
import { brand, themeButton } from "./lib/theme.js";
import { PAGES } from "./pages/index.js";

const REFRESH_MILLISECONDS = 1000;
const KEYS = [..."1234567890"];

let leave = () => {};

const interval = () => new Promise((resolve) => setTimeout(resolve, REFRESH_MILLISECONDS));

function showLogin(why = "") {
  leave();
  const problem = h("p", { class: "problem", role: "alert" }, sentence(why));
  const submit = h("button", { type: "submit", class: "primary" }, "Sign in");

  async function send({ username }) {
    submit.disabled = true;
    try {
      await signIn(username, login.elements.password.value);
      await showConsole();
    } catch (error) {
      setText(problem, sentence(error.message));
      submit.disabled = false;
      login.elements.password.select();
    }
  }

  const login = form(
    "stack login",
    send,
    h("h1", {}, brand()),
    h("p", {}, "Market operations console"),
    field({ label: "User name", name: "username", required: true, autocomplete: "username" }),
    field({ label: "Password", name: "password", type: "password", required: true, autocomplete: "current-password" }),
    problem,
    submit,
  );
  document.title = "Lonja";
  document.body.replaceChildren(login);
  login.elements.username.focus();
}

function statusBar() {
  const [venue, markets, clock] = [h("span", { class: "tag" }), h("span", { class: "markets" }), h("time")];
  const alerts = h("a", { href: "#health", hidden: true });
  return {
    parts: [alerts, markets, clock, venue],
    show(status) {
      const phases = status.markets.map((market) =>
        h("span", { class: phaseTone(market) }, `${market.name} ${phase(market)}`),
      );
      const count = status.alerts.length;
      const level = status.alerts.some((alert) => alert.level === "critical") ? "critical" : "warning";
      markets.replaceChildren(...phases);
      setText(venue, `${status.comp_id} · ${status.environment}`);
      setText(clock, status.now ? `${status.now.slice(0, 10)} ${time(status.now)}` : "");
      clock.title = `The market clock, ${status.timezone}`;
      setText(alerts, count === 1 ? "1 alert" : `${count} alerts`, `tag ${level}`);
      alerts.hidden = !count;
    },
  };
}

async function showConsole() {
  const { username, role } = operator();
  let status = await get("/api/status");
  const pages = role === "broker" ? PAGES.filter((each) => each.forBrokers) : inUse(PAGES, status);
  const links = pages.map(({ name, title }, n) =>
    h("a", { href: `#${name}`, title: KEYS[n] && `Key ${KEYS[n]}` }, title),
  );
  const [bar, main] = [statusBar(), h("main")];
  const banner = h("p", { class: "banner", role: "alert", hidden: true });
  const who = h("span", { class: "quiet who" }, `${username} · ${role}`);
  const tools = [themeButton(), button("Sign out", signOut, "plain")];
  const top = h("header", { class: "top" }, brand(), h("nav", {}, links), h("div", {}, bar.parts, who, tools));
  document.body.dataset.role = role;
  document.body.replaceChildren(top, banner, main, h("div", { class: "notices", role: "status" }));
  remindOfUnanswered();
  let [page, view, timer, turn] = [null, null, 0, 0];

  async function refresh() {
    const own = ++turn;
    let [trouble, isCurrent] = ["", false];
    clearTimeout(timer);
    try {
      status = await get("/api/status");
      bar.show(status);
      if (status.why_not_ready) trouble = `this node is not trading: ${status.why_not_ready}`;
      const isShown = !trouble || Boolean(page.onStandby);
      // A busy venue reads its journal slowly, and that must not hold up what is live.
      if (isShown && own === turn && !document.hidden) await Promise.race([view.refresh(status), interval()]);
      isCurrent = isShown;
    } catch (error) {
      trouble = `not up to date: ${error.message}`;
    }
    if (own !== turn) return;
    setText(banner, sentence(trouble));
    banner.hidden = !trouble;
    main.classList.toggle("stale", !isCurrent);
    timer = setTimeout(refresh, REFRESH_MILLISECONDS);
  }

  function open() {
    const [name, query] = location.hash.slice(1).split("?");
    page = pages.find((each) => each.name === name) ?? pages[0];
    view = page.create(Object.fromEntries(new URLSearchParams(query)), status);
    links.forEach((link, n) => (link.ariaCurrent = pages[n] === page ? "page" : null));
    document.title = `${page.title} · Lonja`;
    main.className = page.name;
    main.replaceChildren(...view.parts);
    main.querySelector("[role=grid]")?.focus({ preventScroll: true });
    refresh();
  }

  function onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog")) return;
    if (event.target.matches("input, select, textarea")) {
      if (event.key === "Escape") main.querySelector("[role=grid]")?.focus();
    } else if (event.key === "/") {
      event.preventDefault();
      main.querySelector("[type=search]")?.focus();
    } else links[KEYS.indexOf(event.key)]?.click();
  }

  const listening = new AbortController();
  for (const [name, handler] of Object.entries({ hashchange: open, keydown: onKey, acted: refresh })) {
    addEventListener(name, handler, { signal: listening.signal });
  }
  leave = () => {
    listening.abort();
    clearTimeout(timer);
    turn++;
  };
  open();
}

addEventListener("signedout", (event) => showLogin(event.detail));
addEventListener("unhandledrejection", (event) => notify(event.reason.message, true));
if (operator()) showConsole().catch((error) => showLogin(error.message));
else showLogin();
