// Decides who may use a route, before any of the body is read. A route that is not named here needs the token.
import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { isIP } from "node:net";
import type { AccessPolicy } from "./access-policy.js";
import { HttpError, type Server } from "./server.js";

const PUBLIC_ROUTES = /^\/(?:$|healthz$|readyz$|assets\/)/;
/** Names that the public DNS does not serve, so no web page can rebind one: a Compose service, a cluster's own. */
const PRIVATE_NAME = /^[^.]+$|\.(?:localhost|internal|svc|cluster\.local)$/;

export function guardRoutes(server: Server, policy: () => AccessPolicy): void {
  server.addHook("onRequest", ({ method, routeOptions, headers }, reply, done) => {
    // The matched route, not the URL as it was sent, which has many spellings.
    const refusal = refusalOf(method, routeOptions.url ?? "", headers, policy());
    // No Basic challenge, or a browser would remember the password and send it unasked.
    if (refusal?.statusCode === 401) void reply.header("www-authenticate", 'Bearer realm="plumbline"');
    done(refusal);
  });
}

function refusalOf(
  method: string,
  route: string,
  headers: IncomingHttpHeaders,
  { token, eventsToken, open, hosts }: AccessPolicy,
): HttpError | undefined {
  const reads = method === "GET" || method === "HEAD";
  if (reads && PUBLIC_ROUTES.test(route)) return undefined;
  if (!reads && isCrossSite(headers, hosts))
    return new HttpError(403, "Requests from other web sites may not change anything.");

  const part = route === "/metrics" ? "metrics" : !reads && route === "/v1/events" ? "events" : "all";
  const given = credentialIn(headers.authorization);
  // A page that has rebound a name cannot know the token, so whoever has it may use any name.
  if (isSame(given, token) || (part === "events" && isSame(given, eventsToken))) return undefined;
  if (!open.includes("all") && !open.includes(part)) {
    const fault = given === undefined ? "This route needs a token" : "That token does not open this route";
    return new HttpError(401, `${fault}. Send the agent's token as "Authorization: Bearer TOKEN".`);
  }
  if (isKnownHost(headers.host, hosts)) return undefined;
  return new HttpError(
    403,
    "The request's Host is not a name of this agent. If it should be, add it to access.hosts or PLUMBLINE_HOSTS.",
  );
}

/** A page may post to any address without asking, but its browser says where the page is from. */
function isCrossSite({ origin, host, "sec-fetch-site": site }: IncomingHttpHeaders, hosts: readonly string[]): boolean {
  if (site !== undefined) return site !== "same-origin" && site !== "none";
  if (origin === undefined) return false;
  if (!URL.canParse(origin)) return true;
  const page = new URL(origin);
  // A proxy may have rewritten Host. Another port of a listed name is another site.
  const viaProxy = page.port === "" && isIP(page.hostname) === 0 && page.hostname !== "localhost";
  return page.host !== host?.toLowerCase() && !(viaProxy && hosts.includes(page.hostname));
}

function isKnownHost(host: string | undefined, hosts: readonly string[]): boolean {
  // Browsers always send one.
  if (!host) return true;
  const name = host.toLowerCase().replace(/\.?(?::\d*)?$/, "");
  return (
    isIP(name.replace(/^\[(.*)\]$/, "$1")) !== 0 ||
    PRIVATE_NAME.test(name) ||
    hosts.some((known) => known === name || (known.startsWith("*.") && name.endsWith(known.slice(1))))
  );
}

/** A bearer token, or the password of Basic, which is what a client sends when it can be given only a URL. */
function credentialIn(authorization = ""): string | undefined {
  const [, scheme, value] = /^(bearer|basic) +(\S+)$/i.exec(authorization) ?? [];
  if (scheme?.toLowerCase() !== "basic") return value;
  const pair = Buffer.from(value, "base64").toString();
  return pair.slice(pair.indexOf(":") + 1);
}

function isSame(given: string | undefined, secret: string | undefined): boolean {
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  return given !== undefined && secret !== undefined && timingSafeEqual(digest(given), digest(secret));
}
