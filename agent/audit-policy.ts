import type { AuditSettings } from "../src/audit/settings.js";
import { InputError } from "../src/errors.js";
import { fileLayer } from "./config/file-layer.js";
import type { Layer } from "./config/layer.js";
import { resolveConfig } from "./config/resolve.js";
import type { Config } from "./config/schema.js";

/**
 * The configuration with a policy file's keys over its `audit` settings. The policy has the last word.
 * @throws InputError that names the file, the key and the fix.
 */
export function withPolicy(config: Config, file: string): Config {
  const policy = fileLayer(file, "--policy");
  if (Object.keys(policy.values).length === 0) {
    throw new InputError(`The policy ${file} sets nothing. Check the file, or leave out --policy to use the defaults.`);
  }
  // The section may have been copied from a configuration with its heading.
  const hasHeading = Object.keys(policy.values).join() === "audit";
  const layer: Layer = hasHeading
    ? policy
    : {
        values: { audit: policy.values },
        locate: (path) => policy.locate(path.slice(1)),
        sourceAt: (path) => policy.sourceAt?.(path.slice(1)),
      };
  const over = (audit: AuditSettings): AuditSettings => resolveConfig({ defaults: { audit }, file: layer }).audit;
  return {
    ...config,
    audit: over(config.audit),
    model: (name) => ({ ...config.model(name), audit: over(config.model(name).audit) }),
  };
}
