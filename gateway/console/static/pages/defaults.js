import { follower, pathOf } from "../lib/api.js";
import {
  ACCOUNT,
  cash,
  choices,
  DECIMAL,
  EUROS,
  extra,
  GROUP,
  GROUPS,
  isZero,
  MEMBER,
  MEMBER_CLASS,
  rowActions,
  signed,
  STATE,
} from "../lib/clearing.js";
import { facts, field, form, h, panel, setText } from "../lib/dom.js";
import { number, sentence } from "../lib/format.js";
import { listPanel } from "../lib/lists.js";
import { column, Table } from "../lib/table.js";
import { replenish, STEPS } from "./defaults/steps.js";

const USUAL_MOVE = "-10";

function share({ used, available }) {
  if (isZero(used)) return 0;
  return available === null ? 100 : (100 * used) / available;
}

const LAYERS = [
  column(
    "Layer",
    (row) => sentence(row.layer),
    "",
    (row) => (isZero(row.used) ? "quiet" : "strong"),
  ),
  extra(GROUP),
  column("Of", (row) => `${row.owner} ${row.account}`.trim(), "quiet extra"),
  column("Available", (row) => number(row.available) || "No limit", "number amount extra"),
  column(
    "Spent",
    () => "",
    "wide extra",
    (row) => (row.available === null ? "" : "meter"),
  ),
  cash("Used", (row) => row.used, "strong"),
  cash("Still to meet", (row) => row.left, "quiet minor"),
];

const RESOURCES = [
  { ...GROUP, kind: "strong" },
  column(
    "Clearing house's guarantee",
    (row) => number(row.house_guarantee),
    "number",
    (row) => (isSpent(row) ? "bad" : ""),
  ),
  column("Default fund", (row) => number(row.default_fund), "number"),
];

const isSpent = (row) => row.house_guarantee !== row.house_guarantee_whole;

function waterfallPanel(onAsk) {
  const [title, banner] = [h("span", {}, "What if"), h("p", { class: "banner", hidden: true })];
  const layers = new Table({
    label: "Waterfall",
    columns: LAYERS,
    empty: "Nothing would be lost, and nothing is deposited",
    decorate: (line, row) => line.style.setProperty("--share", `${share(row)}%`),
  });
  const totals = facts(
    {
      "Loss to meet": (each) => number(each.loss),
      "From other members' fund": (each) => number(each.mutualised),
      "Returned to the member": (each) => number(each.to_member),
    },
    "totals",
  );
  const scenario = form(
    "filters",
    ({ costs, ...query }) => onAsk({ ...query, costs: costs && EUROS.read(costs) }),
    field({
      label: "Price move (%)",
      name: "move",
      ...DECIMAL,
      value: USUAL_MOVE,
      title: "Such as -10",
      pattern: "-?\\d\\d?(\\.\\d{1,6})?|\\d{3}",
    }),
    field({ label: "Costs (euros)", name: "costs", ...EUROS, placeholder: "0" }),
    field({ label: "Costs fall in", name: "costs_group", options: choices(GROUPS) }),
    h("button", { type: "submit", class: "primary" }, "Work out"),
  );
  return {
    element: panel(title, null, banner, scenario, totals.element, layers.element),
    show(waterfall, declared) {
      const { member, settled } = waterfall;
      const asked = declared ? `If ${member} were closed out now` : `If ${member} defaulted now`;
      setText(title, settled ? `How the default of ${member} was met` : asked);
      setText(banner, declared && `Declared in default on ${declared.declared}: ${declared.reason}`);
      [banner.hidden, scenario.hidden] = [!declared, settled];
      totals.show(waterfall);
      layers.show(waterfall.layers);
    },
  };
}

function create(parameters) {
  let [scenario, declared] = [{ move: USUAL_MOVE }, []];
  const steps = rowActions(() => members.table.selected, STEPS);
  const members = listPanel({
    label: "Members",
    path: "/api/clearing-members",
    key: (row) => row.code,
    empty: "No member is configured",
    columns: [
      MEMBER,
      { ...MEMBER_CLASS, kind: "wide quiet" },
      STATE,
      cash(
        "Call",
        (row) => row.call,
        "",
        (row) => (row.overdue ? "bad" : ""),
      ),
    ],
    tools: steps.buttons,
    onSelect: follow,
  });
  const waterfall = waterfallPanel((asked) => follow((scenario = asked)));
  const results = new Table({
    label: "Result of closing out",
    columns: [
      ACCOUNT,
      GROUP,
      signed("Gain or loss", (row) => row.amount),
      cash("Returned to clients", (row) => row.returned),
    ],
    empty: "It has no positions",
  });
  const replenishing = rowActions(() => resources.selected, [["Replenish", replenish, isSpent]]);
  const resources = new Table({
    label: "Shared resources",
    columns: RESOURCES,
    key: (row) => row.group,
    empty: "None",
    onSelect: replenishing.offer,
  });
  const followResources = follower((rows) => replenishing.offer(resources.show(rows)));
  const followDefaults = follower((rows) => (declared = rows));
  const followWaterfall = follower((answer) => {
    const poolOf = (row) => [row.member, row.account, row.group].join();
    const returned = new Map(answer.to_clients.map((row) => [poolOf(row), row.amount]));
    waterfall.show(
      answer,
      declared.find((each) => each.member === answer.member),
    );
    results.show(answer.results.map((row) => ({ ...row, returned: returned.get(poolOf(row)) })));
  });

  function follow() {
    const member = members.table.selected;
    steps.offer();
    return member && followWaterfall(pathOf`/api/clearing-members/${member.code}/what-if`, scenario);
  }

  return {
    parts: [
      members.element,
      waterfall.element,
      panel("Result of closing out", null, results.element),
      panel("Shared resources", replenishing.buttons, resources.element),
    ],
    async refresh() {
      await Promise.all([
        members.refresh(),
        followDefaults("/api/defaults"),
        followResources("/api/default-resources"),
      ]);
      if (!members.table.selected) members.table.select(parameters.member ?? declared[0]?.member);
      members.table.selectFirst();
      await follow();
    },
  };
}

export default { name: "defaults", title: "Defaults", needs: "clearing", create };
