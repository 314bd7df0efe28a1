// Fetches a schema, and those it refers to, from a Confluent Schema Registry.
import { z } from "zod";
import { readSecret } from "../../notify/secret.js";
import type { RegistrySettings } from "../settings.js";
import { refuse } from "../values.js";

const REQUEST_MS = 10_000;
const MOST_REFERENCES = 200;
const MOST_BYTES = 4 * 2 ** 20;

const answerSchema = z.object({
  schema: z.string(),
  schemaType: z.string().nullish(),
  references: z.array(z.object({ subject: z.string(), version: z.int() })).nullish(),
});

export interface RegisteredSchema {
  readonly type: string;
  readonly text: string;
  /** Of every schema that it refers to, however indirectly. */
  readonly references: readonly string[];
}

export class Registry {
  private readonly closing = new AbortController();

  constructor(private readonly settings: RegistrySettings) {
    // Unreadable credentials should stop start-up, not the first message.
    this.authorization();
  }

  /** Leaves with a Refusal when the registry says there is no such schema. Any other error may pass. */
  async fetch(schema: string): Promise<RegisteredSchema> {
    const main = await this.get(`schemas/${schema}`, schema);
    const type = main.schemaType ?? "AVRO";
    const texts = new Map<string, string>();
    const wanted = type === "JSON" ? [] : [...(main.references ?? [])];
    for (const { subject, version } of wanted) {
      // Data outlives the soft deletion of a schema that it was written with.
      const path = `subjects/${encodeURIComponent(subject)}/versions/${version}?deleted=true`;
      if (texts.has(path)) continue;
      if (texts.size === MOST_REFERENCES)
        refuse("limit", `The schema ${schema} refers to more than ${MOST_REFERENCES} others.`);
      const referred = await this.get(path, `${subject} version ${version}, which ${schema} refers to`);
      texts.set(path, referred.schema);
      for (const reference of referred.references ?? []) wanted.push(reference);
    }
    return { type, text: main.schema, references: [...texts.values()] };
  }

  close(): void {
    this.closing.abort();
  }

  private async get(path: string, called: string): Promise<z.output<typeof answerSchema>> {
    const response = await fetch(`${this.settings.url.replace(/\/$/, "")}/${path}`, {
      headers: { accept: "application/vnd.schemaregistry.v1+json, application/json", ...this.authorization() },
      redirect: "manual",
      signal: AbortSignal.any([this.closing.signal, AbortSignal.timeout(REQUEST_MS)]),
    });
    const { status } = response;
    const body = await readJson(response, called);
    const answer = answerSchema.safeParse(body);
    if (status === 200 && answer.success) return answer.data;
    // A wrong URL gives 404 too, but without one of the registry's own codes. That must not cost the messages.
    if (status === 404 && z.object({ error_code: z.int().min(40400).max(40499) }).safeParse(body).success)
      refuse(
        "invalid",
        `The registry has no schema ${called}. Check that input.registry.url is the producer's registry.`,
      );
    const fix =
      status === 401 || status === 403 ? "the credentials under input.registry" : "input.registry.url, if this lasts";
    throw new Error(`it answered HTTP ${status} and no schema; check ${fix}`);
  }

  /** Read for each request, so that a rotated file is picked up. */
  private authorization(): { authorization?: string } {
    const { username, password, token } = this.settings;
    if (token !== undefined) return { authorization: `Bearer ${readSecret(token, "input.registry.token")}` };
    if (username === undefined || password === undefined) return {};
    const pair = `${readSecret(username, "input.registry.username")}:${readSecret(password, "input.registry.password")}`;
    return { authorization: `Basic ${Buffer.from(pair).toString("base64")}` };
  }
}

/** Undefined when the body is not JSON. */
async function readJson({ body }: Response, called: string): Promise<unknown> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    if ((bytes += chunk.length) > MOST_BYTES)
      refuse("limit", `The schema ${called} is larger than ${MOST_BYTES} bytes.`);
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    return undefined;
  }
}
