// Joins the `access` settings with the environment, and refuses a combination that would expose the API by accident.
import { BlockList, isIP } from "node:net";
import { InputError } from "../../src/errors.js";
import { readSecret, type Secret } from "../notify/secret.js";
import { type AccessSettings, accessSettingsSchema, HOST_FIX, OPEN_FIX, type OpenPart } from "./access-settings.js";

export interface AccessPolicy {
  readonly token: string | undefined;
  readonly eventsToken: string | undefined;
  readonly open: readonly OpenPart[];
  /** In lower case. */
  readonly hosts: readonly string[];
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

export function isLoopback(host: string): boolean {
  if (isIP(host) === 0) return host.toLowerCase() === "localhost";
  return LOOPBACK.check(host, isIP(host) === 6 ? "ipv6" : "ipv4");
}

/** The token that opens the whole API, read afresh. */
export function accessToken({ token }: AccessSettings): string | undefined {
  return readToken(token, "access.token", "PLUMBLINE_TOKEN");
}

/** Throws {@link InputError} for settings that an agent listening on `listenHost` may not have. */
export function accessPolicy(settings: AccessSettings, listenHost: string): AccessPolicy {
  const { shape } = accessSettingsSchema;
  const token = accessToken(settings);
  const eventsToken = readToken(settings.eventsToken, "access.eventsToken", "PLUMBLINE_EVENTS_TOKEN");
  const open = shape.open.safeParse(settings.open ?? listIn("PLUMBLINE_OPEN"));
  if (!open.success) throw new InputError(`PLUMBLINE_OPEN: ${OPEN_FIX}, separated by commas.`);
  const hosts = shape.hosts.safeParse(settings.hosts ?? listIn("PLUMBLINE_HOSTS"));
  if (!hosts.success) throw new InputError(`PLUMBLINE_HOSTS: ${HOST_FIX}, or several separated by commas.`);
  const openParts = [open.data ?? []].flat();

  if (eventsToken !== undefined && token === undefined)
    throw new InputError("access.eventsToken guards nothing by itself. Set access.token or PLUMBLINE_TOKEN too.");
  if (token === undefined && !openParts.includes("all") && !isLoopback(listenHost)) {
    throw new InputError(
      `Listening on ${listenHost} would open the API, and the rows it holds, to other machines. ` +
        "Set PLUMBLINE_TOKEN or access.token to a secret, such as the output of openssl rand -hex 32. " +
        'If the network or a proxy already guards the port, set PLUMBLINE_OPEN=all or "access: {open: all}".',
    );
  }
  const names = [...(hosts.data ?? []), listenHost].map((name) => name.toLowerCase());
  return { token, eventsToken, open: token === undefined ? ["all"] : openParts, hosts: names };
}

function readToken(secret: Secret | undefined, key: string, variable: string): string | undefined {
  const token = secret === undefined ? process.env[variable]?.trim() || undefined : readSecret(secret, key);
  if (token === undefined || /^[!-~]{1,4096}$/.test(token)) return token;
  throw new InputError(`${secret === undefined ? variable : key}: Give 1 to 4,096 ASCII characters with no spaces.`);
}

function listIn(variable: string): string[] {
  return (process.env[variable] ?? "")
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
}
