import { fromJson, isBlank, property } from '../../options/fields';

export const MEMBER_LIMIT = 256;
export const DEFAULT_TOPIC = 'singletact/sum';
const PLACE_RULE = { min: -1e6, max: 1e6 };
const TOPIC_LENGTH_LIMIT = 1024;

export interface MemberOptions {
  topic: string;
  /** In mm, like `y`. */
  x?: number;
  y?: number;
}

export interface CombineOptions {
  members: MemberOptions[];
  topic: string;
}

function parseTopic(field: string, given: unknown): string {
  const topic = property.optionalText(field, given);
  if (topic === undefined || topic.length > TOPIC_LENGTH_LIMIT)
    throw property.refuse(field, given, `text of 1 to ${TOPIC_LENGTH_LIMIT} characters, such as singletact/8`);
  return topic;
}

function parseMember(given: unknown, i: number): MemberOptions {
  const name = `member ${i + 1}`;
  const { topic, x, y } = property.record(`The entry for ${name}`, given, ['topic', 'x', 'y']);
  return {
    topic: parseTopic(`The topic of ${name}`, topic),
    x: property.optionalNumber(`The x of ${name}`, x, PLACE_RULE),
    y: property.optionalNumber(`The y of ${name}`, y, PLACE_RULE),
  };
}

export function parseMembers(given: unknown): MemberOptions[] {
  const rows = isBlank(given) ? [] : fromJson(given);
  if (!Array.isArray(rows)) throw property.refuse('members', given, 'a list of {topic, x, y}');
  if (rows.length === 0) throw property.error('There are no members. Add the topic of each sensor to sum.');
  if (rows.length > MEMBER_LIMIT)
    throw property.error(
      `There are ${rows.length} members, and ${MEMBER_LIMIT} is the most. Sum them in groups, and then the groups.`,
    );

  const members = Array.from(rows, parseMember);
  const repeated = members.find(({ topic }, i) => members.findIndex((other) => other.topic === topic) < i);
  if (repeated) throw property.error(`${repeated.topic} is a member twice, and would count twice. Keep one.`);
  for (const axis of ['x', 'y'] as const) {
    const unplaced = members.find((member) => member[axis] === undefined);
    if (unplaced && members.some((member) => member[axis] !== undefined))
      throw property.error(`${unplaced.topic} has no ${axis}. Give it to every member, or to none.`);
  }
  return members;
}

export function parseSumTopic(given: unknown): string {
  return isBlank(given) ? DEFAULT_TOPIC : parseTopic('topic', given);
}

export function parseCombineOptions(given: Record<string, unknown>): CombineOptions {
  const members = parseMembers(given.members);
  const topic = parseSumTopic(given.topic);
  if (members.some((member) => member.topic === topic))
    throw property.error(`The sum's topic, ${topic}, is also a member's. Give the sum one of its own.`);
  return { members, topic };
}
