import type { AuditSettings } from "../src/audit/settings.js";
import { fileLayer } from "./config/file-layer.js";
import { resolveConfig } from "./config/resolve.js";
import type { Config } from "./config/schema.js";

/**
 * The configuration with a policy file's keys over its `audit` settings. The policy has the last word.
 * @throws InputError that names the file, the key and the fix.
 */
export function withPolicy(config: Config, file: string): Config {
  const policy = fileLayer(file, "--policy");
  const layer = {
    values: { audit: policy.values },
    locate: (path: readonly PropertyKey[]) => policy.locate(path.slice(1)),
  };
  const over = (audit: AuditSettings): AuditSettings => resolveConfig({ defaults: { audit }, file: layer }).audit;
  return {
    ...config,
    audit: over(config.audit),
    model: (name) => ({ ...config.model(name), audit: over(config.model(name).audit) }),
  };
}
