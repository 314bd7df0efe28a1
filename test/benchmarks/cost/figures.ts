// The rows of the table that the benchmark prints.
import { verdict } from "../alerts/markdown.js";

export function median(values: number[]) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export const medianOf = <T>(runs: T[], figure: (run: T) => number) => median(runs.map(figure));

export const perSecond = ({ events, seconds }) => events / seconds;
export const perCpuSecond = ({ events, cpuSeconds }) => events / cpuSeconds;

export const whole = (value: number) => Math.round(value).toLocaleString("en");
export const inSeconds = (value: number) => `${value.toFixed(value < 10 ? 2 : 1)} s`;
export const inMegabytes = (bytes: number) => `${whole(bytes / 1e6)} MB`;

interface Target {
  readonly text: string;
  readonly isMet: (value: number) => boolean;
}

export const atLeast = (limit: number): Target => ({ text: `at least ${limit}`, isMet: (value) => value >= limit });
export const atMost = (limit: number): Target => ({ text: `at most ${limit}`, isMet: (value) => value <= limit });

export const row = (work: string, ours: string, beside = "", ratio = "", target = "") => ({
  Work: work,
  Plumbline: ours,
  Beside: beside,
  Ratio: ratio,
  Target: target,
});

export const limitRow = (work: string, value: number, limit: number, format: (value: number) => string) =>
  row(work, format(value), "", "", `under ${format(limit)}: ${verdict(value < limit)}`);

interface Comparison<Run> {
  readonly ours: Run[];
  readonly theirs: Run[];
  /** What `theirs` are runs of. */
  readonly name: string;
}

/** Makes rows of the two sides' medians of a figure, ours over theirs, with the range over single runs. */
export function comparing<Run>({ ours, theirs, name }: Comparison<Run>) {
  return (work: string, figure: (run: Run) => number, format: (value: number) => string, target?: Target) => {
    const [our, their] = [medianOf(ours, figure), medianOf(theirs, figure)];
    const singles = ours.map((run, index) => figure(run) / figure(theirs[index % theirs.length]));
    const range = singles.length > 1 ? ` (${Math.min(...singles).toFixed(2)}–${Math.max(...singles).toFixed(2)})` : "";
    const judged = target ? `${target.text}: ${verdict(target.isMet(our / their))}` : "";
    return row(work, format(our), `${format(their)}, ${name}`, (our / their).toFixed(2) + range, judged);
  };
}
