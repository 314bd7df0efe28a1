import type { VNode } from "preact";
import type { ShownWindow } from "../../../connectors/dashboard/bodies.js";
import { useIsLive } from "../data/source.js";
import { count, plural, span, versionName } from "../format.js";
import { changedLink, changeQuery, DEFAULT_RANGE, periodQuery, useRoute } from "../route.js";
import { DialogButton, PeriodFields, periodIn } from "./form.js";

const RANGES = ["1h", "6h", "24h", "7d", "30d", "all"];
const DAY_MS = 86_400_000;
export const PAGE_ROWS = 25;

export function RangePicker(): VNode {
  const { last = DEFAULT_RANGE, from, to } = useRoute().query;
  const [fromMs, toMs] = [Date.parse(from ?? ""), Date.parse(to ?? "") || Date.now()];
  const period = [fromMs || toMs - DAY_MS, toMs] as const;
  return (
    <div class="row">
      <nav class="segments" aria-label="Time range, back from the latest window">
        {RANGES.map((range) => (
          <a
            href={changedLink({ last: range, from: undefined, to: undefined, window: undefined, offset: undefined })}
            aria-current={from === undefined && range === last}
          >
            {range === "all" ? "All" : range}
          </a>
        ))}
      </nav>
      <DialogButton
        label={fromMs ? span(...period) : "Period…"}
        title="Show a period"
        confirm="Show"
        act={(fields) => changeQuery(periodQuery(...periodIn(fields, period)))}
      >
        <PeriodFields period={period} />
      </DialogButton>
    </div>
  );
}

export function VersionPicker({ versions }: { versions: readonly string[] }): VNode | null {
  const { version } = useRoute().query;
  const choices = [...new Set([...versions, ...(version === undefined ? [] : [version])])];
  if (choices.length < 2 && version === undefined) return null;
  return (
    <select
      aria-label="Version"
      onChange={({ currentTarget }) => changeQuery({ version: choices[currentTarget.selectedIndex - 1] })}
    >
      <option selected={version === undefined}>All versions</option>
      {choices.map((choice) => (
        <option selected={choice === version}>{versionName(choice)}</option>
      ))}
    </select>
  );
}

export function Search(): VNode {
  const { search = "" } = useRoute().query;
  return (
    <input
      type="search"
      aria-label="Find a feature"
      placeholder="Find a feature"
      ref={(input) => void (input && input !== document.activeElement && (input.value = search))}
      onInput={({ currentTarget }) =>
        changeQuery({ search: currentTarget.value || undefined, offset: undefined }, "replace")
      }
    />
  );
}

export function useOffset(): number {
  return Math.max(0, Math.floor(Number(useRoute().query.offset)) || 0);
}

export function Pager({ total }: { total: number }): VNode | null {
  const offset = useOffset();
  if (total <= PAGE_ROWS && offset === 0) return null;
  const turn = (pages: number) => () => changeQuery({ offset: String(Math.max(0, offset + pages * PAGE_ROWS)) });
  return (
    <nav class="row end" aria-label="Pages">
      <span class="muted">
        {count(Math.min(total, offset + 1))} to {count(Math.min(total, offset + PAGE_ROWS))} of {count(total)}
      </span>
      <button disabled={offset === 0} onClick={turn(-1)}>
        Previous
      </button>
      <button disabled={offset + PAGE_ROWS >= total} onClick={turn(1)}>
        Next
      </button>
    </nav>
  );
}

export function windowText({ sequence, start, end, count: events, version }: ShownWindow): string {
  const when = start === null || end === null ? `Window ${sequence}` : span(start, end);
  return [when, plural(events, "event"), ...(version === "" ? [] : [versionName(version)])].join(" · ");
}

/** Says which window a view shows in detail, and offers the latest and the worst. */
export function WindowPicker({ shown, worst }: { shown: ShownWindow; worst?: number | null }): VNode {
  const { window } = useRoute().query;
  const isLive = useIsLive();
  return (
    <div class="row between">
      <p>
        <strong>{isLive && window === undefined ? "Latest window" : "Showing"}</strong>{" "}
        <span class="muted">{windowText(shown)}</span>
      </p>
      {isLive && (
        <div class="row">
          <span class="muted hint">Click a chart for another window, or drag to zoom</span>
          <nav class="segments" aria-label="Window" hidden={window === undefined && worst === undefined}>
            <a href={changedLink({ window: undefined })} aria-current={window === undefined}>
              Latest
            </a>
            {typeof worst === "number" && (
              <a href={changedLink({ window: String(worst) })} aria-current={window === String(worst)}>
                Worst
              </a>
            )}
          </nav>
        </div>
      )}
    </div>
  );
}
