import { type Query, queryText } from "../route.js";
import { recall, remember } from "../storage.js";
import { Watched } from "../watched.js";
import { type Bodies, refresh, Refusal, type Source } from "./source.js";

export interface Connection {
  readonly state: "connecting" | "live" | "lost" | "locked";
  /** Once lost: when the agent last answered, if it ever did. */
  readonly heardAt?: number;
  /** Once locked: whether a token had been given. */
  readonly tokenRefused?: boolean;
}

const PATIENCE_MS = 15_000;
/** What a proxy answers when the agent behind it is away. */
const GATEWAY_FAULTS = [502, 503, 504];
const GENERAL_ROUTES = ["models", "status", "rejected", "notifications", "silences"];

export const connection = new Watched<Connection>({ state: "connecting" });
let token = recall("sessionStorage", "token");
let heardAt: number | undefined;

export function giveToken(given: string): void {
  token = given;
  remember("sessionStorage", "token", given);
  connection.set({ state: "connecting" });
}

function enter(next: Connection): void {
  const before = connection.value.state;
  if (before === next.state || before === "locked") return;
  connection.set(next);
  if (before === "lost") refresh();
}

async function call<Body>(url: string, init: RequestInit, headers: Record<string, string> = {}): Promise<Body> {
  const sent = token;
  const authorization: Record<string, string> = sent === null ? {} : { authorization: `Bearer ${sent}` };
  const response = await fetch(url, { ...init, cache: "no-store", headers: { ...headers, ...authorization } }).catch(
    () => null,
  );
  const body = (await response?.json().catch(() => null)) as (Body & { error?: string }) | null | undefined;
  // A read is forbidden to a token that may only post events.
  if (response?.status === 401 || (response?.status === 403 && init.method === undefined && sent !== null)) {
    if (sent === token) enter({ state: "locked", tokenRefused: sent !== null });
    throw new Error("The agent needs its token.");
  }
  if (!response || !body || (init.method === undefined && GATEWAY_FAULTS.includes(response.status))) {
    enter({ state: "lost", heardAt });
    throw new Error("The agent did not answer. Look whether this took effect before you try again.");
  }
  heardAt = Date.now();
  enter({ state: "live" });
  if (!response.ok) throw new Refusal(body.error ?? `The agent answered ${response.status}.`);
  return body;
}

function urlOf(view: keyof Bodies, query: Query): string {
  if (view === "audit") return `v1/audits/${Number(query.id)}`;
  return `v1/${GENERAL_ROUTES.includes(view) ? "" : "dashboard/"}${view}${queryText(query)}`;
}

export const agentSource: Source = {
  live: true,
  get: (view, query) => call(urlOf(view, query), { signal: AbortSignal.timeout(PATIENCE_MS) }),
};

export async function write(method: "POST" | "DELETE", path: readonly string[], body: object = {}): Promise<void> {
  const url = `v1/${path.map(encodeURIComponent).join("/")}`;
  await call(url, { method, body: JSON.stringify(body) }, { "content-type": "application/json" });
  refresh();
}
