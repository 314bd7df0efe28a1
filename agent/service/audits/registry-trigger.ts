import { parseRegistryUri, registryUri } from "../../../connectors/registries/mlflow.js";
import { registeredName, registryOf } from "./model-places.js";
import type { Poller, TriggerParts } from "./poller.js";
import { Retries } from "./retries.js";

/** Every MLflow store takes a tag of this length. */
const LONGEST_TAG = 5000;

/** Follows each monitored model's aliases. */
export function registryTrigger({ config, offers, finder, logger }: TriggerParts): Poller {
  const unset = new Set<string>();
  let polledModels = 0;

  const follow = async (model: string, alias: string, signal: AbortSignal): Promise<void> => {
    const name = registeredName(model, config());
    const version = await registryOf(config())?.versionOfAlias(name, alias, signal);
    if (version) {
      const uri = registryUri({ name, version });
      await offers.offer({ model, version: finder.spell(model, version), uri, stamp: "" }, "registry");
    } else if (!unset.has(`${name}@${alias}`)) {
      unset.add(`${name}@${alias}`);
      logger.info({ model, name, alias }, "The registry has no version under that name and alias yet.");
    }
  };

  return {
    failure: "The model registry cannot be asked. The agent keeps trying.",
    waitMs() {
      const { mlflow, every } = config().triggers;
      // A model's first events do not wait for the next round.
      return mlflow === undefined || offers.models().length > polledModels ? every : mlflow.every;
    },
    async poll(signal) {
      const models = offers.models();
      polledModels = models.length;
      const errors: unknown[] = [];
      // The agent may be forbidden one model and allowed the rest.
      for (const model of models)
        for (const alias of config().triggers.mlflow?.aliases ?? [])
          await follow(model, alias, signal).catch((error: unknown) => errors.push(error));
      if (errors.length > 0) throw errors[0];
    },
  };
}

/** Writes verdicts back. Each stays in the state until the registry has taken it. */
export function tagWriter({ store, pipeline, config, logger, faults }: TriggerParts): Poller {
  const retries = new Retries(() => config().triggers.every, 60_000);
  const failure = "A verdict could not be written to the model registry. The agent keeps trying.";
  return {
    failure,
    waitMs: () => config().triggers.every,
    async poll(signal) {
      const registry = registryOf(config());
      for (const tag of store.tags.owed()) {
        const { uri, auditId, verdict, summary } = tag;
        const target = parseRegistryUri(uri);
        if (!registry || !target || !retries.isDue(uri)) continue;
        try {
          // The verdict goes last, so that whoever waits for it finds the rest.
          const written =
            (await registry.setTag(target, "plumbline.audit", String(auditId), signal)) &&
            (await registry.setTag(target, "plumbline.summary", summary.slice(0, LONGEST_TAG), signal)) &&
            (await registry.setTag(target, "plumbline.verdict", verdict, signal));
          await pipeline.transact(() => store.tags.settle(tag));
          retries.forget(uri);
          if (written) logger.info({ uri, verdict }, "Verdict written to the model registry.");
          else logger.warn({ uri, verdict }, "The registry no longer has the version that a verdict was for.");
        } catch (error) {
          signal.throwIfAborted();
          retries.fail(uri);
          faults.warn({ uri }, failure, error);
        }
      }
    },
  };
}
