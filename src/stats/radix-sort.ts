// The fast path for sorting a block of numbers. The engine's own sort compares, and was the largest cost of an event.

/** Below this the counting tables cost more than they save. Above the other, the working memory would not be small. */
const LEAST_LENGTH = 256;
const MOST_LENGTH = 16_384;
const DIGIT_BITS = 11;
const DIGITS = 1 << DIGIT_BITS;
const PASSES = 3;
const LONGEST_INSERTION = 24;

const keys = new Int32Array(MOST_LENGTH);
const rounded = new Float32Array(keys.buffer);
const orders = [new Uint16Array(MOST_LENGTH), new Uint16Array(MOST_LENGTH)];
const places = new Int32Array(PASSES * DIGITS);
const unsorted = new Float64Array(MOST_LENGTH);

/** Gives what `values.sort()` gives, in place, for values without NaN. */
export function sortAscending(values: Float64Array): Float64Array {
  const { length } = values;
  if (length < LEAST_LENGTH || length > MOST_LENGTH) return values.sort();
  unsorted.set(values);
  rounded.set(values);
  const order = orderByKey(length);
  for (let i = 0; i < length; i++) values[i] = unsorted[order[i]];

  // Rounding to float32 keeps the order but joins close values, so each run of one key is put right.
  for (let start = 0, end = 1; start < length; start = end++) {
    const key = keys[order[start]];
    let isSorted = true;
    for (; end < length && keys[order[end]] === key; end++) if (values[end] < values[end - 1]) isSorted = false;
    if (!isSorted) sortRun(values, start, end);
  }
  return values;
}

/** A least-significant-digit radix sort of the float32 bit patterns, made to ascend as unsigned integers. */
function orderByKey(length: number): Uint16Array {
  let [from, to] = orders;
  places.fill(0);
  for (let i = 0; i < length; i++) {
    const key = (keys[i] ^= (keys[i] >> 31) | (1 << 31));
    places[key & (DIGITS - 1)]++;
    places[DIGITS + ((key >>> DIGIT_BITS) & (DIGITS - 1))]++;
    places[2 * DIGITS + (key >>> (2 * DIGIT_BITS))]++;
    from[i] = i;
  }
  for (let pass = 0; pass < PASSES; pass++) {
    const [table, shift] = [pass * DIGITS, pass * DIGIT_BITS];
    if (places[table + ((keys[0] >>> shift) & (DIGITS - 1))] === length) continue;
    for (let digit = table, before = 0; digit < table + DIGITS; digit++) {
      const count = places[digit];
      places[digit] = before;
      before += count;
    }
    for (let i = 0; i < length; i++) to[places[table + ((keys[from[i]] >>> shift) & (DIGITS - 1))]++] = from[i];
    [from, to] = [to, from];
  }
  return from;
}

function sortRun(values: Float64Array, start: number, end: number): void {
  if (end - start > LONGEST_INSERTION) return void values.subarray(start, end).sort();
  for (let next = start + 1; next < end; next++) {
    const value = values[next];
    let at = next;
    for (; at > start && values[at - 1] > value; at--) values[at] = values[at - 1];
    values[at] = value;
  }
}
