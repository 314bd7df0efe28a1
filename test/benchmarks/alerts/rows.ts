// Scored, labelled rows in the plain form that both Plumbline and the peers are fed from.

export interface Feature {
  name: string;
  /** Null for a number. Otherwise `values` are indices into it, and -1 is a missing value. */
  levels: string[] | null;
  values: Float64Array;
}

export interface Rows {
  features: Feature[];
  scores: Float64Array;
  labels: Float64Array | null;
  attributes: Feature[];
}

/** A reference and the windows, all of one size, that are compared with it. */
export interface Stream {
  dataSet: string;
  /** Says how it was made, and is the seed of its draws. */
  name: string;
  reference: Rows;
  windows: Rows[];
}

export const predictionOf = (score: number) => Number(score >= 0.5);

export function takeRows(rows: Rows, indices: Uint32Array): Rows {
  const take = (values: Float64Array) => {
    const taken = new Float64Array(indices.length);
    for (let row = 0; row < indices.length; row++) taken[row] = values[indices[row]];
    return taken;
  };
  const takeFeature = (feature: Feature) => ({ ...feature, values: take(feature.values) });
  return {
    features: rows.features.map(takeFeature),
    scores: take(rows.scores),
    labels: rows.labels && take(rows.labels),
    attributes: rows.attributes.map(takeFeature),
  };
}

export const firstWindows = (stream: Stream, count: number): Stream => ({
  ...stream,
  windows: stream.windows.slice(0, count),
});
