import * as dashboard from "@grafana/grafana-foundation-sdk/dashboard";
import { DATASOURCE, type Panel } from "./panels.js";

export interface Board {
  readonly uid: string;
  readonly title: string;
  /** The drop-down: the values of `label` on `metric`. With `several`, queries must match it with =~. */
  readonly choice: { readonly label: string; readonly metric: string; readonly several?: true };
  readonly panels: readonly Panel[];
}

const TAG = "plumbline";

export function buildBoard({ uid, title, choice, panels }: Board): dashboard.Dashboard {
  const variable = new dashboard.QueryVariableBuilder(choice.label)
    .datasource(DATASOURCE)
    .query(`label_values(${choice.metric}, ${choice.label})`)
    .refresh(dashboard.VariableRefresh.OnTimeRangeChanged)
    .sort(dashboard.VariableSort.AlphabeticalAsc);
  if (choice.several) variable.multi(true).includeAll(true).allValue(".*").current({ text: "All", value: "$__all" });
  const others = new dashboard.DashboardLinkBuilder("Plumbline")
    .type(dashboard.DashboardLinkType.Dashboards)
    .tags([TAG])
    .keepTime(true);
  const builder = new dashboard.DashboardBuilder(`Plumbline: ${title}`)
    .uid(uid)
    .tags([TAG])
    .time({ from: "now-3h", to: "now" })
    .refresh("30s")
    .tooltip(dashboard.DashboardCursorSync.Crosshair)
    .link(others)
    .withVariable(new dashboard.DatasourceVariableBuilder("datasource").type("prometheus"))
    .withVariable(variable);
  panels.forEach((panel, place) => builder.withPanel(panel.id(place + 1)));
  return builder.build();
}

/** A gauge of the chosen model. The maximum drops the labels of the scrape, which change with replicas and restarts. */
export function ofModel(metric: string, labels = "", filter = ""): string {
  const matchers = ['model="$model"', filter].filter(Boolean).join(", ");
  return `max by (${["version", labels].filter(Boolean).join(", ")}) (plumbline_${metric}{${matchers}})`;
}
