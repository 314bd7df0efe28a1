// Posts with node:http, which follows no redirect and takes a user and password in the URL; fetch would quote that
// URL in an error. Nothing from the URL, the headers or the answer's body enters a message here.
import { type IncomingMessage, request as http, validateHeaderName, validateHeaderValue } from "node:http";
import { request as https } from "node:https";
import { InputError } from "../../src/errors.js";
import { Busy, Refused } from "./notifier.js";
import { readSecret, type Secret } from "./secret.js";
import { isHttpUrl, URL_FIX } from "./settings.js";

export interface Endpoint {
  readonly url: URL;
  readonly headers: Readonly<Record<string, string>>;
}

/** Checks the secrets now. The result reads them again at each call, so a rotated file needs no reload. */
export function endpointOf(key: string, type: string, url: Secret, headers: Record<string, Secret>): () => Endpoint {
  const read = (): Endpoint => {
    const text = readSecret(url, `${key}.${type}`);
    if (!isHttpUrl(text)) throw new InputError(`${key}.${type}: ${URL_FIX}.`);
    const entries = Object.entries(headers).map(([name, value]) => readHeader(`${key}.headers`, name, value));
    return { url: new URL(text), headers: Object.fromEntries(entries) };
  };
  read();
  return read;
}

function readHeader(key: string, name: string, secret: Secret): [string, string] {
  try {
    validateHeaderName(name);
    const value = readSecret(secret, `${key}.${name}`);
    validateHeaderValue(name, value);
    return [name, value];
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${key}: a name or value holds a character that an HTTP header may not. Remove it.`);
  }
}

export async function postJson({ url, headers }: Endpoint, body: unknown, signal: AbortSignal): Promise<void> {
  const answer = await new Promise<IncomingMessage>((resolve, reject) => {
    const options = {
      method: "POST",
      headers: { "content-type": "application/json", "user-agent": "plumbline", ...headers },
      agent: false,
      signal,
    };
    (url.protocol === "https:" ? https : http)(url, options, resolve).on("error", reject).end(JSON.stringify(body));
  }).catch((error: NodeJS.ErrnoException) => {
    throw new Error(`The request failed (${error.code ?? error.name}).`);
  });
  // The status says it all, and a body may never end.
  answer.destroy();
  const status = answer.statusCode ?? 0;
  if (status < 200 || status > 299) throw errorOfStatus(status, answer.headers["retry-after"]);
}

const TRY_AGAIN = [408, 425, 429];

export function errorOfStatus(status: number, retryAfter = ""): Error {
  const message = `It answered HTTP ${status}.`;
  if (status < 400) return new Refused(`${message} Redirects are not followed: give the final URL.`);
  if (status < 500 && !TRY_AGAIN.includes(status)) return new Refused(message);
  const waitMs = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now();
  return waitMs > 0 ? new Busy(message, waitMs) : new Error(message);
}
