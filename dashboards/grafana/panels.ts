// The few kinds of panel that the dashboards use, so that they all look and behave alike.
import * as bargauge from "@grafana/grafana-foundation-sdk/bargauge";
import * as common from "@grafana/grafana-foundation-sdk/common";
import * as dashboard from "@grafana/grafana-foundation-sdk/dashboard";
import { DataqueryBuilder, PromQueryFormat } from "@grafana/grafana-foundation-sdk/prometheus";
import * as stat from "@grafana/grafana-foundation-sdk/stat";
import * as statetimeline from "@grafana/grafana-foundation-sdk/statetimeline";
import * as table from "@grafana/grafana-foundation-sdk/table";
import * as timeseries from "@grafana/grafana-foundation-sdk/timeseries";

export const DATASOURCE = { type: "prometheus", uid: "${datasource}" };

export type Panel =
  bargauge.PanelBuilder | stat.PanelBuilder | statetimeline.PanelBuilder | table.PanelBuilder | timeseries.PanelBuilder;

export interface Plot {
  readonly title: string;
  readonly description: string;
  /** PromQL by legend. */
  readonly queries: Readonly<Record<string, string>>;
  readonly unit?: string;
  /** Of 24. */
  readonly width?: number;
  /** What to say when there is no series. */
  readonly empty?: string;
}

const WORD_COLOURS = {
  pass: "green",
  warn: "orange",
  pending: "orange",
  fail: "red",
  firing: "red",
  inconclusive: "purple",
};

function fill<Kind extends Panel>(panel: Kind, plot: Plot, height: number, read: "range" | "now" | "rows"): Kind {
  panel.title(plot.title).description(plot.description).datasource(DATASOURCE);
  panel.span(plot.width ?? 12).height(height);
  if (plot.unit) panel.unit(plot.unit);
  if (plot.empty) panel.noValue(plot.empty);
  Object.entries(plot.queries).forEach(([legend, expression], place) => {
    const query = new DataqueryBuilder().refId("ABCDEF"[place]).expr(expression).legendFormat(legend);
    if (read === "rows") query.format(PromQueryFormat.Table);
    panel.withTarget(read === "range" ? query.range() : query.instant());
  });
  return panel;
}

function steps(base: string, ...above: [value: number, color: string][]): dashboard.ThresholdsConfigBuilder {
  return new dashboard.ThresholdsConfigBuilder()
    .mode(dashboard.ThresholdsMode.Absolute)
    .steps([{ value: null, color: base }, ...above.map(([value, color]) => ({ value, color }))]);
}

const latest = (): common.ReduceDataOptionsBuilder => new common.ReduceDataOptionsBuilder().calcs(["lastNotNull"]);

const words = (options: dashboard.ValueMap["options"]): dashboard.ValueMapping[] => [
  { type: dashboard.MappingType.ValueToText, options },
];

/** Steps, since a window's figure holds until the next window closes. `floor` draws a dashed line. */
export function lines(plot: Plot & { readonly floor?: number }): Panel {
  const panel = fill(new timeseries.PanelBuilder(), plot, 8, "range")
    .lineWidth(2)
    .lineInterpolation(common.LineInterpolation.StepAfter)
    .showPoints(common.VisibilityMode.Never)
    .tooltip(
      new common.VizTooltipOptionsBuilder().mode(common.TooltipDisplayMode.Multi).sort(common.SortOrder.Descending),
    )
    .legend(
      new common.VizLegendOptionsBuilder()
        .showLegend(true)
        .displayMode(common.LegendDisplayMode.List)
        .placement(common.LegendPlacement.Bottom),
    );
  if (plot.floor === undefined) return panel;
  const dashed = new common.GraphThresholdsStyleConfigBuilder().mode(common.GraphThresholdsStyleMode.Dashed);
  return panel
    .axisSoftMin(0)
    .thresholds(steps("transparent", [plot.floor, "red"]))
    .thresholdsStyle(dashed);
}

/** One large number, red from `badFrom` up. */
export function figure(plot: Plot & { readonly badFrom?: number }): Panel {
  return fill(new stat.PanelBuilder(), { width: 6, ...plot }, 4, "now")
    .graphMode(common.BigValueGraphMode.None)
    .reduceOptions(latest())
    .thresholds(plot.badFrom === undefined ? steps("text") : steps("green", [plot.badFrom, "red"]));
}

export function bars(plot: Plot): Panel {
  return fill(new bargauge.PanelBuilder(), plot, 8, "now")
    .orientation(common.VizOrientation.Horizontal)
    .displayMode(common.BarGaugeDisplayMode.Basic)
    .reduceOptions(latest())
    .thresholds(steps("blue"))
    .min(0);
}

/** A row for each series, with `states` naming the values 0, 1 and so on. */
export function timeline(plot: Plot, states: readonly [text: string, color: string][]): Panel {
  return fill(new statetimeline.PanelBuilder(), plot, 8, "range")
    .mergeValues(true)
    .showValue(common.VisibilityMode.Auto)
    .mappings(words(Object.fromEntries(states.map(([text, color], value) => [value, { text, color }]))));
}

/** The labels in `columns`, in that order. The column "Value" is the sample. */
export function list(plot: Plot, columns: readonly string[]): Panel {
  const excludeByName = { Time: true, Value: !columns.includes("Value") };
  const indexByName = Object.fromEntries(columns.map((column, place) => [column, place]));
  return fill(new table.PanelBuilder(), plot, 8, "rows")
    .withTransformation({ id: "organize", options: { excludeByName, indexByName } })
    .filterable(true)
    .thresholds(steps("text"))
    .mappings(words(Object.fromEntries(Object.entries(WORD_COLOURS).map(([word, color]) => [word, { color }]))))
    .overrideByRegexp("verdict|status|state", [{ id: "custom.cellOptions", value: { type: "color-text" } }]);
}
