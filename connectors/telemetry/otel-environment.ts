// Decides from the standard OTEL_* variables what is exported. The SDK reads most of them itself, but falls back
// quietly on a bad value, so they are checked here first.
import { accessSync, constants } from "node:fs";
import { validateHeaderName, validateHeaderValue } from "node:http";
import { InputError } from "../../src/errors.js";
import { suggest } from "../../src/suggest.js";

const PROTOCOLS = ["http/protobuf", "http/json", "grpc"] as const;
export type Protocol = (typeof PROTOCOLS)[number];

const EXPORTERS = { METRICS: ["otlp", "prometheus", "none"], TRACES: ["otlp", "none"], LOGS: ["otlp", "none"] };
const SAMPLERS = ["always_on", "always_off", "traceidratio"].flatMap((name) => [name, `parentbased_${name}`]);
const LONGEST_TIMER_MS = 2 ** 31 - 1;

type Signal = keyof typeof EXPORTERS;
type Environment = Readonly<Record<string, string | undefined>>;

export interface ExportPlan {
  readonly metrics: { readonly protocol: Protocol; readonly intervalMs: number; readonly timeoutMs: number } | null;
  readonly traces: { readonly protocol: Protocol } | null;
  readonly logs: { readonly protocol: Protocol; readonly timeoutMs: number } | null;
}

/** Null when the SDK is disabled. Throws {@link InputError} for a bad value of a variable that would be used. */
export function planExport(environment: Environment): ExportPlan | null {
  const variables = new Variables(environment);
  if (variables.get("OTEL_SDK_DISABLED")?.toLowerCase() === "true") return null;
  variables.checkBoolean("OTEL_SDK_DISABLED");
  variables.pairs("OTEL_RESOURCE_ATTRIBUTES");
  const [metrics, traces] = [protocolOf("METRICS", variables), protocolOf("TRACES", variables)];
  const logs = protocolOf("LOGS", variables);
  if (traces !== null) checkSampler(variables);
  return {
    metrics: metrics && {
      protocol: metrics,
      intervalMs: variables.milliseconds("OTEL_METRIC_EXPORT_INTERVAL") ?? 60_000,
      timeoutMs: variables.milliseconds("OTEL_METRIC_EXPORT_TIMEOUT") ?? 30_000,
    },
    traces: traces && { protocol: traces },
    logs: logs && {
      protocol: logs,
      timeoutMs:
        variables.milliseconds("OTEL_EXPORTER_OTLP_LOGS_TIMEOUT") ??
        variables.milliseconds("OTEL_EXPORTER_OTLP_TIMEOUT") ??
        10_000,
    },
  };
}

/** Null when the signal is not exported. */
function protocolOf(signal: Signal, variables: Variables): Protocol | null {
  const spellings = (setting: string): string[] =>
    [`OTEL_EXPORTER_OTLP_${signal}_${setting}`, `OTEL_EXPORTER_OTLP_${setting}`].filter((name) => variables.get(name));
  const inForce = (setting: string): string => spellings(setting).at(0) ?? `OTEL_EXPORTER_OTLP_${setting}`;

  const exporters = variables.choices(`OTEL_${signal}_EXPORTER`, EXPORTERS[signal]);
  const isOn = exporters ? exporters.includes("otlp") && !exporters.includes("none") : spellings("ENDPOINT").length > 0;
  if (!isOn) return null;

  const protocol = variables.choice(inForce("PROTOCOL"), PROTOCOLS) ?? "http/protobuf";
  checkEndpoint(inForce("ENDPOINT"), variables, protocol);
  variables.milliseconds(inForce("TIMEOUT"));
  variables.choice(inForce("COMPRESSION"), ["gzip", "none"]);
  variables.checkBoolean(inForce("INSECURE"));
  for (const name of spellings("HEADERS")) checkHeaders(name, variables);
  for (const setting of ["CERTIFICATE", "CLIENT_CERTIFICATE", "CLIENT_KEY"]) variables.checkFile(inForce(setting));
  return protocol;
}

// Endpoints and headers may hold credentials, so their messages do not quote them.
function checkEndpoint(name: string, variables: Variables, protocol: Protocol): void {
  const url = variables.get(name);
  if (url === undefined || (/^https?:\/\//i.test(url) && URL.canParse(url))) return;
  if (protocol === "grpc" && /^(?:unix:\/\/.+|[^/\s]+:\d+)$/.test(url)) return;
  throw new InputError(`${name} is not a URL. Write it like http://collector:${protocol === "grpc" ? 4317 : 4318}.`);
}

function checkHeaders(name: string, variables: Variables): void {
  for (const [key, value] of variables.pairs(name)) {
    try {
      validateHeaderName(key);
      validateHeaderValue(key, value);
    } catch {
      throw new InputError(`${name} holds a character that an HTTP header may not. Write it like key=value,key=value.`);
    }
  }
}

function checkSampler(variables: Variables): void {
  const sampler = variables.choice("OTEL_TRACES_SAMPLER", SAMPLERS);
  const ratio = variables.get("OTEL_TRACES_SAMPLER_ARG");
  if (sampler?.endsWith("ratio") && ratio !== undefined && !(Number(ratio) >= 0 && Number(ratio) <= 1)) {
    throw new InputError(`OTEL_TRACES_SAMPLER_ARG is "${ratio}". Give the share of traces to keep, from 0 to 1.`);
  }
}

class Variables {
  constructor(private readonly environment: Environment) {}

  /** The specification has an empty variable mean an unset one. */
  get(name: string): string | undefined {
    return this.environment[name]?.trim() || undefined;
  }

  choice<Choice extends string>(name: string, known: readonly Choice[]): Choice | undefined {
    const value = this.get(name);
    return value === undefined ? undefined : oneOf(name, value, known);
  }

  choices(name: string, known: readonly string[]): string[] | undefined {
    return this.get(name)
      ?.split(",")
      .map((value) => oneOf(name, value.trim().toLowerCase(), known));
  }

  milliseconds(name: string): number | undefined {
    const value = this.get(name);
    if (value === undefined) return undefined;
    if (Number(value) >= 1 && Number(value) <= LONGEST_TIMER_MS) return Number(value);
    throw new InputError(`${name} is "${value}". Give a positive number of milliseconds, such as 10000.`);
  }

  pairs(name: string): [key: string, value: string][] {
    const entries = (this.get(name) ?? "").split(",").filter((entry) => entry.trim() !== "");
    return entries.map((entry, index) => {
      const [key, value] = [/^[^=]*/, /(?<==).*/s].map((part) => percentDecoded(part.exec(entry)?.[0].trim()));
      if (key && value !== undefined) return [key, value];
      throw new InputError(`Entry ${index + 1} of ${name} is not key=value. Write a comma as %2C and a % as %25.`);
    });
  }

  checkBoolean(name: string): void {
    oneOf(name, this.get(name)?.toLowerCase() ?? "false", ["true", "false"]);
  }

  checkFile(name: string): void {
    const path = this.get(name);
    try {
      if (path !== undefined) accessSync(path, constants.R_OK);
    } catch {
      throw new InputError(`${name} does not name a readable file. Give the path of a PEM file.`);
    }
  }
}

function oneOf<Choice extends string>(name: string, value: string, known: readonly Choice[]): Choice {
  const choice = known.find((candidate) => candidate === value);
  if (choice === undefined) throw new InputError(`${name} cannot be "${value}". ${suggest(value, known)}`);
  return choice;
}

function percentDecoded(text: string | undefined): string | undefined {
  try {
    return text && decodeURIComponent(text);
  } catch {
    return undefined;
  }
}
