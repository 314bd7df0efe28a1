import type { WindowReport } from "../../src/evaluation/report.js";
import type { GroupExcir } from "./bodies.js";

const MOST_GROUPS = 6;
const MOST_FEATURES = 12;

/** ExCIR within one attribute's largest groups, for the features on which those groups differ most. */
export function groupExcirOf({ attribution }: WindowReport, attribute: string): GroupExcir | null {
  const groups = attribution?.groups.filter((group) => group.attribute === attribute).slice(0, MOST_GROUPS) ?? [];
  if (attribution === null || groups.length < 2) return null;
  const rows = attribution.order.flatMap((name, at) => {
    const excir = groups.map((group) => group.excir[at]);
    const known = excir.filter((value) => value !== null);
    const standardError = groups.map((group) => group.standardError[at]);
    return known.length < 2 ? [] : [{ name, excir, standardError, gap: Math.max(...known) - Math.min(...known) }];
  });
  return {
    attribute,
    groups: groups.map(({ group, rows }) => ({ name: group, rows })),
    rows: rows.sort((a, b) => b.gap - a.gap).slice(0, MOST_FEATURES),
  };
}
