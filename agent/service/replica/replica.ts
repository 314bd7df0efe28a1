// One of several agents in a consumer group. docs/replicas.md says how the parts fit.
import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { forwardOtherRoutes } from "../../../connectors/http/forward.js";
import { addOperatorRoutes } from "../../../connectors/http/operator-routes.js";
import { type Address, listen } from "../../../connectors/http/server.js";
import { KafkaPublisher } from "../../../connectors/kafka/producer.js";
import { inBackground, post, type ToMerger } from "../../../connectors/kafka/replicas/post.js";
import { advertiseSchema } from "../../../connectors/kafka/replicas/settings.js";
import { StateFollower } from "../../../connectors/kafka/replicas/state-follower.js";
import { TermOver } from "../../../connectors/kafka/replicas/state-writer.js";
import { ownNames } from "../../../connectors/kafka/replicas/topics.js";
import type { KafkaSettings } from "../../../connectors/kafka/settings.js";
import { KafkaSource } from "../../../connectors/kafka/source.js";
import { untilAborted } from "../../../connectors/kafka/waiting.js";
import { Standby } from "../../../connectors/sqlite/standby.js";
import { InputError } from "../../../src/errors.js";
import { Decoder } from "../../../src/pipeline/decoder.js";
import type { ReferenceProfile } from "../../../src/profile/reference-profile.js";
import { paceOf } from "../../../src/replicas/hearing.js";
import { NO_DIRECTIONS } from "../../../src/replicas/protocol.js";
import { Reader } from "../../../src/replicas/reader.js";
import type { Config } from "../../config/schema.js";
import { FaultLog, repeat } from "../audits/retries.js";
import { type Closers, runTogether } from "../lifetime.js";
import { openServer } from "../open-server.js";
import { NOT_CONSUMING, type Opened } from "../opened.js";
import type { Shared } from "../shared.js";
import { groupSettingsOf, type Member } from "./group.js";
import { Seat } from "./seat.js";
import { surveyTopics } from "./term.js";

const RETRY_MS = 1000;

export async function openReplica(shared: Shared, closers: Closers, address: Address): Promise<Opened> {
  const { config, logger } = shared;
  const settings = groupSettingsOf(config);
  const { kafka } = settings;
  const names = ownNames(kafka);
  const advertised = advertisedUrl(config);
  const standby = new Standby(join(config.state, "replica.db"));
  closers.add(() => standby.close());
  const follower = new StateFollower(standby, logger);

  const own = (topic: string, more: Partial<KafkaSettings>): KafkaSource =>
    new KafkaSource({ ...kafka, topics: [topic], from: "earliest", ...more }, inBackground(logger));
  // Every replica reads the whole state, so each has a group of its own for it.
  const state = own(names.state, { group: `${names.state}.${randomUUID()}` });
  // Members are ranked by client id, so the oldest keeps the seat when another joins.
  const deltas = own(names.deltas, { group: names.mergerGroup, clientId: `${kafka.clientId}-${Date.now()}` });
  const events = new KafkaSource(kafka, logger);

  let reader: Reader | undefined;
  const whyNotReady = (): string | null => {
    if (!follower.caughtUp) return "The group's state is being read from Kafka.";
    if (!state.ready || !deltas.ready || !events.ready) return NOT_CONSUMING;
    return reader?.isStalled ? "No replica is merging what this one reads; the logs say why." : null;
  };
  const server = openServer(
    () => shared.config,
    logger,
    (front) =>
      forwardOtherRoutes(front, () => {
        const merger = follower.claim?.url ?? null;
        return shared.monitoring?.server ?? (merger === member.url ? null : merger);
      }),
  );
  closers.add(() => server.close());
  addOperatorRoutes(server, shared.telemetry, whyNotReady);
  const url = await listen(server, { ...address });
  const member: Member = { ...settings, shared, standby, follower, url: advertised ?? reachableUrl(config, url) };
  const seat = new Seat(member);

  const takePart = async (signal: AbortSignal): Promise<void> => {
    const publisher = new KafkaPublisher(kafka, logger);
    closers.add(() => publisher.close());
    await runTogether(
      [
        (stopping) => state.run(follower, stopping),
        // Not only once the state is read: a dead merger's open transaction hides its end until a successor aborts it.
        (stopping) => deltas.run(seat, stopping),
        (stopping) => followReloads(member, stopping),
        (stopping) => seat.run(stopping),
        async (stopping) => {
          // Until there are directions, "from: latest" could not tell a new partition from one with a saved offset.
          while ((!follower.caughtUp || follower.commit === null) && !stopping.aborted) await sleep(50);
          const reading = (reader = readerFor(member, publisher, stopping));
          const report = repeat(
            () => reading.flush(),
            () => paceOf(config.idleAfter).reportMs,
            stopping,
          );
          await runTogether([(stop) => events.run(reading, stop), (stop) => untilAborted(stop, report)], stopping);
        },
      ],
      signal,
    );
  };
  return {
    url,
    async run(signal) {
      await untilAborted(signal, awaitTopics(member, signal));
      await takePart(signal);
    },
  };
}

async function awaitTopics(member: Member, signal: AbortSignal): Promise<void> {
  const faults = new FaultLog(member.shared.logger);
  while (!signal.aborted) {
    try {
      return void (await surveyTopics(member));
    } catch (error) {
      if (!(error instanceof TermOver)) throw error;
      faults.warn(
        { brokers: member.kafka.brokers },
        "The group's topics cannot be reached yet. Retrying.",
        error.cause,
      );
      await sleep(RETRY_MS, undefined, { signal }).catch(() => {});
    }
  }
}

/** Reloads whenever the merger has, so that no replica takes over with settings that were given up. */
function followReloads({ shared, follower }: Member, signal: AbortSignal): Promise<void> {
  let known: string | undefined;
  const look = async (): Promise<void> => {
    const [before, now] = [known, follower.caughtUp ? follower.commit?.reload : undefined];
    known = now ?? known;
    // A failure is logged there, and the old settings stay.
    if (before !== undefined && before !== known && shared.monitoring === null)
      await shared.reloader.reload().catch(() => {});
  };
  return repeat(look, () => RETRY_MS / 4, signal);
}

function readerFor(
  { shared, kafka, standby, follower }: Member,
  publisher: KafkaPublisher,
  signal: AbortSignal,
): Reader {
  const decoder = new Decoder({ ...shared.reading, clock: { now: shared.clock.latest } });
  const faults = new FaultLog(shared.logger);
  const profiles = new Map<string, ReferenceProfile | undefined>();
  return new Reader({
    decode: (batch) => decoder.slices(batch, shared.formats),
    directions: () => follower.commit?.directions ?? NO_DIRECTIONS,
    recipeOf(model) {
      const recipe = follower.commit?.directions.recipes.get(model);
      if (recipe === undefined) return undefined;
      if (profiles.get(model)?.id !== recipe.reference) profiles.set(model, standby.profile(model));
      const profile = profiles.get(model);
      return profile && { profile, windowMs: recipe.windowMs };
    },
    send: (deltas) =>
      post(publisher, ownNames(kafka).deltas, "deltas", { deltas } satisfies ToMerger).catch((error: unknown) => {
        faults.warn({}, "What was read could not be sent to the merger, and will be read again.", error);
        throw error;
      }),
    siftsRepeats: shared.config.retention.ids > 0,
    signal,
  });
}

function advertisedUrl({ replicas }: Config): string | undefined {
  const given = advertiseSchema
    .optional()
    .safeParse(replicas?.advertise ?? (process.env.PLUMBLINE_ADVERTISE || undefined));
  if (!given.success) throw new InputError(`PLUMBLINE_ADVERTISE: ${given.error.issues[0].message}.`);
  return given.data;
}

/** An address that stands for every interface means nothing to another machine. */
function reachableUrl({ listen: address }: Config, listening: string): string {
  if (address === undefined || !["0.0.0.0", "::"].includes(address.host)) return listening;
  return `http://${hostname()}:${new URL(listening).port}`;
}
