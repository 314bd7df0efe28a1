import { z } from "zod";
import { DEFAULT_MODEL } from "../../src/events/column-batch.js";
import { LIMITS } from "../../src/events/limits.js";
import type { AuditRequest, AuditTable, StoredAudit } from "../sqlite/audit-table.js";
import { redact } from "../telemetry/redact.js";
import type { AuditBody, AuditsBody } from "./api.js";
import { HttpError, readInput, type Server } from "./server.js";
import { listing } from "./state-routes.js";

const NAME_FIX = `Give a number, or text of 1 to ${LIMITS.nameLength} characters`;
const URI_FIX = "Give the model's path, its URL, or models:/NAME/VERSION";

const name = z
  .union([z.string(), z.number()], { error: NAME_FIX })
  .transform(String)
  .refine(({ length }) => length > 0 && length <= LIMITS.nameLength, NAME_FIX);
export const newAudit = z.strictObject({
  model: name.default(DEFAULT_MODEL),
  version: name,
  uri: z.string({ error: URI_FIX }).min(1, URI_FIX).max(4096, URI_FIX),
  force: z.boolean().default(false),
});

/** Resolves to the audit's id once it is durable, or to null when the queue is full. */
export type RequestAudit = (request: AuditRequest) => Promise<number | null>;

export function addAuditRoutes(server: Server, audits: AuditTable, request: RequestAudit): void {
  const bodyOfId = (id: number): AuditBody => {
    const audit = Number.isSafeInteger(id) ? audits.find(id) : undefined;
    if (audit === undefined) throw new HttpError(404, "No audit that is kept has that id. GET /v1/audits lists them.");
    return bodyOf(audit);
  };

  server.get("/v1/audits", ({ query }): AuditsBody => ({
    audits: audits.list(readInput(listing, query).limit).map(bodyOf),
  }));

  server.get<{ Params: { id: string } }>("/v1/audits/:id", ({ params }) => bodyOfId(Number(params.id)));

  server.post("/v1/audits", async ({ body }, reply): Promise<AuditBody> => {
    const id = await request({ ...readInput(newAudit, body), trigger: "request" });
    if (id === null)
      throw new HttpError(503, `${LIMITS.queuedAudits} audits are already waiting. Ask again when they are done.`);
    void reply.code(202).header("location", `/v1/audits/${id}`);
    return bodyOfId(id);
  });
}

function bodyOf({
  id,
  model,
  version,
  uri,
  trigger,
  baselineVersion,
  state,
  requestedAt,
  report,
}: StoredAudit): AuditBody {
  // A URL's password or query may be a secret.
  const shown = uri.includes("://") ? redact(uri.replace(/\/\/[^/]*@/, "//").replace(/[?#].*/s, "")) : uri;
  return { id, model, version, uri: shown, trigger, baselineVersion, state, requestedAt, report };
}
