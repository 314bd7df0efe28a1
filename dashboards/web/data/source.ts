import { createContext } from "preact";
import { useContext, useEffect, useState } from "preact/hooks";
import type * as Views from "../../../connectors/dashboard/bodies.js";
import type * as Api from "../../../connectors/http/api.js";
import { type Query, queryText } from "../route.js";
import { useWatched, Watched } from "../watched.js";

export interface Bodies {
  overview: Views.OverviewBody;
  timeline: Views.TimelineBody;
  drift: Views.DriftBody;
  column: Views.ColumnBody;
  attributions: Views.AttributionsBody;
  fairness: Views.FairnessBody;
  incidents: Views.IncidentsBody;
  incident: Views.IncidentBody;
  audits: Views.AuditBriefsBody;
  audit: Api.AuditBody;
  models: Api.ModelsBody;
  status: Pick<Api.StatusBody, "events" | "rejectedByReason" | "lag"> & Partial<Api.StatusBody>;
  rejected: { readonly rejected: readonly RejectedEvent[] };
  notifications: Api.NotificationsBody;
  silences: Api.SilencesBody;
}

type Letter = Api.RejectedBody["rejected"][number];
export type RejectedEvent = Pick<Letter, "reason" | "detail" | "position"> & Partial<Letter>;

/** Where views get their data: a running agent, or a report's own file. */
export interface Source {
  readonly live: boolean;
  get<View extends keyof Bodies>(view: View, query: Query): Promise<Bodies[View]>;
}

/** An answer that says no, with a sentence for the reader. Any other failure is a lost connection. */
export class Refusal extends Error {}

export interface Loaded<Body> {
  readonly body?: Body;
  readonly refusal?: string;
  /** The body is still that of an earlier query. */
  readonly outdated: boolean;
}

const POLL_MS = 2000;
/** A slow answer is asked for less often, so that an open page takes a small share of the agent's time. */
const REST_PER_WAIT = 20;
const LONGEST_REST_MS = 30_000;

export const SourceContext = createContext<Source | null>(null);
const refreshes = new Watched(0);

export function refresh(): void {
  refreshes.set(refreshes.value + 1);
}

export function useIsLive(): boolean {
  return useContext(SourceContext)?.live ?? false;
}

/** Keeps a view's data up to date, and keeps the last of it while the agent is away. */
export function useData<View extends keyof Bodies>(view: View, query: Query = {}): Loaded<Bodies[View]> {
  const source = useContext(SourceContext);
  const key = view + queryText(query);
  const [state, setState] = useState<{ key: string; body?: Bodies[View]; refusal?: string }>({ key });
  useEffect(() => {
    let [ended, timer, lastWaitMs] = [false, 0, 0];
    const poll = async (isFirst = false): Promise<void> => {
      const began = performance.now();
      let restMs = POLL_MS;
      try {
        const body = isFirst || !document.hidden ? await source?.get(view, query) : undefined;
        if (body && !ended) setState({ key, body });
        // One slow answer may only have met the agent at a busy moment.
        const waitMs = performance.now() - began;
        restMs = Math.min(LONGEST_REST_MS, Math.max(POLL_MS, REST_PER_WAIT * Math.min(waitMs, lastWaitMs)));
        lastWaitMs = waitMs;
      } catch (error) {
        if (error instanceof Refusal && !ended) setState({ key, refusal: error.message });
      }
      if (source?.live && !ended) timer = window.setTimeout(() => void poll(), restMs);
    };
    void poll(true);
    return () => {
      ended = true;
      clearTimeout(timer);
    };
  }, [key, useWatched(refreshes)]);
  return { ...state, outdated: state.key !== key };
}

document.addEventListener("visibilitychange", () => document.hidden || refresh());
