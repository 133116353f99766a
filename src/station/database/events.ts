import { isRecord } from '../../options/fields';
import type { EventEntry, StoredEvent } from '../events';
import type { EventPage } from '../filter';
import { LAST_TIME } from '../entry';
import type { Connection } from './connection';
import { lastIdIn } from './numbering';

/** A later event with the same subject takes an earlier one's place. Each recipe has an envelope of its own. */
function subjectOf({ node, what, topic, from = 'null', to }: EventEntry): string {
  const envelope: unknown = what === 'envelope' ? (JSON.parse(to) ?? JSON.parse(from)) : undefined;
  return JSON.stringify([node, what, topic, isRecord(envelope) ? envelope.recipe : undefined]);
}

/** False if it is there already, or changes nothing. */
export function insertEvent(db: Connection, event: EventEntry): boolean {
  const { key, time, what, to, by, topic, node } = event;
  if (db.value('SELECT 1 FROM events WHERE key = ?', key)) return false;
  const subject = subjectOf(event);
  const from =
    event.from ?? db.value<string>('SELECT new FROM events WHERE subject = ? ORDER BY id DESC LIMIT 1', subject);
  if (event.from === undefined && from === to) return false;
  db.run(
    'INSERT INTO events (time, what, old, new, who, topic, node, last_result, subject, key) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)',
    ...[time, what, from ?? 'null', to, by, topic, node, lastIdIn(db), subject, key],
  );
  return true;
}

export function findEvents(db: Connection, page: EventPage): StoredEvent[] {
  const { from = -LAST_TIME, to = LAST_TIME, before = Number.MAX_SAFE_INTEGER, limit } = page;
  return db
    .rows<StoredEvent & { from: string; to: string }>(
      `SELECT id, time, what, old AS "from", new AS "to", who AS "by", topic, node FROM events
       WHERE id < ? AND time BETWEEN ? AND ? ORDER BY id DESC LIMIT ?`,
      ...[before, from, to, limit],
    )
    .map((row) => ({ ...row, from: JSON.parse(row.from), to: JSON.parse(row.to) }));
}

/** The oldest few that apply to no result that is kept: each was followed by another before the first of those. */
export function spentEvents(db: Connection, limit: number): { id: number; time: number }[] {
  const first = db.value<number>('SELECT min(id) FROM results') ?? Number.MAX_SAFE_INTEGER;
  const end =
    db.value<number>('SELECT id FROM events WHERE last_result >= ? ORDER BY id LIMIT 1', first) ??
    Number.MAX_SAFE_INTEGER;
  return db.rows(
    `SELECT id, time FROM events WHERE id < ? AND EXISTS
       (SELECT 1 FROM events later WHERE later.subject = events.subject AND later.id > events.id AND later.id < ?)
     ORDER BY id LIMIT ?`,
    ...[end, end, limit],
  );
}
