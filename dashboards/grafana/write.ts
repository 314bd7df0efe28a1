// npm run grafana: writes the JSON files that Grafana loads.
import { writeFileSync } from "node:fs";
import { format } from "prettier";
import { DASHBOARD_FOLDER, DASHBOARDS } from "./dashboards.js";

for (const dashboard of DASHBOARDS) {
  const text = await format(JSON.stringify(dashboard), { parser: "json", printWidth: 120 });
  writeFileSync(new URL(`${dashboard.uid}.json`, DASHBOARD_FOLDER), text);
}
