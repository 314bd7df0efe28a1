import type { AuditSettings } from "../settings.js";

/** The generator's file, when an audit with these settings reads one. */
export function generatorOf({ generator, checks }: AuditSettings): string | undefined {
  return checks["realistic-recourse"] === "off" ? undefined : generator;
}
