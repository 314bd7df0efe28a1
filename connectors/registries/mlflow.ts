// MLflow's model registry, over its REST API.
import { posix } from "node:path";
import { parse } from "yaml";
import { z } from "zod";
import { InputError, messageOf } from "../../src/errors.js";
import { type Access, bodyOf, download, request, textOf, withTimeLimit } from "./http-client.js";
import { Absent, type ModelSource, RegistryDown, Unreachable } from "./model-source.js";
import { staysInside } from "./weight-files.js";

export interface RegisteredVersion {
  readonly name: string;
  readonly version: string;
}

const CALL_MS = 20_000;
const MOST_ANSWER_BYTES = 2 ** 20;
/** MLflow answers an alias that is not set, or a version that is no number, with the second. */
const NOT_THERE = ["RESOURCE_DOES_NOT_EXIST", "INVALID_PARAMETER_VALUE"];
const CREDENTIALS_FIX = "Set MLFLOW_TRACKING_TOKEN, or MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD.";

const versionAnswer = z.object({
  model_version: z.object({ version: z.string().regex(/^\d{1,18}$/), status: z.string().default("READY") }),
});
const errorAnswer = z.object({ error_code: z.string() });
const mlModel = z.object({ flavors: z.object({ onnx: z.object({ data: z.string().refine(staysInside) }) }) });

export function registryUri({ name, version }: RegisteredVersion): string {
  return `models:/${name}/${version}`;
}

export function parseRegistryUri(uri: string): RegisteredVersion | null {
  const parts = /^models:\/(.+)\/(\d+)$/s.exec(uri);
  return parts && { name: parts[1], version: parts[2] };
}

/** Every call throws RegistryDown when the server gives no usable answer. */
export class Mlflow {
  private readonly base: URL;

  /** Downloads may be redirected to `otherOrigins`. */
  constructor(
    url: string,
    private readonly otherOrigins: readonly string[] = [],
  ) {
    this.base = new URL(url);
    this.base.pathname = this.base.pathname.replace(/\/*$/, "/");
  }

  /** Null while the alias points at nothing that is ready. */
  versionOfAlias(name: string, alias: string, signal: AbortSignal): Promise<string | null> {
    return this.readyVersion("registered-models/alias", { name, alias }, signal);
  }

  async has({ name, version }: RegisteredVersion, signal: AbortSignal): Promise<boolean> {
    return (await this.readyVersion("model-versions/get", { name, version }, signal)) !== null;
  }

  /** False when the version is gone. */
  async setTag(target: RegisteredVersion, key: string, value: string, signal: AbortSignal): Promise<boolean> {
    return (await this.call("model-versions/set-tag", {}, signal, { ...target, key, value })) !== null;
  }

  /** The version's ONNX flavour, fetched through the server so that the agent needs no access to its storage. */
  async source(target: RegisteredVersion, signal: AbortSignal): Promise<ModelSource> {
    const name = registryUri(target);
    if (!(await this.has(target, signal))) throw new Absent(`The registry has no ${name} that is ready.`);
    const read = (path: string): AsyncIterable<Uint8Array> =>
      download(this.url("model-versions/get-artifact", { ...target, path }), this.access(signal), `${path} of ${name}`);
    const text = await textOf(read("MLmodel"), MOST_ANSWER_BYTES);
    const described = mlModel.safeParse(orNull(() => parse(text ?? "", { logLevel: "error" })));
    if (!described.success) throw new InputError(`${name} has no ONNX flavour. Log it with mlflow.onnx.log_model.`);
    const { data } = described.data.flavors.onnx;
    return {
      name,
      readModel: () => read(data),
      readWeights: (location) => read(posix.join(posix.dirname(data), location)),
    };
  }

  private async readyVersion(
    route: string,
    query: Record<string, string>,
    signal: AbortSignal,
  ): Promise<string | null> {
    const body = await this.call(route, query, signal);
    if (body === null) return null;
    const answer = versionAnswer.safeParse(body);
    if (!answer.success) throw new RegistryDown(`${this.base.href} does not answer as MLflow does. Check the URL.`);
    const { version, status } = answer.data.model_version;
    return status === "READY" ? version : null;
  }

  /** Null when what it names does not exist. */
  private call(route: string, query: Record<string, string>, stop: AbortSignal, json?: object): Promise<unknown> {
    return withTimeLimit(CALL_MS, stop, async (signal) => {
      const response = await request(this.url(`api/2.0/mlflow/${route}`, query), this.access(signal), json);
      const text = await textOf(bodyOf(response, this.base.href, signal), MOST_ANSWER_BYTES);
      const body = orNull(() => JSON.parse(text ?? ""));
      if (response.ok && body !== null) return body;
      const { status } = response;
      if (status < 500 && NOT_THERE.includes(errorAnswer.safeParse(body).data?.error_code ?? "")) return null;
      const fix = status === 401 || status === 403 ? ` ${CREDENTIALS_FIX}` : status < 500 ? " Check the URL." : "";
      throw new Unreachable(`${this.base.href} gave HTTP ${status} and no answer of MLflow's.${fix}`);
    }).catch((error: unknown) => {
      throw new RegistryDown(messageOf(error));
    });
  }

  private url(route: string, query: Record<string, string>): URL {
    return new URL(`${route}?${new URLSearchParams(query).toString()}`, this.base);
  }

  private access(signal: AbortSignal): Access {
    const { origin } = this.base;
    const authorization = authorizationOf(process.env);
    return {
      origins: [origin, ...this.otherOrigins],
      signal,
      ...(authorization && { credentials: { origin, authorization } }),
    };
  }
}

/** The variables of MLflow's own client, in its order of preference. */
function authorizationOf(env: NodeJS.ProcessEnv): string | undefined {
  const { MLFLOW_TRACKING_USERNAME: user, MLFLOW_TRACKING_PASSWORD: password } = env;
  if (user && password) return `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`;
  const token = env.MLFLOW_TRACKING_TOKEN?.trim();
  // Checked here, because the error for a bad header would quote it.
  if (token && /[^\x20-\x7e]/.test(token))
    throw new InputError("MLFLOW_TRACKING_TOKEN holds a character that an HTTP header may not. Remove it.");
  return token && `Bearer ${token}`;
}

function orNull(read: () => unknown): unknown {
  try {
    return read();
  } catch {
    return null;
  }
}
