import { Events } from "../decode.js";
import { Refusal } from "../parse-json.js";
import type { Scalar } from "../validate.js";
import { chooseOutputs } from "./choose-outputs.js";
import type { Body, CallLayout, Half } from "./half.js";
import { nameColumns } from "./name-columns.js";

export interface Call {
  readonly request: Body;
  readonly response: Body;
  readonly id: string | null;
  readonly model: string;
  readonly version: string;
  readonly timeMs: number;
}

/** The request dates the call, since that is when the features were as they were. */
export function callOf(one: Half, other: Half): Call {
  const [request, response] = one.side === "request" ? [one, other] : [other, one];
  const timeMs = Number.isNaN(request.timeMs) ? response.timeMs : request.timeMs;
  return { request, response, id: request.id, model: request.model, version: response.version, timeMs };
}

/** The id of one row among several that share an id. */
export function rowId(id: string, row: number, rows: number): string {
  return rows === 1 ? id : `${id}#${row}`;
}

/** One plain event for each row: row i of the response answers row i of the request. */
export function eventsOfCall(call: Call, layout: CallLayout): Events | Refusal {
  const { request, response, id, model, version } = call;
  const rows = request.rows.find((count) => response.rows.includes(count));
  if (rows === undefined) {
    return new Refusal(
      "invalid",
      `The request has ${request.rows[0]} rows and its response ${response.rows[0]}. Each row needs one answer.`,
    );
  }
  const names = nameColumns(request.blocks, rows, layout);
  if (names instanceof Refusal) return names;
  const outputs = chooseOutputs(response.blocks, rows, layout.outputs);
  if (outputs instanceof Refusal) return outputs;
  const events = Array.from({ length: rows }, (_, row) => {
    const features = Object.create(null) as Record<string, Scalar>;
    let column = 0;
    for (const { values } of request.blocks) {
      const width = values.length / rows;
      for (let at = row * width; at < (row + 1) * width; at++) features[names[column++]] = values[at];
    }
    const [score, prediction] = [outputs.score?.(row), outputs.prediction?.(row)];
    return { id: id === null ? null : rowId(id, row, rows), model, version, features, score, prediction };
  });
  return new Events(events, call.timeMs);
}
