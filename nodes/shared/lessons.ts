/** The curves that are being taught. They are too heavy for each health message, so a screen asks for them. */
import type { Node } from 'node-red';
import type { Review } from '../../src/judging/checks/envelope/envelope';

export type LessonView = { topic: string; address?: number } & Pick<Review, 'curves' | 'band'>;

const readers = new Map<string, () => LessonView[]>();

export function offerLessons(node: Node, read: () => LessonView[]): void {
  readers.set(node.id, read);
  node.on('close', () => readers.get(node.id) === read && readers.delete(node.id));
}

/** For each sensor of the monitor with this id: its latest lesson, which stays until the recipe changes. */
export function lessonsOf(monitorId: string): LessonView[] {
  return readers.get(monitorId)?.() ?? [];
}
