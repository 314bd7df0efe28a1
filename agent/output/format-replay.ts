import type { Alert } from "../../src/alerts/alert.js";
import type { WindowReport } from "../../src/evaluation/report.js";
import { amount, listOf, percent } from "../../src/monitors/wording.js";
import type { ReplayResult } from "../replay.js";
import { printable } from "./terminal.js";

const MOST_WINDOWS = 24;
const MOST_FEATURES = 20;
const MOST_GROUPS = 8;
const MOST_REJECTIONS = 5;

const whole = (count: number): string => count.toLocaleString("en-US");
const counted = (count: number, noun: string): string => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const fixed = (value: number | null | undefined): string => value?.toFixed(2) ?? "-";
const share = (value: number | null): string => (value === null ? "-" : percent(value));

/** The replay for a person: alerts first, then each model's windows and its last window in detail. */
export function formatReplay({ events, windows, alerts, pending, rejected }: ReplayResult): string {
  const models = [...new Set(windows.map(({ model }) => model))];
  const named = ({ model, version }: Alert): string =>
    models.length > 1 || version !== "" ? ` ${model} ${version}`.trimEnd() : "";
  const told = (alert: Alert): string =>
    `  ${alert.kind}${named(alert)}${alert.state === "resolved" ? " (resolved)" : ""}: ${alert.summary}`;
  const sections = [
    [
      `${counted(events.read, "event")} read: ${whole(events.accepted)} accepted, ${whole(events.rejected)} rejected.`,
      ...rejected.slice(0, MOST_REJECTIONS).map(({ line, detail }) => `  line ${line}: ${detail}`),
      ...(events.rejected > 0 ? ["  --rejected lists every rejected row with its text."] : []),
    ],
    [alerts.length === 0 ? "No alerts." : `${counted(alerts.length, "alert")}:`, ...alerts.map(told)],
    pending.length === 0 ? [] : ["Seen at the end, too late to be confirmed by another window:", ...pending.map(told)],
    ...models.flatMap((model) => describeModel(windows.filter((window) => window.model === model))),
  ];
  return printable(
    `${sections
      .filter((lines) => lines.length > 0)
      .map((lines) => lines.join("\n"))
      .join("\n\n")}\n`,
  );
}

function describeModel(windows: readonly WindowReport[]): string[][] {
  const shown = windows.slice(-MOST_WINDOWS);
  const rows = shown.map(({ sequence, version, start, count, features, outputs, performance }) => {
    const drifted = [...Object.entries(features), ...Object.entries(outputs)].filter(([, { drift }]) => drift.drifted);
    return [
      String(sequence),
      version || "-",
      start ?? "-",
      whole(count),
      share(performance.accuracy),
      listOf(
        drifted.map(([name]) => name),
        4,
      ) || "none",
    ];
  });
  const last = windows.findLast(({ count }) => 2 * count >= windows[0].count) ?? windows[0];
  const title = `Model ${last.model}: ${counted(windows.length, "window")}${shown.length < windows.length ? `, of which the last ${shown.length}` : ""}`;
  return [
    [title, ...table(["window", "version", "start", "events", "accuracy", "drifted"], rows)],
    [`Features in window ${last.sequence}, strongest link to the output first`, ...featureTable(last)],
    ...Object.entries(last.fairness).map(([attribute, { groups, impactRatio }]) => {
      const largest = Object.entries(groups)
        .sort(([, a], [, b]) => b.count - a.count)
        .slice(0, MOST_GROUPS);
      const groupRows = largest.map(([name, group]) => [
        name,
        whole(group.count),
        share(group.selectionRate),
        share(group.falsePositiveRate),
        share(group.falseNegativeRate),
      ]);
      return [
        `Groups by ${attribute} in window ${last.sequence}: impact ratio ${fixed(impactRatio)}`,
        ...table(["group", "events", "selected", "false positives", "false negatives"], groupRows),
      ];
    }),
  ];
}

function featureTable({ features, count }: WindowReport): string[] {
  const ranked = Object.entries(features).sort(([, a], [, b]) => (b.strength ?? 0) - (a.strength ?? 0));
  const rows = ranked.slice(0, MOST_FEATURES).map(([name, { quantiles, categories, missing, drift, excir, mcir }]) => {
    const typical =
      quantiles === null
        ? Object.entries(categories ?? {}).sort((a, b) => b[1] - a[1])[0]?.[0]
        : quantiles.p50 === null
          ? undefined
          : amount(quantiles.p50);
    return [
      name,
      typical ?? "-",
      percent(missing / count),
      `${share(drift.effect)}${drift.drifted ? " drifted" : ""}`,
      fixed(excir),
      fixed(mcir.uniqueInformation),
    ];
  });
  const rest =
    ranked.length > MOST_FEATURES ? [`  and ${ranked.length - MOST_FEATURES} more; --json has them all`] : [];
  return [...table(["feature", "typical", "missing", "moved", "ExCIR", "unique information"], rows), ...rest];
}

/** Columns with nothing in them are left out. */
function table(header: readonly string[], rows: readonly (readonly string[])[]): string[] {
  const used = [...header.keys()].filter((column) => rows.some((row) => row[column] !== "-"));
  const lines = [header, ...rows].map((row) => used.map((column) => row[column].replaceAll("\n", " ").slice(0, 72)));
  const widths = used.map((_, column) => Math.max(...lines.map((line) => line[column].length)));
  return lines.map((line) => `  ${line.map((cell, column) => cell.padEnd(widths[column])).join("  ")}`.trimEnd());
}
