import { readGeneratorFile } from "../connectors/files/generator-file.js";
import type { ExplainSettings } from "../src/counterfactuals/explain-settings.js";
import type { Fitted } from "../src/counterfactuals/generative/fitted.js";
import { isNetworkMethod } from "../src/counterfactuals/generative/settings.js";
import type { Logger } from "../src/logger.js";

/** A configuration may name a generator and still serve the other methods, so that is only a warning. */
export async function generatorFor(
  { generator, method }: ExplainSettings,
  logger: Logger,
): Promise<Fitted | undefined> {
  if (generator === undefined) return undefined;
  if (isNetworkMethod(method)) return readGeneratorFile(generator, method);
  logger.warn({}, `The method ${method} does not use the generator. To use it, add --method tvae or diffusion.`);
  return undefined;
}
