/** src/station/README.md describes the tables. A change needs a new step. */

/** "STac", which marks the file as ours. */
export const APPLICATION_ID = 0x53546163;
/** Ids in a block. A query reads one block at a time, and lets writes in between. */
export const BLOCK = 2048;
/** A result changes a few bytes in each of a dozen pages, and each page is written whole. So they are small. */
export const PAGE_SIZE = 1024;

/** Step `n` takes a file from format `n` to the next. Each is one transaction, and reads no result. */
export const STEPS = [
  `
CREATE TABLE results (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  start REAL NOT NULL,
  topic TEXT NOT NULL,
  address INTEGER,
  sensor TEXT NOT NULL,
  total INTEGER NOT NULL,
  verdict TEXT NOT NULL,
  reason TEXT,
  peak REAL,
  unit TEXT,
  low REAL,
  high REAL,
  part TEXT,
  recipe TEXT,
  result TEXT NOT NULL
);
CREATE INDEX results_start ON results (start);
CREATE INDEX results_part ON results (part) WHERE part IS NOT NULL;
CREATE INDEX results_recipe ON results (recipe) WHERE recipe IS NOT NULL;
CREATE INDEX results_verdict ON results (verdict);
CREATE INDEX results_topic ON results (topic);

CREATE TABLE curves (id INTEGER PRIMARY KEY, points TEXT, envelope TEXT);

CREATE TABLE blocks (block INTEGER PRIMARY KEY, earliest REAL NOT NULL, latest REAL NOT NULL);
CREATE TRIGGER results_block AFTER INSERT ON results BEGIN
  INSERT INTO blocks VALUES (new.id / ${BLOCK}, new.start, new.start)
  ON CONFLICT (block) DO UPDATE SET earliest = min(earliest, new.start), latest = max(latest, new.start);
END;

CREATE TABLE sensors (name TEXT PRIMARY KEY, topic TEXT NOT NULL, address INTEGER, total INTEGER NOT NULL DEFAULT 0);
CREATE INDEX sensors_topic ON sensors (topic);
CREATE TABLE counts (ok INTEGER NOT NULL, nok INTEGER NOT NULL, unknown INTEGER NOT NULL);
INSERT INTO counts VALUES (0, 0, 0);
CREATE TABLE outboxes (publisher TEXT PRIMARY KEY, acknowledged INTEGER NOT NULL, dropped INTEGER NOT NULL DEFAULT 0);

PRAGMA application_id = ${APPLICATION_ID};
`,
  `
ALTER TABLE results ADD COLUMN setup INTEGER;
ALTER TABLE results ADD COLUMN attempt INTEGER;
ALTER TABLE results ADD COLUMN previous TEXT;
ALTER TABLE results ADD COLUMN envelope_id TEXT;

CREATE TABLE events (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  time REAL NOT NULL,
  what TEXT NOT NULL,
  old TEXT NOT NULL,
  new TEXT NOT NULL,
  who TEXT,
  topic TEXT,
  node TEXT,
  last_result INTEGER NOT NULL,
  subject TEXT NOT NULL,
  key TEXT NOT NULL UNIQUE
);
CREATE INDEX events_subject ON events (subject);

CREATE TABLE digests (block INTEGER PRIMARY KEY, digest TEXT NOT NULL);
CREATE TRIGGER results_deleted AFTER DELETE ON results BEGIN
  DELETE FROM digests WHERE block = old.id / ${BLOCK};
END;
CREATE TRIGGER results_updated AFTER UPDATE ON results BEGIN
  DELETE FROM digests WHERE block = old.id / ${BLOCK};
END;

CREATE TABLE station (lineage TEXT NOT NULL, floor INTEGER NOT NULL, is_backup INTEGER NOT NULL, clock TEXT);
INSERT INTO station VALUES (lower(hex(randomblob(8))), 0, 0, NULL);
`,
];

export const VERSION = STEPS.length;
