// From studied rows to paired figures, each with a bootstrap interval over the rows.
import { sizeOfMove } from "../../counterfactuals/changes.js";
import { mean } from "../../stats/descriptive.js";
import type { AuditContext } from "../check.js";
import { comparePairs, type Comparison, gradeRise, type Interval, type Pair } from "../paired.js";
import { type Assessment, type Remark, remarkOn, type Scope, tooFew } from "../remarks.js";
import type { Metrics } from "../report.js";
import { metricsOf, negated, shareMetrics } from "../shares.js";
import { percent, rounded, shareMove, signed, withInterval } from "../wording.js";
import type { Answer, StudiedRow } from "./study.js";

const MOST_DRIVERS = 8;
const NAMED_DRIVERS = 3;

/** A measure of the rows that have an answer under both versions. */
function pairsOf(rows: readonly StudiedRow[], measure: (answer: Answer, row: StudiedRow) => number): Pair[] {
  return rows.flatMap((row): Pair[] =>
    row.baseline && row.candidate ? [[measure(row.baseline, row), measure(row.candidate, row)]] : [],
  );
}

export function assessRealistic(rows: readonly StudiedRow[], scope: Scope, context: AuditContext): Assessment {
  const { seed, minRows, realistic } = context.settings;
  const compare = (pairs: readonly Pair[]): Comparison => comparePairs(pairs, seed);
  const meanOf = (key: "stillAccepted" | "disagreement"): Interval =>
    compare(rows.flatMap((row): Pair[] => (row[key] === null ? [] : [[0, Number(row[key])]]))).difference;
  const coverage = compare(rows.map(({ baseline, candidate }) => [baseline ? 1 : 0, candidate ? 1 : 0]));
  const sparsity = compare(pairsOf(rows, (answer) => answer.sparsity));
  const gower = compare(pairsOf(rows, ({ gowerSum }) => gowerSum / context.space.length));
  const [stillAccepted, disagreement] = [meanOf("stillAccepted"), meanOf("disagreement")];
  const metrics = {
    ...metricsOf({ rows: rows.length, pairedRows: sparsity.count, stillAccepted, disagreement }),
    ...shareMetrics("coverage", coverage),
    ...shareMetrics("sparsity", sparsity),
    ...shareMetrics("gower", gower),
  };
  const who = `refused rows${scope.suffix}`;
  if (rows.length < minRows) return { remarks: [tooFew(rows.length, who, minRows)], metrics };

  const onCoverage = remarkOn(
    gradeRise(negated(coverage.difference), scope.leeway * realistic.limits.coverageDrop),
    `The share of ${rows.length} ${who} with a realistic way to be accepted ${shareMove(coverage)}`,
    "realistic.limits.coverageDrop",
  );
  if (sparsity.count < minRows) {
    const text =
      `Only ${sparsity.count} of ${rows.length} ${who} have a realistic counterfactual under both versions, ` +
      "too few to compare. Raise audit.realistic.candidates or audit.realistic.rows.";
    return { remarks: [onCoverage, { status: "inconclusive", text }], metrics };
  }
  const onSparsity = remarkOn(
    gradeRise(sparsity.difference, scope.leeway * realistic.limits.sparsityIncrease),
    `The number of features that ${who} must change goes from ${rounded(sparsity.baseline)} to ` +
      `${rounded(sparsity.candidate)}: ${withInterval(sparsity.difference, signed)}`,
    "realistic.limits.sparsityIncrease",
  );
  if (scope.group) return { remarks: [onCoverage, onSparsity], metrics };

  const drivers = driversOf(rows, context);
  const named = drivers.slice(0, NAMED_DRIVERS).map(([name, { baseline, candidate }]) => {
    return `${name} (${percent(baseline)} of rows, then ${percent(candidate)})`;
  });
  const facts = [
    `Gower's distance goes from ${rounded(gower.baseline)} to ${rounded(gower.candidate)}.`,
    !Number.isNaN(stillAccepted.estimate) &&
      `The candidate accepts ${withInterval(stillAccepted, percent)} of the baseline's counterfactuals.`,
    `The versions disagree on ${withInterval(disagreement, percent)} of the drawn rows.`,
    named.length > 0 && `Most often changed: ${named.join(", ")}.`,
  ].flatMap((text): Remark[] => (text ? [{ status: "pass", text }] : []));
  return { remarks: [onCoverage, onSparsity, ...facts], metrics: { ...metrics, ...driverMetrics(drivers) } };
}

/** The features that change most often, with the share of the rows that each version has change them. */
function driversOf(rows: readonly StudiedRow[], { space, settings }: AuditContext): [string, Comparison][] {
  return space
    .map((dimension, j) => {
      const pairs = pairsOf(rows, ({ row }, { origin }) => Number(sizeOfMove(dimension, origin[j], row[j]) > 0));
      return { name: dimension.name, pairs, use: mean(pairs.flat()) };
    })
    .filter(({ use }) => use > 0)
    .sort((a, b) => b.use - a.use)
    .slice(0, MOST_DRIVERS)
    .map(({ name, pairs }) => [name, comparePairs(pairs, settings.seed)]);
}

function driverMetrics(drivers: readonly [string, Comparison][]): Metrics {
  const entries = drivers.flatMap(([name, comparison]) =>
    Object.entries(shareMetrics("changes", comparison)).map(([figure, value]) => [`${figure}:${name}`, value] as const),
  );
  return Object.fromEntries(entries);
}
