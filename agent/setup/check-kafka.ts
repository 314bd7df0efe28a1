import type { TopicSample } from "../../connectors/kafka/sample.js";
import type { ReferenceRows } from "../../src/profile/reference-rows.js";
import type { Config } from "../config/schema.js";
import type { Findings } from "./findings.js";
import { describeRejections, type Sample, sampleMessages, UNPAIRED } from "./sample.js";
import { describeFormats } from "./survey.js";

const CHECKED_MESSAGES = 1000;

/** Gives the latest events of all topics together, where they could be read. */
export async function checkKafka(
  findings: Findings,
  config: Config,
  referenceOf: (model: string) => ReferenceRows | undefined,
): Promise<Sample | undefined> {
  const { kafka } = config;
  if (kafka === undefined) {
    findings.add("broker", "skipped", "kafka is not set, so events will come only by POST /v1/events.");
    findings.add("topic", "skipped", "kafka is not set.");
    return undefined;
  }
  const { TopicSampler } = await import("../../connectors/kafka/sample.js");
  const groups: TopicSample[] = [];
  const wasReached = await findings.attempt("broker", async () => {
    const sampler = new TopicSampler(kafka);
    try {
      await sampler.connect();
      await sampler.requireGroupAccess();
      findings.add("broker", "pass", `${kafka.brokers.join(", ")} answered.`);
      for (const topic of new Set(kafka.topics)) {
        await findings.attempt("topic", async () => groups.push(await sampler.sample(topic, CHECKED_MESSAGES)));
      }
      return true;
    } finally {
      await sampler.close();
    }
  });
  if (!wasReached) findings.add("topic", "skipped", "The broker must answer first.");
  return findings.attempt("topic", async () => {
    for (const group of groups) judgeTopic(findings, group, await sampleMessages([group], config, referenceOf));
    // The halves of a call may be on two topics, and their faults show only once they are paired.
    const all = await sampleMessages(groups, config, referenceOf);
    if (groups.length > 1 && all.rows === 0 && all.rejections.length > 0 && findings.report().verdict !== "fail") {
      findings.add("topic", "fail", describeRejections(all) ?? "");
    } else if (all.rows === 0 && all.unpaired > 0) findings.add("topic", "fail", UNPAIRED);
    return all;
  });
}

function judgeTopic(findings: Findings, group: TopicSample, sample: Sample): void {
  const { topic, partitions, messages } = group;
  if (messages.length === 0) {
    return findings.add(
      "topic",
      "warn",
      `${topic} is empty, so its format is untested. Send some events, and check again.`,
    );
  }
  const trouble = describeRejections(sample);
  const usable = sample.rows + sample.others + sample.unpaired;
  const found = `${topic} (${partitions} partition${partitions === 1 ? "" : "s"}) holds ${describeFormats([group])}.`;
  if (trouble === null) return findings.add("topic", "pass", `${found} The latest ${messages.length} can all be read.`);
  const hint = usable === 0 ? " plumbline init can write the settings for another format." : "";
  findings.add("topic", sample.rejections.length > usable ? "fail" : "warn", `${found} ${trouble}${hint}`);
}
