import { gunzipSync } from "node:zlib";
import { OversizedBatch } from "./limit.js";

export function gunzip(input: Buffer, limit: number): Buffer {
  try {
    return gunzipSync(input, { maxOutputLength: limit });
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE" ? new OversizedBatch() : error;
  }
}
