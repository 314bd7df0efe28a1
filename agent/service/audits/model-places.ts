// Where the operator lets model files come from. Anyone who can send an update or an event chooses the rest.
import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Mlflow, parseRegistryUri, type RegisteredVersion } from "../../../connectors/registries/mlflow.js";
import { plainHttpUrl } from "../../../connectors/registries/settings.js";
import { generatorOf } from "../../../src/audit/realistic/generator-path.js";
import { InputError } from "../../../src/errors.js";
import type { Config } from "../../config/schema.js";

export type Place =
  | { readonly kind: "path"; readonly path: string }
  | { readonly kind: "url"; readonly url: URL }
  | { readonly kind: "registry"; readonly registry: Mlflow; readonly target: RegisteredVersion };

export function rootsOf(model: string, config: Config): string[] {
  const { baseline } = config.model(model);
  const { folders, pathTemplate } = config.triggers;
  const roots = [
    ...(config.modelRoots ?? [...(baseline === undefined ? [] : [dirname(baseline)]), "."]),
    ...folders.map(({ path }) => path),
    ...(pathTemplate === undefined ? [] : [templateRoot(pathTemplate)]),
  ];
  return [...new Set(roots.map((root) => resolve(root)))];
}

/** The folder that holds the first placeholder. */
export function templateRoot(pathTemplate: string): string {
  return dirname(pathTemplate.replace(/\{(model|version)\}.*/s, "name"));
}

export function registryOf({ triggers: { mlflow }, modelHosts }: Config): Mlflow | undefined {
  return mlflow && new Mlflow(mlflow.url, modelHosts);
}

export function registeredName(model: string, { triggers: { mlflow } }: Config): string {
  return mlflow && Object.hasOwn(mlflow.names, model) ? mlflow.names[model] : model;
}

/** Reads a uri without touching anything. A path has yet to be found under the roots. */
export function placeOf(uri: string, model: string, config: Config): Place {
  if (/^models:/i.test(uri)) {
    const [registry, target, name] = [registryOf(config), parseRegistryUri(uri), registeredName(model, config)];
    if (!registry) throw new InputError("The uri names a registered model. Set triggers.mlflow.url.");
    // Or a verdict could be written on a model that it is not about.
    if (target?.name !== name) throw new InputError(`Write this model's uri as models:/${name}/NUMBER.`);
    return { kind: "registry", registry, target };
  }
  if (/^https?:/i.test(uri)) {
    const url = plainHttpUrl(uri);
    if (url === null)
      throw new InputError("The uri is not a valid URL, or holds a password. Give a plain or signed URL.");
    if (config.modelHosts.includes(url.origin)) return { kind: "url", url };
    throw new InputError(`Models may not be downloaded from ${url.origin}. If you trust it, add it to modelHosts.`);
  }
  if (/^file:/i.test(uri)) return { kind: "path", path: pathOfUrl(uri) };
  if (!/^[a-z][a-z\d+.-]+:\/\//i.test(uri)) return { kind: "path", path: uri };
  throw new InputError("The uri is remote, and not http(s). Give a path under modelRoots, or a URL on modelHosts.");
}

function pathOfUrl(uri: string): string {
  try {
    return fileURLToPath(uri);
  } catch {
    throw new InputError("The uri is not a local file URL. Write it as file:///folder/model.onnx.");
  }
}

/** Undefined when a name could lead out of its place in the template. */
export function fillTemplate(
  template: string,
  names: { readonly model: string; readonly version: string },
  escape = (name: string): string => name,
): string | undefined {
  const used = (["model", "version"] as const).filter((key) => template.includes(`{${key}}`));
  if (used.some((key) => /^\.*$|[/\\\0]|\p{Surrogate}/u.test(names[key]))) return undefined;
  return template.replace(/\{(model|version)\}/g, (_, key: keyof typeof names) => escape(names[key]));
}

/** A wrong path should stop start-up, not the first audit weeks later. */
export function requireModelFiles(config: Config): void {
  const { folders, urlTemplate } = config.triggers;
  const baselines = [config.baseline, ...config.namedModels.map((name) => config.model(name).baseline)];
  for (const [setting, paths] of [
    ["baseline", baselines],
    [
      "audit.generator",
      [config, ...config.namedModels.map((name) => config.model(name))].map(({ audit }) => generatorOf(audit)),
    ],
    ["modelRoots", config.modelRoots ?? []],
    ["triggers.folders", folders.map(({ path }) => path)],
  ] as const) {
    const absent = paths.find((path) => path !== undefined && !existsSync(path));
    if (absent !== undefined) throw new InputError(`${setting}: ${absent} does not exist. Check the path.`);
  }
  if (urlTemplate !== undefined && !config.modelHosts.includes(plainHttpUrl(urlTemplate)?.origin ?? ""))
    throw new InputError("triggers.urlTemplate: give an http(s) URL with no password, and add its host to modelHosts.");
}
