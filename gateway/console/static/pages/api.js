import { download, get } from "../lib/api.js";
import { button, panel } from "../lib/dom.js";
import { column, Table } from "../lib/table.js";

const DOCUMENT = "/api/openapi.json";

function inputs({ parameters, requestBody }) {
  const body = requestBody ? (requestBody.content["application/json"]?.schema.properties ?? { "a file": true }) : {};
  return [...parameters.filter((each) => each.in === "query").map((each) => each.name), ...Object.keys(body)].join(
    ", ",
  );
}

function who({ security }) {
  const roles = security.flatMap((each) => each.token);
  return roles.join(", ") || "anyone";
}

const COLUMNS = [
  column("Topic", (row) => row.tags[0], "quiet"),
  column(
    "Method",
    (row) => row.method.toUpperCase(),
    "code",
    (row) => (row.method === "get" ? "quiet" : "accent"),
  ),
  column("Path", (row) => row.path, "code"),
  column("Who", who, "quiet"),
  column("What it does", (row) => row.summary.replaceAll("`", ""), "wrapped"),
  column("Takes", inputs, "wrapped quiet"),
];

function create() {
  const table = new Table({ label: "Routes", columns: COLUMNS, empty: "No routes" });
  let loaded = false;
  return {
    parts: [
      panel(
        "HTTP API",
        button("Download openapi.json", () => download(DOCUMENT)),
        table.element,
      ),
    ],
    async refresh() {
      if (loaded) return;
      const paths = Object.entries((await get(DOCUMENT)).paths);
      table.show(
        paths.flatMap(([path, item]) => Object.entries(item).map(([method, rest]) => ({ path, method, ...rest }))),
      );
      loaded = true;
    },
  };
}

export default { name: "api", title: "API", create, onStandby: true };
