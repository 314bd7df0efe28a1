import { Encoder } from "cbor-x";
import { InputError } from "../../src/errors.js";
import { StorageFault } from "./storage-fault.js";

/** Of every stored CBOR value. A change to any stored shape raises it and adds a migration. */
const FORMAT = 1;

// Plain CBOR, with typed arrays as RFC 8746 has them, so any CBOR library can read the state.
const cbor = new Encoder({ useRecords: false, mapsAsObjects: true, tagUint8Array: true, variableMapSize: true });

/** The buffer is reused by the next call, so it must go straight into SQLite. */
export function encode(value: unknown): Buffer {
  return cbor.encode([FORMAT, value]);
}

export function decode<Value>(bytes: Buffer): Value {
  const [format, value] = readWhole(bytes) as [number, Value];
  if (format !== FORMAT) {
    throw new InputError(
      `The state holds a value in format ${format}, from a later Plumbline. Upgrade, or use another --state folder.`,
    );
  }
  return value;
}

/** SQLite checks its own structure, but not the bytes of a value. */
function readWhole(bytes: Buffer): unknown[] {
  try {
    const stored: unknown = cbor.decode(bytes);
    if (Array.isArray(stored) && Number.isInteger(stored[0])) return stored;
  } catch {
    // The library's message may quote the bytes.
  }
  throw new StorageFault("damaged", undefined, "a stored value cannot be read");
}
