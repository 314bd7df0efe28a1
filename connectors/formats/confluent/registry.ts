// Fetches a schema, and those it refers to, from a Confluent Schema Registry.
import { z } from "zod";
import { InputError } from "../../../src/errors.js";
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
    if (schema.startsWith("ids/-"))
      refuse("malformed", "The message begins with a zero byte, but no schema id follows.");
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

  get closed(): boolean {
    return this.closing.signal.aborted;
  }

  close(): void {
    this.closing.abort();
  }

  private async get(path: string, called: string): Promise<z.output<typeof answerSchema>> {
    const response = await this.request(path);
    const { status } = response;
    const body = await readJson(response, called);
    const answer = answerSchema.safeParse(body);
    if (status === 200 && answer.success) return answer.data;
    if (await this.meansAbsent(status, body))
      refuse(
        "invalid",
        `The registry has no schema ${called}. Check that input.registry.url is the producer's registry.`,
      );
    const fix =
      status === 401 || status === 403 ? "the credentials under input.registry" : "input.registry.url, if this lasts";
    throw new Error(`it answered HTTP ${status} and no schema; check ${fix}`);
  }

  /** A wrong URL gives 404 too, and must not cost the messages. So does a registry from before GUIDs, which must. */
  private async meansAbsent(status: number, body: unknown): Promise<boolean> {
    if (status !== 404 && status !== 422) return false;
    if (z.object({ error_code: z.int().min(40400) }).safeParse(body).success) return true;
    return Array.isArray(await readJson(await this.request("schemas/types"), "types"));
  }

  private request(path: string): Promise<Response> {
    return fetch(`${this.settings.url.replace(/\/$/, "")}/${path}`, {
      headers: { accept: "application/vnd.schemaregistry.v1+json, application/json", ...this.authorization() },
      redirect: "manual",
      signal: AbortSignal.any([this.closing.signal, AbortSignal.timeout(REQUEST_MS)]),
    });
  }

  /** Read for each request, so that a rotated file is picked up. */
  private authorization(): { authorization?: string } {
    const { username, password, token } = this.settings;
    if (token !== undefined) {
      const bearer = readSecret(token, "input.registry.token");
      // fetch would quote it in its complaint, and so in the log.
      if (/[^!-~]/.test(bearer))
        throw new InputError("input.registry.token has a space or a character that a header cannot hold.");
      return { authorization: `Bearer ${bearer}` };
    }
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
