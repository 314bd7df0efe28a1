/** The most that one record batch may decompress to. A broker limits only the compressed size. */
export const MAX_BATCH_BYTES = 64 * 1024 * 1024;

export class OversizedBatch extends Error {
  override readonly name = "OversizedBatch";
}

export function requireWithin(limit: number, bytes: number): void {
  if (bytes > limit) throw new OversizedBatch();
}
