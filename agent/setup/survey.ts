// Samples a file or topics, and finds the settings under which the sample reads.
import { Sample as FirstLines } from "../../connectors/files/batch-size.js";
import type { Content } from "../../connectors/files/content.js";
import { readContent } from "../../connectors/files/file-source.js";
import { isBlank } from "../../connectors/files/lines.js";
import { type FormatName, recognise } from "../../connectors/formats/recognise.js";
import type { KafkaSettings } from "../../connectors/kafka/settings.js";
import { InputError } from "../../src/errors.js";
import type { TimedMessage } from "../../src/events/decode.js";
import { mergeTrees, type Tree } from "../config/layer.js";
import { resolveConfig } from "../config/resolve.js";
import type { Doubt } from "./doubt.js";
import { guessMapping } from "./guess-mapping.js";
import { guessRoles, ROLES } from "./guess-roles.js";
import { describeRejections, type MessageGroup, type Sample, SAMPLE_ROWS } from "./sample.js";
import { sampleMessages, sampleTable, UNPAIRED } from "./sample.js";

export interface Survey {
  /** What the input is, in words. */
  readonly recognised: string;
  /** The given settings and the inferred ones, as the configuration file has them. */
  readonly settings: Tree;
  readonly sample: Sample;
  readonly doubts: readonly Doubt[];
}

const FORMATS: Record<FormatName, string> = {
  plumbline: "Plumbline events",
  kserve: "KServe logger events",
  cloudevent: "CloudEvents",
  seldon: "Seldon Core v2 messages",
  sagemaker: "SageMaker data capture",
  confluent: "Confluent-framed records",
  json: "JSON records",
  unknown: "bytes in no known format",
};
const MOST_FILE_BATCHES = 5;

export async function surveyFile(path: string, given: Tree): Promise<Survey> {
  async function* survey(content: Content): AsyncGenerator<Survey, void, void> {
    if ("messages" in content) {
      const found = await surveyMessages([{ messages: await firstMessages(content) }], given);
      return yield { ...found, recognised: `${found.recognised} in ${content.format}` };
    }
    const { roles, doubts } = guessRoles(content.table, columns);
    const settings = mergeTrees(given, { columns: roles });
    const sample = await sampleTable(content, resolveConfig({ defaults: settings }));
    yield usable({ recognised: `a table in ${content.format}`, settings, sample, doubts });
  }
  const { columns } = resolveConfig({ defaults: given });
  for await (const found of readContent(path, columns, survey)) return found;
  throw new Error("The file was not surveyed.");
}

async function firstMessages({
  messages: groups,
  readTime,
}: Extract<Content, { messages: unknown }>): Promise<TimedMessage[]> {
  const batches = [new FirstLines()];
  for await (const group of groups) {
    for (const line of group.filter((one) => one.fault === null && !isBlank(one))) {
      if (batches[batches.length - 1].add([line])) batches.push(new FirstLines());
    }
    if (batches.length > MOST_FILE_BATCHES) break;
  }
  return batches.flatMap(({ lines }) => lines.map(({ text, number }) => ({ value: text, offset: number, readTime })));
}

export async function surveyTopics(kafka: KafkaSettings, given: Tree): Promise<Survey> {
  const { TopicSampler } = await import("../../connectors/kafka/sample.js");
  const sampler = new TopicSampler(kafka);
  const groups: MessageGroup[] = [];
  try {
    await sampler.connect();
    const topics = new Set(kafka.topics);
    for (const topic of topics) groups.push(await sampler.sample(topic, SAMPLE_ROWS / topics.size));
  } finally {
    await sampler.close();
  }
  if (groups.every(({ messages }) => messages.length === 0)) {
    throw new InputError(`There are no messages in ${kafka.topics.join(", ")} yet. Send some, or give a file of them.`);
  }
  return surveyMessages(groups, given);
}

export async function surveyMessages(groups: readonly MessageGroup[], given: Tree): Promise<Survey> {
  const config = resolveConfig({ defaults: given });
  const recognised = describeFormats(groups);
  const sample = await sampleMessages(groups, config);
  const namesRoles = ROLES.some((role) => config.columns[role] !== undefined);
  const isOwnFormat = groups.some(({ topic, messages }) =>
    messages.some((message) => ["json", "confluent", "cloudevent"].includes(recognise({ ...message, topic }))),
  );
  const mostlyFails = sample.rows + sample.unpaired <= sample.rejections.length && sample.rejections.length > 0;
  // A record with a schema reads with no mapping when its outputs have the usual names, but its id and time may not.
  const needsMapping = mostlyFails || (isOwnFormat && (namesRoles || recognised.includes(FORMATS.confluent)));
  const guess = needsMapping && config.input.fields === undefined ? await guessMapping(groups, config) : null;
  if (guess === null) return usable({ recognised, settings: given, sample, doubts: [] });
  const settings = mergeTrees(given, { input: { fields: mergeTrees(guess.fields) } });
  const mapped = await sampleMessages(groups, resolveConfig({ defaults: settings }));
  if (mapped.rows < Math.max(1, sample.rows)) return usable({ recognised, settings: given, sample, doubts: [] });
  return usable({ recognised, settings, sample: mapped, doubts: guess.doubts });
}

/** Those that at least a tenth of the messages are in, most frequent first. */
export function describeFormats(groups: readonly MessageGroup[]): string {
  const names = groups.flatMap(({ topic, messages }) => messages.map((message) => recognise({ ...message, topic })));
  return [...new Set(names)]
    .map((name) => ({ name, count: names.filter((other) => other === name).length }))
    .filter(({ count }) => count * 10 >= names.length)
    .sort((a, b) => b.count - a.count)
    .map(({ name }) => FORMATS[name])
    .join(" and ");
}

function usable(survey: Survey): Survey {
  const { sample, recognised } = survey;
  const trouble = describeRejections(sample);
  if (sample.rows === 0) {
    const cause = sample.unpaired > 0 ? UNPAIRED : (trouble ?? "Name the topic or file that has the predictions.");
    throw new InputError(`The sample is ${recognised}, and has no usable prediction. ${cause}`);
  }
  if (trouble === null) return survey;
  return { ...survey, doubts: [{ kind: "input", columns: [], text: trouble }, ...survey.doubts] };
}
