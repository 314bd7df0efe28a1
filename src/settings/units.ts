import { z } from "zod";

const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1e3, m: 60e3, h: 3600e3, d: 86400e3, w: 7 * 86400e3 };
const LONGEST_MS = 3660 * UNIT_MS.d;

/** Milliseconds from a text such as "15m"; NaN when it is not one. */
export function parseDuration(text: string): number {
  const parts = /^(\d+(?:\.\d+)?)\s*(ms|s|m|h|d|w)$/.exec(text.trim());
  const ms = parts === null ? NaN : Math.round(Number(parts[1]) * UNIT_MS[parts[2]]);
  return ms <= LONGEST_MS ? ms : NaN;
}

export function formatDuration(ms: number): string {
  const unit = ["d", "h", "m", "s"].find((name) => ms >= 2 * UNIT_MS[name] || ms === UNIT_MS[name]) ?? "ms";
  return `${Math.round(ms / UNIT_MS[unit])}${unit}`;
}

const DURATION_FIX = "Give a duration with its unit, such as 30s, 15m, 2h or 7d";

/** Reads a duration as milliseconds. */
export const durationSchema = z
  .union([z.string(), z.literal(0).transform(() => "0s")], { error: DURATION_FIX })
  .transform(parseDuration)
  .refine(Number.isFinite, DURATION_FIX);

export type WindowSpec =
  { readonly by: "count"; readonly events: number } | { readonly by: "time"; readonly ms: number };

const WINDOW_FIX = "Give a number of events, such as 1000, or a duration of at least 1s, such as 15m";

export const windowSchema = z
  .union([z.string(), z.number()], { error: WINDOW_FIX })
  .transform((value): WindowSpec => {
    const text = String(value).trim();
    return /^\d+$/.test(text) ? { by: "count", events: Number(text) } : { by: "time", ms: parseDuration(text) };
  })
  .refine(
    (spec) => (spec.by === "count" ? Number.isSafeInteger(spec.events) && spec.events >= 1 : spec.ms >= 1000),
    WINDOW_FIX,
  );
