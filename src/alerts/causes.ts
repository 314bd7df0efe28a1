// One change shows up in several monitors. This keeps the findings that name its cause and drops its echoes.
import { TWINS } from "../monitors/attribution-drift.js";
import { DEPENDENCE, DISTRIBUTION } from "../monitors/drift.js";
import type { Finding } from "../monitors/monitor.js";
import { NEW_COLUMN, OUT_OF_RANGE, VANISHED } from "../monitors/quality-checks.js";

/**
 * `standing` holds the findings of alerts that are firing. They still count as causes in a window that misses
 * them by chance, so that an echo does not become a second alert.
 */
export function keepCauses(
  findings: readonly Finding[],
  standing: readonly Finding[],
  isFeature: (name: string) => boolean,
): Finding[] {
  const all = [...findings, ...standing];
  const subjectsOf = (from: readonly Finding[], test: (finding: Finding) => boolean): Set<string> =>
    new Set(from.filter(test).flatMap(({ subjects }) => subjects));
  const isShift = ({ topic }: Finding): boolean => topic === DISTRIBUTION;
  const isFault = ({ kind, topic }: Finding): boolean => kind === "quality" && topic !== NEW_COLUMN;

  const shifted = subjectsOf(all, isShift);
  const stillShifted = subjectsOf(standing, isShift);
  const explained = subjectsOf(all, ({ explainsDrift }) => explainsDrift === true);
  const populationMoved = [...shifted].some((name) => isFeature(name) && !explained.has(name));
  // Values past the old extremes, and a category gone, are only part of a shift when there is one.
  const isPartOfShift = ({ topic, subjects: [name], explainsDrift }: Finding): boolean =>
    (topic === OUT_OF_RANGE || topic === VANISHED) &&
    shifted.has(name) &&
    (!explainsDrift || populationMoved || stillShifted.has(name));

  const faults = all.filter((finding) => isFault(finding) && !isPartOfShift(finding));
  const faulty = subjectsOf(faults, () => true);
  const accountedFor = subjectsOf(faults, ({ explainsDrift }) => explainsDrift === true);
  const inputsBroken = [...faulty].some(isFeature);
  const inputsMoved = [...shifted].some((name) => isFeature(name) && !accountedFor.has(name));
  const touched = ({ subjects }: Finding): boolean => subjects.some((name) => shifted.has(name) || faulty.has(name));
  const partedTwins = subjectsOf(all, (finding) => finding.topic === TWINS && !touched(finding));
  const isNewDependence = (finding: Finding): boolean =>
    finding.topic === DEPENDENCE && !touched(finding) && !finding.subjects.some((name) => partedTwins.has(name));
  const dependenceChanged = all.some(isNewDependence);

  return findings.filter((finding) => {
    const [name] = finding.subjects;
    if (finding.kind === "quality") return !isPartOfShift(finding);
    if (finding.topic === DEPENDENCE) return isNewDependence(finding);
    if (finding.topic === TWINS) return !touched(finding);
    if (finding.kind === "attribution") return faulty.size === 0 && !inputsMoved && !dependenceChanged;
    if (!isShift(finding)) return true;
    return !accountedFor.has(name) && (isFeature(name) || inputsMoved || !(inputsBroken || partedTwins.size > 0));
  });
}

const CONSEQUENCE = "consequence";
/** After every feature, and before the outputs. */
const CONSEQUENCE_WEIGHT = 0.002;

/**
 * A fall in performance that begins together with a shift in the inputs is told in the shift's alert. One that comes
 * before or after it has its own, so that an old or silenced drift alert can never hide it.
 */
export function joinConsequences(
  findings: readonly Finding[],
  { standing, pending }: { standing: readonly Finding[]; pending: readonly Finding[] },
  isFeature: (name: string) => boolean,
): Finding[] {
  const shiftedIn = (from: readonly Finding[]): string[] =>
    from
      .filter(({ topic, subjects }) => topic === DISTRIBUTION && isFeature(subjects[0]))
      .map(({ subjects }) => subjects[0]);
  const [now, before] = [shiftedIn(findings), shiftedIn([...standing, ...pending])];
  const beginsNow = !standing.some(({ kind }) => kind === "drift" || kind === "performance");
  if (now.length === 0 || !(beginsNow || standing.some(({ topic }) => topic === CONSEQUENCE))) return [...findings];
  // A shift seen only once may be chance, so until it returns the fall is followed under both kinds.
  const lasts = now.some((name) => before.includes(name));
  return findings.flatMap((finding) => {
    if (finding.kind !== "performance") return [finding];
    const consequence: Finding = { ...finding, kind: "drift", topic: CONSEQUENCE, weight: CONSEQUENCE_WEIGHT };
    return lasts ? [consequence] : [consequence, finding];
  });
}
