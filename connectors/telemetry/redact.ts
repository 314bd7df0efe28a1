// Our own messages never quote a secret, but a library's error or a user's message may hold a URL with one in it.
const MARK = "[redacted]";
const AFTER_SCHEME = /(?<=:\/\/)[^\s"<>]+/g;
/** Everything up to an "@" that ends the authority, or that follows a password with a stray "/" in it. */
const USER = /^(?:[^/?#]*@|[^/?#:[]*:(?!\d+(?:[/?#]|$))[^@]*@)/;
/** Chat services keep a webhook's secret in its path. */
const WEBHOOK_PATH = /^(hooks\.slack\.com|discord(?:app)?\.com(?=\/api\/webhooks)|[\w-]+\.webhook\.office\.com)\/.*/i;
const MOST_DEPTH = 8;

/**
 * Hides the user, password and query of every URL in `text`, and the path of a chat webhook.
 *
 * @example
 * redact("GET https://ann:pw@example.com/m.onnx?sig=1"); // "GET https://[redacted]@example.com/m.onnx?[redacted]"
 */
export function redact(text: string): string {
  return text.replace(AFTER_SCHEME, (url) => {
    const user = USER.exec(url)?.[0] ?? "";
    const rest = url.slice(user.length).replace(WEBHOOK_PATH, `$1/${MARK}`);
    return (user && `${MARK}@`) + rest.replace(/([?#]).+/, `$1${MARK}`);
  });
}

/** A copy of plain data with every string redacted. */
export function redactDeep(value: unknown, depth = 0): unknown {
  if (typeof value === "string") return redact(value);
  if (typeof value !== "object" || value === null || "toJSON" in value) return value;
  if (depth === MOST_DEPTH) return MARK;
  if (value instanceof Error) return redact(value.stack ?? value.message);
  if (Array.isArray(value)) return value.map((item) => redactDeep(item, depth + 1));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, redactDeep(item, depth + 1)]));
}
