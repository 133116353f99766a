import type { Due, Setup } from '../requests';
import type { Connection } from './connection';
import { RESULT_COLUMNS, resultOf, type ResultRow } from './queries';

/** Each mqtt node's place in the results: all after the last one that its broker acknowledged are due. */
export class Outboxes {
  /** The ids last handed to each. An acknowledgement of any other is meant for a file that this one replaced. */
  private readonly handedOut = new Map<string, number[]>();
  /** Ahead of the file while that cannot be written, so that a full disk does not make results repeat. */
  private readonly acknowledged = new Map<string, number>();

  constructor(private readonly db: Connection) {}

  /** A new node takes over from one that was deleted, as when a flow is imported again. Otherwise it starts from now. */
  enrol({ publishers, deployed }: Setup): void {
    const { db } = this;
    for (const publisher of publishers) {
      const known = db
        .rows<{ publisher: string }>('SELECT publisher FROM outboxes ORDER BY acknowledged DESC')
        .map((row) => row.publisher);
      if (known.includes(publisher)) continue;
      const deleted = known.find((id) => !deployed.includes(id) && !publishers.includes(id));
      db.transaction(() => {
        if (deleted) db.run('UPDATE outboxes SET publisher = ? WHERE publisher = ?', publisher, deleted);
        else
          db.run(
            'INSERT INTO outboxes (publisher, acknowledged) SELECT ?, coalesce(max(id), 0) FROM results',
            publisher,
          );
      });
    }
  }

  /** The last id that this node need not send. */
  placeOf(publisher: string): number {
    const saved =
      this.db.value<number>('SELECT acknowledged FROM outboxes WHERE publisher = ?', publisher) ??
      Number.MAX_SAFE_INTEGER;
    return Math.max(saved, this.acknowledged.get(publisher) ?? 0);
  }

  due(publisher: string, limit: number): Due {
    const { db } = this;
    const rows = db.rows<ResultRow & { sensor: string; address: number | null }>(
      `SELECT ${RESULT_COLUMNS}, address, sensor FROM results WHERE id > ? ORDER BY id LIMIT ?`,
      this.placeOf(publisher),
      limit,
    );
    const results = rows.map((row) => ({
      sensor: { name: row.sensor, topic: row.topic, address: row.address ?? undefined },
      result: resultOf(row),
    }));
    if (rows.length > 0)
      this.handedOut.set(
        publisher,
        rows.map(({ id }) => id),
      );
    const dropped = db.value<number>('SELECT dropped FROM outboxes WHERE publisher = ?', publisher) ?? 0;
    if (dropped > 0) db.transaction(() => db.run('UPDATE outboxes SET dropped = 0 WHERE publisher = ?', publisher));
    return { results, dropped };
  }

  acknowledge(publisher: string, id: number): void {
    if (!this.handedOut.get(publisher)?.includes(id)) return;
    this.acknowledged.set(publisher, id);
    this.db.transaction(() => this.db.run('UPDATE outboxes SET acknowledged = ? WHERE publisher = ?', id, publisher));
  }
}
