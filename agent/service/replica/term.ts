// One replica's time as the merger: from taking over the state until it is stopped or shut out.
import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { settingsFault } from "../../../connectors/kafka/diagnosis.js";
import {
  type Claim,
  CLAIM_KEY,
  type Commit,
  COMMIT_KEY,
  ORIGIN_KEY,
  type StateEntry,
} from "../../../connectors/kafka/replicas/state-records.js";
import { StateWriter, TermOver } from "../../../connectors/kafka/replicas/state-writer.js";
import { ensureOwnTopics, partitionsOf, withAdmin } from "../../../connectors/kafka/replicas/topics.js";
import { untilAborted } from "../../../connectors/kafka/waiting.js";
import { openDatabase } from "../../../connectors/sqlite/database.js";
import { STATE_MIGRATIONS } from "../../../connectors/sqlite/migrations.js";
import { removeDatabase } from "../../../connectors/sqlite/state-folder.js";
import { type Mirror, StateStore } from "../../../connectors/sqlite/state-store.js";
import { paceOf } from "../../../src/replicas/hearing.js";
import { Merger } from "../../../src/replicas/merger.js";
import { NO_DIRECTIONS } from "../../../src/replicas/protocol.js";
import { repeat } from "../audits/retries.js";
import type { Closers } from "../lifetime.js";
import { type Monitoring, openMonitoring } from "../monitoring.js";
import type { Member } from "./group.js";
import { RemoteAudits } from "./remote-audits.js";

const WATCH_MS = 100;
const PARTITIONS_MS = 10_000;
/** How long the standby copy may stand still while a claim is awaited. */
const CLAIM_STALL_MS = 10_000;

export interface Term {
  readonly monitoring: Monitoring;
  readonly merger: Merger;
  readonly remoteAudits: RemoteAudits | null;
  /** Rejects with {@link TermOver} when the state can no longer be written. */
  run(signal: AbortSignal): Promise<void>;
}

export async function openTerm(member: Member, closers: Closers, signal: AbortSignal): Promise<Term> {
  const { shared, kafka, replicas, standby, follower } = member;
  // The settings have worked before, so what looks like a fault in them is waited out.
  let partitions = await surveyTopics(member).catch((error: unknown) => {
    throw error instanceof TermOver ? error : new TermOver("The group's topics cannot be used.", { cause: error });
  });
  const writer = new StateWriter(kafka, shared.logger);
  closers.add(() => writer.close());
  const claim: Claim = { term: randomUUID(), url: member.url };
  signal.throwIfAborted();
  await writer.write([[CLAIM_KEY, claim]]);
  await awaitClaim(member, claim, signal);

  // The merger writes before Kafka has agreed, so it works on a copy that is thrown away afterwards.
  const path = join(shared.config.state, "merger.db");
  const saved = follower.commit;
  removeDatabase(path);
  closers.add(() => removeDatabase(path));
  await copyState(member, path);
  writer.splitKeys = standby.splitKeys();

  const origin = saved?.origin ?? randomUUID();
  const opening: StateEntry[] = saved === null ? [[ORIGIN_KEY, origin]] : [];
  const directions = saved?.directions ?? NO_DIRECTIONS;
  let merger: Merger | undefined = undefined;
  let [settings, reload] = [shared.config, saved?.reload ?? ""];
  const mirror: Mirror = {
    isEmpty: saved === null,
    write(changes) {
      if (settings !== shared.config) [settings, reload] = [shared.config, randomUUID()];
      const commit: Commit = {
        reload,
        origin,
        schema: STATE_MIGRATIONS.length,
        directions: merger?.directions() ?? directions,
      };
      const rows = changes.map(({ key, row }): StateEntry => [key, row]);
      return writer.write([...opening.splice(0), ...rows, [COMMIT_KEY, commit]]);
    },
  };
  const store = new StateStore(path, shared.config.retention, mirror);
  closers.add(() => store.close());
  const remoteAudits = replicas.audits === "workers" ? new RemoteAudits(kafka, shared.logger) : null;
  closers.add(() => remoteAudits?.close());

  const sourcesReady = (): boolean => merger?.hearing.hearsAll ?? false;
  const runAudit = remoteAudits?.run.bind(remoteAudits);
  const monitoring = await openMonitoring(
    shared,
    { store, inbox: null, merges: true, runAudit, sourcesReady },
    closers,
  );
  const active = (merger = new Merger(monitoring.engine, directions, paceOf(shared.config.idleAfter)));
  const watch = (): void => {
    if (follower.claim?.term !== claim.term) throw new TermOver("Another replica has claimed the state.");
    active.hearing.expect(partitions, performance.now());
  };
  watch();
  await monitoring.server.ready();
  // Readers start from the saved directions, so there must be some.
  await monitoring.pipeline.transact(() => {});

  const resurvey = async (): Promise<void> => void (partitions = await surveyTopics(member).catch(() => partitions));
  return {
    monitoring,
    merger: active,
    remoteAudits,
    run: (stop) =>
      monitoring.run(stop, [
        (stopping) =>
          repeat(
            () => Promise.resolve(watch()),
            () => WATCH_MS,
            stopping,
          ),
        (stopping) =>
          untilAborted(
            stopping,
            repeat(resurvey, () => PARTITIONS_MS, stopping),
          ),
      ]),
  };
}

/** Makes the group's topics where they are absent, and lists the partitions that it reads. */
export async function surveyTopics({ shared, kafka, replicas }: Member): Promise<string[]> {
  try {
    return await withAdmin(kafka, shared.logger, async (admin) => {
      await ensureOwnTopics(admin, kafka, replicas);
      return partitionsOf(admin, kafka.topics);
    });
  } catch (error) {
    throw settingsFault(error, kafka) ?? new TermOver("Kafka cannot be reached.", { cause: error });
  }
}

/** Once the claim has come back through the topic, the standby copy holds all that any earlier merger committed. */
async function awaitClaim({ follower }: Member, { term }: Claim, signal: AbortSignal): Promise<void> {
  let [position, movedAt] = [follower.position, performance.now()];
  while (follower.claim?.term !== term) {
    if (follower.position !== position) [position, movedAt] = [follower.position, performance.now()];
    if (performance.now() - movedAt > CLAIM_STALL_MS) throw new TermOver("Its claim did not come back.");
    await sleep(20, undefined, { signal });
  }
}

/** A group that has no state yet starts from the one this agent had alone, if there is one. */
async function copyState({ shared, standby, follower }: Member, path: string): Promise<void> {
  const lone = join(shared.config.state, "state.db");
  if (follower.commit !== null || !standby.isEmpty || !existsSync(lone)) return standby.copyTo(path);
  const database = openDatabase(lone, STATE_MIGRATIONS);
  await database.backup(path).finally(() => database.close());
  shared.logger.info({ from: lone }, "The group's state starts from this agent's own.");
}
