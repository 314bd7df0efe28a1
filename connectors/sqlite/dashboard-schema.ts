/** A digest's large `figures` come last, so that SQLite reads the other columns without them. */
export const DASHBOARD_SCHEMA = `
  CREATE TABLE window_digests (
    model TEXT NOT NULL, sequence INTEGER NOT NULL, start_ms INTEGER, end_ms INTEGER, reference TEXT NOT NULL,
    head BLOB NOT NULL, fairness BLOB NOT NULL, figures BLOB NOT NULL,
    PRIMARY KEY (model, sequence)
  ) STRICT;
  CREATE INDEX window_digest_spans ON window_digests (model, sequence, start_ms, end_ms, reference);
  CREATE TABLE window_references (
    model TEXT NOT NULL, id TEXT NOT NULL, columns BLOB NOT NULL, report TEXT, PRIMARY KEY (model, id)
  ) STRICT;
  CREATE INDEX alerts_by_model ON alerts (alert ->> '$.model');
  CREATE INDEX changes_by_alert ON alert_changes (notification ->> '$.alert.id');
`;
