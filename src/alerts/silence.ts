// A silence keeps alerts from being delivered. It runs on the wall clock, and never changes an alert's own state.
import { z } from "zod";
import { LIMITS } from "../events/limits.js";
import { parseTime } from "../events/time.js";
import { type Alert, ALERT_KINDS } from "./alert.js";

/** In the configuration, and again through the API. */
export const MOST_SILENCES = 1000;

export interface Silence {
  readonly format: 1;
  readonly id: string;
  readonly source: "config" | "api";
  /** Null matches any. */
  readonly model: string | null;
  readonly kind: Alert["kind"] | null;
  readonly subject: string | null;
  readonly reason: string;
  /** ISO times. One from the configuration has no start. */
  readonly from: string | null;
  readonly until: string;
}

export type MarkedAlert = Alert & { readonly silenced: boolean; readonly silencedBy: readonly string[] };

const UNTIL_FIX = "Give the time when the silence ends, such as 2026-03-04T18:00:00Z";
const REASON_FIX = "Say why, in 1 to 500 characters";

export const silenceFields = z.strictObject({
  model: z.string().min(1).max(LIMITS.nameLength).optional().describe("Only this model."),
  kind: z.enum(ALERT_KINDS).optional().describe("Only this kind of alert."),
  subject: z.string().min(1).max(1000).optional().describe("Only this feature, output, attribute or check."),
  until: z
    .union([z.string(), z.number()], { error: UNTIL_FIX })
    .transform(parseTime)
    .refine(Number.isFinite, UNTIL_FIX)
    .describe("When the silence ends."),
  reason: z.string({ error: REASON_FIX }).trim().min(1, REASON_FIX).max(500, REASON_FIX).describe("Why."),
});

export type SilenceSettings = z.output<typeof silenceFields>;

export const MATCHER_FIX = "Give at least one of model, kind and subject";
export function hasMatcher({ model, kind, subject }: Pick<SilenceSettings, "model" | "kind" | "subject">): boolean {
  return (model ?? kind ?? subject) !== undefined;
}

export function silenceOf(settings: SilenceSettings, origin: Pick<Silence, "id" | "source" | "from">): Silence {
  const { model = null, kind = null, subject = null, reason, until } = settings;
  return { format: 1, ...origin, model, kind, subject, reason, until: new Date(until).toISOString() };
}

export function isInForce({ from, until }: Silence, atMs: number): boolean {
  return (from === null || Date.parse(from) <= atMs) && atMs < Date.parse(until);
}

/** The silences that between them cover all of `subjects`; none if one of those is left uncovered. */
export function silencesOver(silences: readonly Silence[], alert: Alert, subjects = alert.subjects): Silence[] {
  const matching = silences.filter(
    ({ model, kind, subject }) =>
      (model === null || model === alert.model) &&
      (kind === null || kind === alert.kind) &&
      (subject === null || subjects.includes(subject)),
  );
  const covered = new Set(matching.map(({ subject }) => subject));
  return covered.has(null) || subjects.every((subject) => covered.has(subject)) ? matching : [];
}

export function markSilenced(alert: Alert, inForce: readonly Silence[]): MarkedAlert {
  const silencedBy = alert.state === "resolved" ? [] : silencesOver(inForce, alert).map(({ id }) => id);
  return { ...alert, silenced: silencedBy.length > 0, silencedBy };
}
