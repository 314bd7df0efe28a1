// Requests that go to allowed hosts and nowhere else.
import { InputError } from "../../src/errors.js";
import { Absent, Unreachable } from "./model-source.js";
import { plainHttpUrl } from "./settings.js";

export interface Access {
  readonly origins: readonly string[];
  /** Sent to that origin alone, whatever it redirects to. */
  readonly credentials?: { readonly origin: string; readonly authorization: string };
  readonly signal: AbortSignal;
}

const REDIRECTS = [301, 302, 303, 307, 308];
const MOST_REDIRECTS = 5;
const TRY_AGAIN = [408, 425, 429];

/** Without the query, where a signed URL keeps its secret. */
export function shown(url: URL): string {
  return url.origin + url.pathname;
}

/** A GET, or a POST of `json`. The caller reads or cancels the body. */
export async function request(first: URL, { origins, credentials, signal }: Access, json?: object): Promise<Response> {
  let url: URL | null = first;
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    if (url === null || !origins.includes(url.origin)) {
      const fault = redirects === 0 ? "is on" : "redirects to";
      throw new InputError(
        `${shown(first)} ${fault} a host that is not allowed. If you trust ${url?.origin ?? "it"}, add it to modelHosts.`,
      );
    }
    const headers = new Headers({ "user-agent": "plumbline", ...(json && { "content-type": "application/json" }) });
    if (credentials?.origin === url.origin) headers.set("authorization", credentials.authorization);
    const response: Response = await fetch(url, {
      headers,
      signal,
      redirect: "manual",
      ...(json && { method: "POST", body: JSON.stringify(json) }),
    }).catch((error: unknown) => {
      throw unreachable(first.origin, error, signal);
    });
    const location = response.headers.get("location");
    if (json || location === null || !REDIRECTS.includes(response.status)) return response;
    await response.body?.cancel();
    url = URL.canParse(location, url.href) ? plainHttpUrl(new URL(location, url).href) : null;
  }
  throw new InputError(`${shown(first)} redirects more than ${MOST_REDIRECTS} times. Give the final URL.`);
}

/** The bytes of a file, which errors call `name`. */
export async function* download(url: URL, access: Access, name = shown(url)): AsyncGenerator<Uint8Array> {
  const response = await request(url, access);
  const { status } = response;
  if (status !== 200) {
    await response.body?.cancel();
    const answer = `${name} gave HTTP ${status}.`;
    if (status >= 500 || TRY_AGAIN.includes(status)) throw new Unreachable(answer);
    if (status === 404 || status === 410) throw new Absent(`${answer} Check that the file is there.`);
    throw new InputError(`${answer} Check that the agent may read it.`);
  }
  yield* bodyOf(response, name, access.signal);
}

export async function* bodyOf(response: Response, name: string, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  try {
    yield* (response.body ?? []) as AsyncIterable<Uint8Array>;
  } catch (error) {
    throw unreachable(name, error, signal);
  }
}

/** Null when there are more than `mostBytes`. */
export async function textOf(chunks: AsyncIterable<Uint8Array>, mostBytes: number): Promise<string | null> {
  const kept: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of chunks) {
    if ((bytes += chunk.length) > mostBytes) return null;
    kept.push(chunk);
  }
  return Buffer.concat(kept).toString();
}

/** Runs `work` with a signal that also aborts after `ms`. */
export async function withTimeLimit<Result>(
  ms: number,
  signal: AbortSignal,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  // Not AbortSignal.any: on Node 20 it leaks through a long-lived signal, and a timeout inside it can be collected.
  const limited = new AbortController();
  const abort = (): void => limited.abort();
  signal.throwIfAborted();
  signal.addEventListener("abort", abort);
  const timer = setTimeout(abort, ms);
  try {
    return await work(limited.signal);
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", abort);
  }
}

function unreachable(name: string, error: unknown, signal: AbortSignal): Unreachable {
  const code = (error as { cause?: NodeJS.ErrnoException }).cause?.code ?? "connection failed";
  return new Unreachable(signal.aborted ? `${name} did not answer in time.` : `${name} is out of reach (${code}).`);
}
