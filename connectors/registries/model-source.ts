import { InputError } from "../../src/errors.js";

/** One model's files, wherever they are. */
export interface ModelSource {
  /** Its real path, or its address without secrets. Two sources with one name are the same file. */
  readonly name: string;
  readModel(): AsyncIterable<Uint8Array>;
  /** `location` is relative to the model's folder and has no `..` in it. */
  readWeights(location: string): AsyncIterable<Uint8Array>;
}

/** The file is not there. */
export class Absent extends InputError {}

/** The files are not a whole model, which they may yet become. */
export class Incomplete extends InputError {}

/** A fault of the network or a server, which may pass. */
export class Unreachable extends Error {}

/** The registry itself does not answer, which says nothing about any model. */
export class RegistryDown extends Unreachable {}

/** The file has changed too lately to be trusted. */
export class StillWritten extends Unreachable {}
