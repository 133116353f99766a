import { messageOf } from '../../src/errors';
import { MEMBER_LIMIT, parseCombineOptions, parseMembers, parseSumTopic } from '../../src/measurement/combine/options';
import { parseAddresses } from '../../src/options/addresses';
import { fromJson, isRecord } from '../../src/options/fields';
import { showChoices } from '../shared/editor/choices';
import { CATEGORY, COLOR, type Fields, keepLeftOut, labelStyle, prepareForm, validWhen } from '../shared/editor/form';
import { cell, type Row, RowList } from '../shared/editor/row-list';
import './editor/combine.css';

let list: RowList | undefined;

/** The editor cannot know what an environment variable holds. */
function isVariable(value: unknown): boolean {
  return typeof value === 'string' && /^\$\{.*\}$/.test(value.trim());
}

function checkMembers(members: unknown, topic: unknown): void {
  if (isVariable(members)) return;
  if (isVariable(topic)) parseMembers(members);
  else parseCombineOptions({ members, topic });
}

function buildRow(element: JQuery, row: Row): void {
  element
    .addClass('singletact-member')
    .append(
      cell(row, 'topic', (text) => text).attr('placeholder', 'topic'),
      cell(row, 'x').attr('placeholder', 'x'),
      cell(row, 'y').attr('placeholder', 'y'),
      $('<span>').text('mm'),
    );
}

/** The topics of each in node on a tab. */
function sensorsOn(tab: string | undefined): string[][] {
  const nodes = RED.nodes.filterNodes({ type: 'singletact-in', z: tab } as never) as unknown as Record<
    string,
    unknown
  >[];
  return nodes.flatMap(({ address, topic }) => {
    try {
      return [
        parseAddresses('address', address).map((each) =>
          String(topic || 'singletact/{address}').replaceAll('{address}', String(each)),
        ),
      ];
    } catch {
      return [];
    }
  });
}

function prepare(form: JQuery, saved: unknown, tab: string | undefined): RowList {
  const topic = form.find('#node-input-topic');
  const update = (): void => {
    let problem =
      members.source === undefined ? '' : `The members come from ${members.source}. Adding one replaces them.`;
    try {
      if (members.rows.length > 0) checkMembers(members.rows, topic.val());
    } catch (error) {
      problem = messageOf(error);
    }
    form.find('.singletact-problem').text(problem);

    const present = new Set(members.rows.map((row) => row.topic));
    const offers = sensorsOn(tab)
      .map((topics) => [...new Set(topics)].filter((each) => !present.has(each)))
      .filter(({ length }) => length > 0);
    const choices = offers.map((topics) => ({
      label: `add ${topics[0]}${topics.length > 1 ? ` and ${topics.length - 1} more` : ''}`,
      pick: () => members.replace([...members.rows, ...topics.map((each) => ({ topic: each }))]),
    }));
    showChoices(form.find('.singletact-choices'), { choices });
  };
  const members = new RowList(form.find('.singletact-members'), saved, {
    noun: 'member',
    limit: MEMBER_LIMIT,
    build: buildRow,
    onChange: update,
  });
  topic.on('input', update);
  update();
  return members;
}

RED.nodes.registerType<Fields<'topic'> & { members: unknown }>('singletact-combine', {
  category: CATEGORY,
  color: COLOR,
  icon: 'singletact-combine.svg',
  paletteLabel: 'singletact combine',
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: '' },
    members: { value: [], validate: validWhen((members, other) => checkMembers(members, other('topic'))) },
    topic: { value: '', validate: validWhen((topic) => isVariable(topic) || parseSumTopic(topic)) },
  },
  label() {
    const members = fromJson(this.members);
    const count = Array.isArray(members) ? members.filter(isRecord).length : 0;
    return this.name || (count > 0 ? `sum of ${count}` : 'sum');
  },
  labelStyle,
  oneditprepare() {
    list = prepare(prepareForm('singletact-combine', this), this.members, this.z);
  },
  oneditsave() {
    this.members = list?.value;
    keepLeftOut(this);
  },
});
