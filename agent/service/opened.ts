/** An agent that listens, and whose parts have yet to be run. */
export interface Opened {
  readonly url: string;
  run(signal: AbortSignal): Promise<void>;
}

export const NOT_CONSUMING = "Kafka is not being consumed; the log says why.";
