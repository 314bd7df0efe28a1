/** The start of a stream, and the whole stream again. */
export interface Peeked<Chunk> {
  readonly head: Chunk[];
  readonly all: AsyncIterable<Chunk, void>;
}

/** Reads chunks until `isEnough` says so of the latest, or the stream ends. Standard input cannot be opened twice. */
export async function peek<Chunk>(
  chunks: AsyncIterable<Chunk>,
  isEnough: (latest: Chunk) => boolean,
): Promise<Peeked<Chunk>> {
  const iterator = chunks[Symbol.asyncIterator]();
  const head: Chunk[] = [];
  for (let next = await iterator.next(); !next.done; next = await iterator.next()) {
    head.push(next.value);
    if (isEnough(next.value)) break;
  }
  async function* all(): AsyncGenerator<Chunk, void> {
    yield* head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { head, all: all() };
}

/** The first `length` bytes, or all of a shorter stream. */
export async function peekBytes(
  chunks: AsyncIterable<Buffer>,
  length: number,
): Promise<{ start: Buffer; all: AsyncIterable<Buffer, void> }> {
  let seen = 0;
  const { head, all } = await peek(chunks, (chunk) => (seen += chunk.length) >= length);
  return { start: Buffer.concat(head, Math.min(seen, length)), all };
}
