// The bodies that the HTTP API answers with. Fields may be added but never changed.
import type { MarkedAlert, Silence } from "../../src/alerts/silence.js";
import type { AuditRecord } from "../../src/audit/report.js";
import type { RejectionReason } from "../../src/events/decoded.js";
import type { KeptReport } from "../../src/pipeline/kept-report.js";
import type { EventCounts, Evictions, GapTally, PairTally } from "../../src/pipeline/progress.js";
import type { ReferenceProfile } from "../../src/profile/reference-profile.js";
import type { DestinationStatus } from "../notify/courier.js";
import type { StoredAudit } from "../sqlite/audit-table.js";
import type { DeliveryRecord } from "../sqlite/delivery-table.js";
import type { DeadLetter } from "../sqlite/state-store.js";

export interface StatusBody {
  readonly events: EventCounts;
  readonly rejectedByReason: Partial<Record<RejectionReason, number>>;
  /** Of logs that hold a call's request and response apart. */
  readonly pairs: Readonly<PairTally> & { readonly waiting: number };
  /** Unread messages per Kafka partition; null while unknown. */
  readonly lag: Readonly<Record<string, number | null>>;
  readonly gaps: GapTally;
  readonly evicted: Readonly<Evictions>;
  /** The folders, within the state folder, of damaged databases that were set aside. */
  readonly damaged: readonly string[];
}

export interface ModelBody {
  readonly name: string;
  /** Those with recent traffic. */
  readonly versions: readonly string[];
  readonly windows: number;
  /** One of these two is null. */
  readonly reference: Pick<ReferenceProfile, "id" | "origin" | "rows"> | null;
  readonly warmingUp: { readonly events: number; readonly needed: number } | null;
}

export interface ModelsBody {
  readonly models: readonly ModelBody[];
}

export interface WindowsBody {
  readonly windows: readonly KeptReport[];
}

export interface AlertsBody {
  readonly alerts: readonly MarkedAlert[];
}

export interface SilencesBody {
  readonly silences: readonly Silence[];
}

export interface NotificationsBody {
  readonly format: 1;
  readonly destinations: readonly DestinationStatus[];
  readonly notifications: readonly DeliveryRecord[];
}

export interface ReloadBody {
  readonly format: 1;
  readonly reloaded: true;
  /** Settings that differ in the file but keep their old values until a restart. */
  readonly needsRestart: readonly string[];
}

export type AuditBody = AuditRecord & Pick<StoredAudit, "uri" | "trigger">;

export interface AuditsBody {
  readonly audits: readonly AuditBody[];
}

export interface RejectedBody {
  readonly rejected: readonly DeadLetter[];
}

export interface EventsBody {
  readonly accepted: number;
  readonly rejected: number;
  /** The first few. `event` counts the request's events from 1. */
  readonly errors: readonly { readonly event: number; readonly reason: RejectionReason; readonly detail: string }[];
}
