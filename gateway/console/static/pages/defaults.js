import { follower, pathOf } from "../lib/api.js";
import { ACCOUNT, cash, GROUP, MEMBER, MEMBER_CLASS, rowActions, signed, STATE } from "../lib/clearing.js";
import { h, panel } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { listPanel } from "../lib/lists.js";
import { column, Table } from "../lib/table.js";
import { claimsPanel } from "./defaults/claims.js";
import { replenish, STEPS } from "./defaults/steps.js";
import { USUAL_MOVE, waterfallPanel } from "./defaults/waterfall.js";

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
    onSelect: follow,
  });
  members.element.append(h("footer", { class: "action wrapping" }, steps.buttons));
  const claims = claimsPanel();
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
      claims.element,
    ],
    async refresh() {
      await Promise.all([
        members.refresh(),
        claims.refresh(),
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
