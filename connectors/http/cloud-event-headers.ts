import type { IncomingHttpHeaders } from "node:http";

/** The headers of a request that carries a CloudEvent, as Kafka would have them; undefined for any other request. */
export function cloudEventHeaders(given: IncomingHttpHeaders): Record<string, string> | undefined {
  const type = given["content-type"] ?? "";
  if (/^application\/cloudevents/i.test(type)) return { "content-type": type };
  if (given["ce-type"] === undefined) return undefined;
  // KServe's `metadata` repeats the caller's own headers, which may hold credentials and are of no use here.
  const attributes = Object.entries(given).filter(([name]) => name.startsWith("ce-") && name !== "ce-metadata");
  return Object.fromEntries(attributes.map(([name, value]) => [`ce_${name.slice(3)}`, unescaped(String(value))]));
}

/** The binding asks for percent-encoding, but not every sender applies it. */
function unescaped(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}
