// Never edit a released migration: add another, and a fixture of the version it leaves behind.
import { DASHBOARD_SCHEMA } from "./dashboard-schema.js";

export const STATE_MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE progress (only INTEGER PRIMARY KEY CHECK (only = 1), state BLOB NOT NULL) STRICT;
  CREATE TABLE models (name TEXT PRIMARY KEY, state BLOB NOT NULL) STRICT;
  CREATE TABLE profiles (model TEXT PRIMARY KEY, profile BLOB NOT NULL, rows BLOB NOT NULL) STRICT;

  CREATE TABLE windows (
    model TEXT NOT NULL, sequence INTEGER NOT NULL, serial INTEGER, version TEXT NOT NULL, start_ms INTEGER,
    end_ms INTEGER, report TEXT NOT NULL, outcomes BLOB,
    PRIMARY KEY (model, sequence), UNIQUE (model, serial)
  ) STRICT;
  CREATE INDEX single_windows ON windows (model, sequence, version) WHERE serial IS NOT NULL;
  CREATE INDEX rolled_up_windows ON windows (model, sequence) WHERE serial IS NULL;
  CREATE TABLE roll_ups (
    model TEXT NOT NULL, sequence INTEGER NOT NULL, version TEXT NOT NULL, first INTEGER NOT NULL,
    report TEXT NOT NULL, profile BLOB NOT NULL,
    PRIMARY KEY (model, sequence)
  ) STRICT;
  CREATE TABLE summaries (
    model TEXT NOT NULL, sequence INTEGER NOT NULL, start_ms INTEGER, end_ms INTEGER, state BLOB NOT NULL,
    PRIMARY KEY (model, sequence)
  ) STRICT;

  CREATE TABLE alerts (
    place INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, state TEXT NOT NULL, alert TEXT NOT NULL
  ) STRICT;
  CREATE TABLE alert_changes (place INTEGER PRIMARY KEY, notification TEXT NOT NULL) STRICT;
  CREATE TABLE firing_alerts (
    alert_id TEXT PRIMARY KEY, place INTEGER NOT NULL, notification_id TEXT NOT NULL, notification TEXT NOT NULL
  ) STRICT;

  CREATE TABLE destinations (
    name TEXT PRIMARY KEY, cursor INTEGER NOT NULL, sent INTEGER NOT NULL DEFAULT 0, failed INTEGER NOT NULL DEFAULT 0,
    refused INTEGER NOT NULL DEFAULT 0, lost INTEGER NOT NULL DEFAULT 0
  ) STRICT;
  CREATE TABLE told (
    destination TEXT NOT NULL, alert_id TEXT NOT NULL, notification_id TEXT NOT NULL, confirmed INTEGER NOT NULL,
    resolved_ms INTEGER, notification TEXT NOT NULL,
    PRIMARY KEY (destination, alert_id)
  ) STRICT;
  CREATE TABLE deliveries (
    place INTEGER PRIMARY KEY AUTOINCREMENT, destination TEXT NOT NULL, alert_id TEXT, record TEXT NOT NULL
  ) STRICT;
  CREATE TABLE silences (id TEXT PRIMARY KEY, silence TEXT NOT NULL) STRICT;

  CREATE TABLE audits (
    id INTEGER PRIMARY KEY AUTOINCREMENT, model TEXT NOT NULL, version TEXT NOT NULL, uri TEXT NOT NULL,
    trigger TEXT NOT NULL, forced INTEGER NOT NULL, requested_ms INTEGER NOT NULL, finished_ms INTEGER,
    digest TEXT, baseline_version TEXT, same_as INTEGER, report TEXT
  ) STRICT;
  CREATE INDEX queued_audits ON audits (id) WHERE finished_ms IS NULL;
  CREATE TABLE version_files (
    place INTEGER PRIMARY KEY AUTOINCREMENT, model TEXT NOT NULL, version TEXT NOT NULL, uri TEXT NOT NULL,
    source TEXT, digest TEXT, audit_id INTEGER, accepted INTEGER NOT NULL,
    UNIQUE (model, version)
  ) STRICT;
  CREATE TABLE sightings (
    place INTEGER PRIMARY KEY AUTOINCREMENT, model TEXT NOT NULL, version TEXT NOT NULL, uri TEXT NOT NULL,
    stamp TEXT NOT NULL,
    UNIQUE (model, version, uri)
  ) STRICT;
  CREATE TABLE watched_folders (path TEXT PRIMARY KEY, since_ms INTEGER NOT NULL) STRICT;
  CREATE TABLE owed_tags (uri TEXT PRIMARY KEY, audit_id INTEGER NOT NULL, verdict TEXT NOT NULL, summary TEXT NOT NULL) STRICT;
  CREATE TABLE traffic (model TEXT PRIMARY KEY, state BLOB NOT NULL) STRICT;
  CREATE TABLE ledgers (
    place INTEGER PRIMARY KEY AUTOINCREMENT, model TEXT NOT NULL, version TEXT NOT NULL, basis TEXT NOT NULL,
    events INTEGER NOT NULL, ledger BLOB NOT NULL,
    UNIQUE (model, version)
  ) STRICT;

  CREATE TABLE dead_letters (
    place INTEGER PRIMARY KEY AUTOINCREMENT, at_ms INTEGER NOT NULL, partition TEXT NOT NULL, position REAL,
    reason TEXT NOT NULL, detail TEXT NOT NULL, payload TEXT NOT NULL
  ) STRICT;
  CREATE TABLE dead_letter_cursor (only INTEGER PRIMARY KEY CHECK (only = 1), place INTEGER NOT NULL) STRICT;

  CREATE TABLE waiting_halves (
    key TEXT PRIMARY KEY, side TEXT NOT NULL, partition TEXT NOT NULL, at_ms INTEGER NOT NULL, time_ms REAL,
    half BLOB NOT NULL
  ) STRICT;
  CREATE TABLE paired_keys (key TEXT PRIMARY KEY, at_ms INTEGER NOT NULL) STRICT;

  CREATE TABLE recent_events (events INTEGER PRIMARY KEY, block BLOB NOT NULL) STRICT;

  CREATE TABLE prediction_blocks (
    block INTEGER PRIMARY KEY AUTOINCREMENT, model TEXT NOT NULL, serial INTEGER NOT NULL, at_ms INTEGER NOT NULL,
    count INTEGER NOT NULL, rows BLOB NOT NULL
  ) STRICT;
  CREATE INDEX prediction_blocks_by_model ON prediction_blocks (model);
  CREATE TABLE labelled_models (model TEXT PRIMARY KEY) STRICT;
  CREATE TABLE prediction_ids (
    model TEXT NOT NULL, id TEXT NOT NULL, block INTEGER NOT NULL, row INTEGER NOT NULL, PRIMARY KEY (model, id)
  ) STRICT, WITHOUT ROWID;
  CREATE TABLE joined_labels (labels INTEGER PRIMARY KEY, model TEXT NOT NULL, block BLOB NOT NULL) STRICT;
  CREATE TABLE waiting_labels (
    place INTEGER PRIMARY KEY AUTOINCREMENT, model TEXT NOT NULL, id TEXT NOT NULL, label ANY, at_ms INTEGER NOT NULL,
    UNIQUE (model, id)
  ) STRICT;
  ${DASHBOARD_SCHEMA}`,
];

export const INBOX_MIGRATIONS: readonly string[] = [
  `CREATE TABLE inbox (offset INTEGER PRIMARY KEY, received_ms INTEGER NOT NULL, message BLOB NOT NULL, headers TEXT) STRICT;`,
];
