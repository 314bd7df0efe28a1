// Whether a queued audit would only repeat an earlier one.
import type { StoredAudit } from "../../../connectors/sqlite/audit-table.js";
import type { StateStore } from "../../../connectors/sqlite/state-store.js";

export function wasAskedFor({ trigger }: StoredAudit): boolean {
  return trigger === "update" || trigger === "request";
}

/** The id of the audit that it repeats, if any. `digest` is the candidate's. */
export function repeatedAudit(
  { audits, versions }: StateStore,
  audit: StoredAudit,
  digest: string,
  baselineVersion: string | null,
): number | undefined {
  const { model, version } = audit;
  if (audit.force) return undefined;
  if (!wasAskedFor(audit)) {
    const known = versions.find(model, version);
    return known?.digest === digest ? (known.auditId ?? undefined) : undefined;
  }
  const earlier = audits.latestOfFile(model, version, digest);
  if (!earlier?.report) return undefined;
  // A file that overwrote its own version is the baseline only once.
  if (earlier.baselineVersion !== baselineVersion && earlier.baselineVersion !== version) return undefined;
  // Asking again after an inconclusive result is deliberate. Another trigger's word of the same version is not.
  const { verdict, checks } = earlier.report;
  const askedAfterwards = Date.parse(audit.requestedAt) >= (earlier.finishedMs ?? 0);
  const isRetry =
    verdict === "inconclusive" && askedAfterwards && (earlier.trigger === audit.trigger || checks.length === 0);
  return isRetry ? undefined : earlier.id;
}
