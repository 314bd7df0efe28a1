// Warnings of anything that would leave a monitor silently blind.
import type { WindowReport } from "../evaluation/report.js";
import type { Logger } from "../logger.js";
import { listOf, quote } from "../monitors/wording.js";
import type { ReferenceProfile } from "../profile/reference-profile.js";
import { ordinaryEffect } from "../profile/variation.js";
import { type ModelSettings, warmUpEvents } from "../settings/model-settings.js";
import { suggest } from "../suggest.js";

/** With an ordinary effect past this, only a gross change can be seen. */
const WIDE_SWING = 0.3;

export function logFirstWindow(
  logger: Logger,
  { model, fairness, features }: WindowReport,
  settings: ModelSettings,
): void {
  for (const name of settings.protected?.filter((wanted) => !Object.hasOwn(fairness, wanted)) ?? []) {
    logger.warn(
      { model },
      `No event so far has the protected column ${quote(name)}. ${suggest(name, Object.keys(features))}`,
    );
  }
}

export function logPinned(
  logger: Logger,
  model: string,
  profile: ReferenceProfile,
  settings: ModelSettings,
  unusedFile: boolean,
): void {
  const warn = (message: string): void => logger.warn({ model }, message);
  const { origin, rows, features, outputs, outcome, sample } = profile;
  logger.info({ model, origin, rows }, "Reference pinned.");
  if (unusedFile) warn("The reference file shares too few features with this model, so its first events are used.");

  const known = [...features, ...outputs].map(({ schema }) => schema.name);
  const { weightFeature, blocks } = settings.attribution;
  const mentioned = [
    ...settings.kinds.keys(),
    ...settings.alerts.features.keys(),
    ...blocks.flatMap((block) => block.features),
  ];
  for (const name of new Set(mentioned)) {
    if (!known.includes(name))
      warn(`The settings for ${quote(name)} have no effect: the reference has no such column. ${suggest(name, known)}`);
  }
  if (weightFeature !== null && profile.attribution?.weightFeature === null) {
    warn(`Rows are not weighted: ${quote(weightFeature)} is not a numeric feature of the reference.`);
  }

  const counters = [...features, ...outputs]
    .filter(({ isCounter }) => isCounter)
    .map(({ schema }) => quote(schema.name));
  if (counters.length > 0) {
    warn(
      `Drift is not checked in ${listOf(counters)}, which the reference has in sorted order, as ids and timestamps are. ` +
        "If the reference file was merely sorted, set referenceInTimeOrder to false.",
    );
  }
  const swinging = features.filter(
    ({ isCounter, variation }) => !isCounter && ordinaryEffect(variation, Infinity) > WIDE_SWING,
  );
  if (swinging.length > 0) {
    warn(
      `Only gross drift will be seen in ${listOf(swinging.map(({ schema }) => quote(schema.name)))}, which the reference shows ` +
        "swinging widely from one stretch to the next. If it is not in time order, set referenceInTimeOrder to false.",
    );
  }
  if (origin === "first events" && rows < warmUpEvents(settings)) {
    warn(
      `The input is short, so its own first ${rows} events are the reference. Give --reference to compare it with other rows.`,
    );
  }
  const names = outcome.groups.names ?? [...sample.attributes.keys()];
  const { task, threshold, predictsQuantity, prediction } = outcome.rule;
  const hasClasses = !predictsQuantity && outputs.some(({ schema }) => schema.kind === "categorical");
  const decides = task === "multiclass" ? prediction.positive !== null : threshold !== null || hasClasses;
  if (names.length > 0 && !decides) {
    warn(
      `Fairness cannot be judged, since nothing says who is selected. Set ${task === "multiclass" ? "--positive" : "--threshold, or name a --prediction"}.`,
    );
  }
}
