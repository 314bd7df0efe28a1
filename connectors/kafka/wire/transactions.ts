import type { AbortedTransaction } from "./fetch-response.js";
import type { RecordBatch } from "./record-batch.js";

/** A test for batches that hold committed data. It must be shown every batch of the fetch, in order. */
export function committedFilter(aborted: readonly AbortedTransaction[]): (batch: RecordBatch) => boolean {
  const ahead = aborted.toSorted((a, b) => a.firstOffset - b.firstOffset);
  const aborting = new Set<bigint>();
  let next = 0;
  return (batch) => {
    for (; next < ahead.length && ahead[next].firstOffset < batch.nextOffset; next++) {
      aborting.add(ahead[next].producerId);
    }
    const owner = batch.transactionOwner;
    if (owner === undefined) return !batch.isControl;
    if (batch.isControl) aborting.delete(owner);
    return !batch.isControl && !aborting.has(owner);
  };
}
