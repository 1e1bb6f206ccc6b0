import type { HistoryEntry } from '../definition.js';
import type { Profile } from '../profile.js';
import { allValues, type Group, type Value } from '../record.js';
import { cleanText } from '../values/characters.js';

/** Something that the archive did to a record. */
export interface ProcessEvent {
  readonly action: 'accept' | 'correct' | 'revise' | 'appraise' | 'declassify' | 'withdraw';
  readonly by: string;
  readonly byKind: 'organisation' | 'person';
  readonly time: string;
  readonly reason?: string | undefined;
}

/** A record's groups, with the archive's process entry for an event. A profile without process elements adds none. */
export function withProcessEntry(profile: Profile, groups: readonly Group[], event: ProcessEvent): Group[] {
  const { history } = profile.plan.definition;
  const result = [...groups];
  if (!history) return result;
  const words = new Map([
    ['action', history.actions[event.action]],
    ['by', event.by],
    ['kind', event.byKind === 'person' ? '个人' : '单位'],
    ['time', event.time],
    ['reason', event.reason ?? ''],
  ]);

  if (history.agent) {
    // DA/T 54, M86: an agent is described once, however often it acts.
    const template = history.agent;
    const described = fill(profile, template, words);
    const known = groups.find(
      (group) =>
        group.name === template.group &&
        isArchives(group) &&
        described.every(({ element, value }) => valueIn(group, element) === value),
    );
    const identifier = known
      ? valueIn(known, template.identifier?.element)
      : nextIdentifier(template, groups);
    words.set('agent', identifier ?? '');
    if (!known) result.push({ name: template.group, values: fill(profile, template, words, identifier) });
  }
  const identifier = nextIdentifier(history.activity, groups);
  words.set('activity', identifier ?? '');
  result.push({ name: history.activity.group, values: fill(profile, history.activity, words, identifier) });
  return result;
}

/** Whether the archive, and not the agency, wrote a group. */
export function isArchives(group: Group): boolean {
  return group.file === undefined && group.values.every(({ origin }) => origin === 'assigned');
}

function valueIn(group: Group, id: string | undefined): string | undefined {
  return group.values.find(({ element }) => element === id)?.value;
}

function nextIdentifier({ identifier }: HistoryEntry, groups: readonly Group[]): string | undefined {
  if (!identifier) return undefined;
  const taken = new Set(allValues({ values: [], groups }).map(({ value }) => value));
  let number = 1;
  while (taken.has(`${identifier.prefix}${number}`)) number++;
  return `${identifier.prefix}${number}`;
}

function fill(
  profile: Profile,
  entry: HistoryEntry,
  words: ReadonlyMap<string, string>,
  identifier?: string,
): Value[] {
  return profile.elements.flatMap(({ id, name }) => {
    const filled = entry.values[id]?.replace(/\{(\w+)\}/gu, (_, word: string) => words.get(word) ?? '');
    const { value } = cleanText((id === entry.identifier?.element ? identifier : filled) ?? '');
    return value === '' ? [] : [{ element: id, name, value, origin: 'assigned' as const }];
  });
}
