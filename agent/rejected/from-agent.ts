import { z } from "zod";
import { InputError, messageOf } from "../../src/errors.js";
import type { Rejected } from "./listing.js";

const PATIENCE_MS = 10_000;
/** The most that the API gives. */
const MOST_LISTED = 1000;

const answerSchema = z.object({
  rejected: z.array(
    z.object({
      rejectedAt: z.string(),
      partition: z.string(),
      position: z
        .number()
        .nullable()
        .transform((position) => position ?? NaN),
      reason: z.string(),
      detail: z.string(),
      payload: z.string().default(""),
    }),
  ),
});

/** Nothing listens at the address. */
export class NoAgent extends InputError {}

/** Oldest first. */
export async function askAgent(address: string, token: string | undefined): Promise<Rejected[]> {
  const base = URL.parse(/^https?:\/\//i.test(address) ? address : `http://${address}`);
  if (base === null || base.username !== "" || base.password !== "") {
    throw new InputError("--url: Give the agent's address with no password, such as http://127.0.0.1:9464.");
  }
  const url = new URL(`${base.pathname.replace(/\/?$/, "/")}v1/rejected?limit=${MOST_LISTED}`, base);
  const response = await fetch(url, {
    headers: token ? { authorization: `Bearer ${token}` } : {},
    redirect: "manual",
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch((error: Error) => {
    const cause = (error.cause ?? error) as NodeJS.ErrnoException;
    throw new (cause.code === "ECONNREFUSED" ? NoAgent : InputError)(
      `No agent answers at ${base.origin} (${messageOf(cause) || cause.code}). ` +
        "Give its address with --url, or a stopped agent's folder with --state.",
    );
  });
  const answer = answerSchema.safeParse(await response.json().catch(() => null));
  if (response.ok && answer.success) return answer.data.rejected;
  throw new InputError(
    response.status === 401 || response.status === 403
      ? `The agent at ${base.origin} refused ${token ? "the token" : "a request with no token"} (${response.status}). ` +
          "Set PLUMBLINE_TOKEN to its access.token, or give its configuration with --config."
      : `${base.origin} answered ${response.status}, and not with a list of rejected events. Check --url.`,
  );
}
