import { setImmediate as nextTurn } from "node:timers/promises";
import kafkajs, { type Cluster, type Consumer, type EachBatchPayload, type IMemberAssignment } from "kafkajs";
import { messageOf } from "../../src/errors.js";
import type { Logger } from "../../src/logger.js";
import { KafkaClient } from "./client.js";
import { type Feed, partitionName } from "./feed.js";
import { edgeOffsets, exists, requireGroupAccess, topicId, track } from "./lookups.js";
import { fetchRaw, openEnvelope } from "./raw-fetch.js";
import type { KafkaSettings } from "./settings.js";
import { slices } from "./slices.js";
import { untilAborted } from "./waiting.js";
import { type FetchedPartition, OFFSET_OUT_OF_RANGE } from "./wire/fetch-response.js";

/** Up to 16 partitions all advance in every fetch. Left out by turns, they drift apart over a backlog. */
/** Small enough that a fetch is dealt with while its buffer is young, and so is freed at once. */
const FETCH = { maxBytesPerPartition: 2 ** 20, maxBytes: 8 * 2 ** 20, maxWaitTimeInMs: 500 };
/** How soon partitions added to a topic are noticed. */
const METADATA_AGE_MS = 10_000;
const UPKEEP_MS = 3000;
const REST_MS = 500;
/** A broker answers even an empty fetch twice a second, so this long without progress is a stall. */
const STALL_MS = 30_000;
/** The least step back of the wall clock that is acted on. */
const STEP_MS = 500;

const wallClockLeadMs = (): number => Date.now() - performance.now();

export interface SessionEvents {
  /** Every assigned partition has answered, for the first time in this session. */
  consuming(): void;
  waitingFor(topics: readonly string[]): void;
}

/** One stay in the consumer group. Nothing is repaired in place: after a failure the source starts another. */
export class Session {
  private readonly client: KafkaClient;
  private readonly consumer: Consumer;
  private readonly heartbeatMs: number;
  /** Set while the consumer is being created. */
  private cluster!: Cluster;
  private assignment?: IMemberAssignment;
  private absentTopics: string[] = [];
  private readonly topicIds = new Map<string, string | undefined>();
  private progressAt = performance.now();
  private leadMs = wallClockLeadMs();
  private lastCommit = "";
  private announced = false;
  private over = false;
  private finish: (failure?: Error) => void = () => {};

  constructor(
    private readonly settings: KafkaSettings,
    private readonly feed: Feed,
    private readonly logger: Logger,
    private readonly events: SessionEvents,
  ) {
    this.heartbeatMs = Math.min(3000, settings.sessionTimeoutMs / 6);
    this.client = new KafkaClient(settings, logger);
    this.consumer = this.client.kafka.consumer({
      ...FETCH,
      groupId: settings.group,
      sessionTimeout: settings.sessionTimeoutMs,
      heartbeatInterval: this.heartbeatMs,
      metadataMaxAge: METADATA_AGE_MS,
      allowAutoTopicCreation: false,
      readUncommitted: false,
      retry: { restartOnFailure: () => Promise.resolve(false) },
      // An assigner is the one place where kafkajs shows a consumer's cluster.
      partitionAssigners: [
        (context) => {
          this.cluster = context.cluster;
          return kafkajs.PartitionAssigners.roundRobin(context);
        },
      ],
    });
    fetchRaw(this.cluster, { fetched: (topic, data) => this.measure(topic, data), failed: () => this.loseTrack() });
    const { GROUP_JOIN, REBALANCING, CRASH } = this.consumer.events;
    this.consumer.on(GROUP_JOIN, ({ payload }) => this.assign(payload.memberAssignment));
    this.consumer.on(REBALANCING, () => this.loseTrack());
    this.consumer.on(CRASH, ({ payload }) => this.finish(payload.error));
  }

  get ready(): boolean {
    if (this.over || this.assignment === undefined || !this.feed.backlogs.allKnown) return false;
    // A member with no partition makes no fetch.
    if (this.assigned().length === 0) return true;
    return performance.now() - Math.min(this.progressAt, this.feed.blockedSince) < STALL_MS;
  }

  /** Resolves on abort, or when a new topic or a clock step calls for another session. Rejects on any failure. */
  async run(signal: AbortSignal): Promise<void> {
    const finished = new Promise<void>((resolve, reject) => {
      this.finish = (failure) => (failure ? reject(failure) : resolve());
    });
    const stop = (): void => void (this.over = true);
    signal.addEventListener("abort", stop);
    const upkeep = setInterval(() => void this.keepUp(), UPKEEP_MS);
    this.join().catch(this.finish);
    try {
      await untilAborted(signal, finished);
    } finally {
      this.loseTrack();
      stop();
      this.feed.leave();
      signal.removeEventListener("abort", stop);
      clearInterval(upkeep);
      await this.client.close(this.commit().then(() => this.consumer.disconnect()));
    }
  }

  private async join(): Promise<void> {
    await this.consumer.connect();
    const topics: string[] = [];
    for (const topic of new Set(this.settings.topics)) {
      ((await this.locate(topic)) ? topics : this.absentTopics).push(topic);
    }
    if (this.over) return;
    if (this.absentTopics.length > 0) this.events.waitingFor(this.absentTopics);
    if (topics.length === 0) return this.finish();
    await requireGroupAccess(this.cluster, this.settings.group);
    await this.consumer.subscribe({ topics });
    if (this.over) return;
    await this.consumer.run({
      autoCommit: false,
      eachBatchAutoResolve: false,
      eachBatch: (payload) => this.deliver(payload).catch((error: Error) => this.fail(error)),
    });
  }

  /** Settles where the topic's unseen partitions start, and says whether it exists. */
  private async locate(topic: string): Promise<boolean> {
    const partitions = await track(this.cluster, topic);
    if (this.over) return false;
    if (!partitions) {
      this.feed.topicAbsent(topic);
      return false;
    }
    await this.lookUpId(topic);
    if (this.over) return false;
    this.feed.topicPresent(topic, partitions);
    if (this.settings.from === "latest") {
      for (const { partition, offset } of await edgeOffsets(this.cluster, topic, partitions, "latest")) {
        this.feed.startIfUnseen(partitionName(topic, partition), offset);
      }
    }
    return true;
  }

  private async lookUpId(topic: string): Promise<void> {
    if (this.feed.keepsLogIds) this.topicIds.set(topic, await topicId(this.cluster, topic));
  }

  private assign(assignment: IMemberAssignment): void {
    if (this.over) return;
    this.assignment = assignment;
    const assigned = this.assigned();
    this.feed.assign(assigned.map(({ name }) => name));
    for (const { topic, partition, name } of assigned) {
      // A partition that was added after the topic was located holds nothing older than this session.
      if (this.settings.from === "latest") this.feed.startIfUnseen(name, 0);
      this.consumer.seek({ topic, partition, offset: String(this.feed.position(name)) });
    }
    this.logger.info({ group: this.settings.group, partitions: assignment }, "Joined the Kafka consumer group.");
  }

  private assigned(): { topic: string; partition: number; name: string }[] {
    return Object.entries(this.assignment ?? {}).flatMap(([topic, partitions]) =>
      partitions.map((partition) => ({ topic, partition, name: partitionName(topic, partition) })),
    );
  }

  /** An open transaction counts as unread: committed records may be waiting behind it. */
  private measure(topic: string, { partition, errorCode, highWatermark }: FetchedPartition): void {
    if (this.over) return;
    this.progressAt = performance.now();
    const name = partitionName(topic, partition);
    const unread = highWatermark - this.feed.position(name);
    this.feed.backlogs.update(name, errorCode === 0 && unread >= 0 ? unread : Infinity);
    if (this.announced || !this.ready) return;
    this.announced = true;
    this.events.consuming();
  }

  private loseTrack(): void {
    if (!this.over) this.feed.backlogs.forget();
  }

  private fail(error: Error): void {
    this.loseTrack();
    this.over = true;
    this.finish(error);
  }

  private async deliver(payload: EachBatchPayload): Promise<void> {
    const { topic, partition } = payload.batch;
    const name = partitionName(topic, partition);
    const { data, askedOffset } = openEnvelope(payload.batch);
    const isOurs = (): boolean => !this.over && this.feed.backlogs.has(name);
    // kafkajs beats only between batches. It meets a failed beat again there, and acts on it then.
    const beating = setInterval(() => void payload.heartbeat().catch(() => {}), this.heartbeatMs);
    try {
      // A fetch that crossed a rebalance may be for another offset. It is dropped and made again.
      if (isOurs() && askedOffset === this.feed.position(name)) {
        const isOutOfRange = data.errorCode === OFFSET_OUT_OF_RANGE;
        // The id at hand may be seconds old, and reading a topic twice is too dear to risk on that.
        if (isOutOfRange || this.feed.isOfAnotherLog(name, this.topicIds.get(topic))) await this.lookUpId(topic);
        const isNewTopic = isOurs() && this.feed.identify(name, this.topicIds.get(topic));
        if (isOutOfRange && !isNewTopic) {
          const [{ offset }] = await edgeOffsets(this.cluster, topic, [partition], "earliest");
          if (isOurs()) this.feed.relocate(name, offset);
        }
        if (isOurs()) await this.feed.saveStart(name);
        let offset = askedOffset;
        for (const slice of slices(data, askedOffset)) {
          // A sink may go back, or leave a slice untaken.
          if (!isOurs() || offset !== this.feed.position(name)) break;
          if (!(await this.feed.push(name, slice, { topic, offset }))) {
            this.rest(payload);
            break;
          }
          offset = slice.nextOffset;
          if (this.feed.backlogs.isKnown(name)) this.measure(topic, data);
          await nextTurn(); // A sink that never waits would keep timers and HTTP waiting for the whole fetch.
        }
      }
      if (isOurs()) payload.resolveOffset(String(this.feed.position(name) - 1));
    } finally {
      clearInterval(beating);
    }
  }

  /** Leaves one partition out of the fetches for a moment, while the others are read on. */
  private rest(payload: EachBatchPayload): void {
    const resume = payload.pause();
    setTimeout(() => this.over || resume(), REST_MS).unref();
  }

  private async keepUp(): Promise<void> {
    // kafkajs times heartbeats and metadata by the wall clock, and would wait for it to make up a step back.
    const leadBeforeMs = this.leadMs;
    this.leadMs = wallClockLeadMs();
    if (this.leadMs < leadBeforeMs - STEP_MS) return this.finish();
    if (!this.assignment) return;
    await this.commit();
    for (const topic of this.topicIds.keys()) if (!this.over) await this.lookUpId(topic).catch(() => {});
    for (const topic of this.absentTopics) {
      if (await exists(this.cluster, topic).catch(() => false)) return this.finish();
    }
    if (this.absentTopics.length > 0 && !this.over) this.events.waitingFor(this.absentTopics);
  }

  /** Only lag tools read these offsets, so a failure can wait for the next round. */
  private async commit(): Promise<void> {
    try {
      const offsets = this.assigned().flatMap(({ topic, partition, name }) => {
        const offset = this.feed.durableOffset(name);
        return offset === undefined ? [] : [{ topic, partition, offset }];
      });
      const commit = JSON.stringify(offsets);
      if (offsets.length === 0 || commit === this.lastCommit) return;
      await this.consumer.commitOffsets(offsets);
      this.lastCommit = commit;
    } catch (error) {
      this.logger.debug({ error: messageOf(error) }, "Offsets were not committed to the Kafka group.");
    }
  }
}
