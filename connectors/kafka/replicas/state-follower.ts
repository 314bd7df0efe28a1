import { InputError } from "../../../src/errors.js";
import type { Logger } from "../../../src/logger.js";
import type { Message, Receipt, Sink, SourceBatch } from "../../../src/pipeline/source.js";
import { STATE_MIGRATIONS } from "../../sqlite/migrations.js";
import type { Row } from "../../sqlite/row-changes.js";
import type { Standby } from "../../sqlite/standby.js";
import { Unpacker } from "./parcels.js";
import { type Claim, CLAIM_KEY, type Commit, COMMIT_KEY, isPartKey, ORIGIN_KEY } from "./state-records.js";
import { DELETIONS_KEPT_MS, isOnlyPartition } from "./topics.js";

interface Bookmark {
  /** Never inside a value of several parts. */
  readonly offset: string | null;
  readonly savedMs: number;
  readonly origin: string | null;
  readonly claim: Claim | null;
  readonly commit: Commit | null;
}

const START: Bookmark = { offset: null, savedMs: 0, origin: null, claim: null, commit: null };

/** Keeps a standby copy up to date with the state topic. */
export class StateFollower implements Sink {
  caughtUp = false;
  private bookmark: Bookmark;
  position: string | null;
  private readonly unpacker = new Unpacker<unknown>();

  constructor(
    private readonly standby: Standby,
    private readonly logger: Logger,
  ) {
    this.bookmark = standby.bookmark() ?? START;
    this.position = this.bookmark.offset;
    this.startOverIfStale();
  }

  get claim(): Claim | null {
    return this.bookmark.claim;
  }

  /** Null while the topic holds no state. */
  get commit(): Commit | null {
    return this.bookmark.commit;
  }

  push(batch: SourceBatch): Promise<Receipt> {
    if (!("messages" in batch))
      throw new InputError("The state topic has a record that cannot be read. Check the brokers' disks.");
    const { messages, nextOffset = null } = batch;
    if (messages.length > 0 && this.startOverIfStale()) return Promise.resolve({ accepted: 0, rejections: [] });
    // Going back means that the topic was deleted and made again.
    let fits = Number(nextOffset) >= Number(this.position);
    this.standby.atomically(() => {
      fits &&= messages.every((message) => this.apply(message));
      if (fits) {
        this.position = nextOffset;
        const endsWhole = messages.length > 0 && !isPartKey(keyOf(messages[messages.length - 1]));
        this.bookmark = { ...this.bookmark, savedMs: Date.now(), ...(endsWhole && { offset: nextOffset }) };
      } else this.startOver();
      this.standby.saveBookmark(this.bookmark);
    });
    if (!fits) {
      const kept = this.standby.keepSpare();
      this.logger.warn({ kept }, "The state topic is not the one that this replica's copy came from. Reading it anew.");
    }
    return Promise.resolve({ accepted: messages.length, rejections: [] });
  }

  nextOffset(partition: string): string | undefined {
    return isOnlyPartition(partition) ? (this.position ?? undefined) : undefined;
  }

  /** Nothing is committed, so the broker forgets this reader's group with it. */
  durableOffset(): undefined {
    return undefined;
  }

  setBacklog(_partition: string, messages: number): void {
    this.caughtUp ||= messages === 0;
  }

  /** A copy that has heard nothing for so long may have missed deletions. */
  private startOverIfStale(): boolean {
    const isStale = this.bookmark.origin !== null && Date.now() - this.bookmark.savedMs > DELETIONS_KEPT_MS / 2;
    if (isStale) this.startOver();
    return isStale;
  }

  /** The rows stay until the topic proves to have a state, in case they are the last. */
  private startOver(): void {
    [this.bookmark, this.position] = [START, null];
  }

  /** False when the record shows that the copy belongs to another state. */
  private apply(message: Message): boolean {
    const key = keyOf(message);
    const whole = message.value === null ? { value: null, parts: 0 } : this.unpacker.add(message.value as Buffer);
    if (whole === undefined || isPartKey(key)) return true;
    this.standby.noteParts(key, whole.parts);
    if (key === CLAIM_KEY) this.bookmark = { ...this.bookmark, claim: whole.value as Claim };
    else if (key === ORIGIN_KEY) {
      this.standby.clear();
      this.bookmark = { ...this.bookmark, origin: whole.value as string, commit: null };
    }
    // The topic was made anew under a running merger. The next one fills it again from its copy.
    else if (this.bookmark.origin === null) return true;
    else if (key === COMMIT_KEY) return this.takeCommit(whole.value as Commit);
    else this.standby.rows.apply({ key, row: whole.value as Row | null });
    return true;
  }

  private takeCommit(commit: Commit): boolean {
    if (commit.schema > STATE_MIGRATIONS.length)
      throw new InputError(`The group's state has schema version ${commit.schema}. Upgrade this replica's Plumbline.`);
    this.bookmark = { ...this.bookmark, commit };
    return commit.origin === this.bookmark.origin;
  }
}

const keyOf = ({ key }: Message): string => key?.toString() ?? "";
