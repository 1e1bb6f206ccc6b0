import { text, type Text } from '../common/text.js';
import type { Condition, Definition, ElementDefinition } from './definition.js';
import { headingKey } from './fold.js';

export type Path = readonly PropertyKey[];

export interface Fault {
  readonly path: Path;
  readonly text: Text;
}

interface Checker {
  fault(path: Path, zh: string, en: string): void;
  elements(path: Path, ids: readonly (string | undefined)[] | undefined): void;
  groups(path: Path, names: readonly (string | undefined)[] | undefined): void;
  condition(path: Path, condition: Condition | undefined): void;
}

const PLACEHOLDERS = new Set(['action', 'by', 'kind', 'time', 'reason', 'agent', 'activity']);

/** What the schema cannot see: names that clash, and references to things that the profile does not have. */
export function definitionFaults(definition: Definition): Fault[] {
  const faults: Fault[] = [];
  const ids = new Set(definition.elements.map(({ id }) => id));
  const groups = new Set(definition.groups?.map(({ name }) => name));
  const check: Checker = {
    fault: (path, zh, en) => void faults.push({ path, text: text(zh, en) }),
    elements(path, wanted = []) {
      for (const id of wanted) {
        if (id !== undefined && !ids.has(id))
          check.fault(path, `没有元素 ${id}`, `there is no element ${id}`);
      }
    },
    groups(path, wanted = []) {
      for (const name of wanted) {
        if (name !== undefined && !groups.has(name)) {
          check.fault(path, `groups 中没有 ${name}`, `${name} is not among the groups`);
        }
      }
    },
    condition(path, { used, element, is, matches } = {}) {
      check.elements(path, [element, groups.has(used ?? '') ? undefined : used]);
      if ((element === undefined) !== (is === undefined && matches === undefined)) {
        check.fault(path, 'element 须与 is 或 matches 同用', 'element goes with is or matches');
      }
    },
  };
  checkNames(definition.elements, check);
  for (const [index, element] of definition.elements.entries()) {
    checkElement(element, definition.elements.slice(0, index), ['elements', index], check);
  }
  checkRules(definition, check);
  checkHistory(definition, check);
  return faults;
}

function checkNames(elements: readonly ElementDefinition[], check: Checker): void {
  const owners = new Map<string, ElementDefinition>();
  for (const [index, element] of elements.entries()) {
    for (const heading of [
      element.id,
      element.name,
      element.field ?? element.id,
      ...(element.aliases ?? []),
    ]) {
      const owner = owners.get(headingKey(heading)) ?? element;
      owners.set(headingKey(heading), owner);
      if (owner === element) continue;
      check.fault(
        ['elements', index],
        `${heading} 已被 ${owner.id} 使用`,
        `${owner.id} already uses ${heading}`,
      );
      break;
    }
  }
  const codes = elements.filter(({ roles }) => roles?.includes('code'));
  if (codes.length !== 1 || codes[0]?.group !== undefined || codes[0]?.type === 'container') {
    check.fault(
      ['elements'],
      '须有且只有一个元素是档号（roles: [code]），且不在重复组内',
      'exactly one element, outside any group, must be the archival code (roles: [code])',
    );
  }
}

function checkElement(
  element: ElementDefinition,
  earlier: readonly ElementDefinition[],
  path: Path,
  check: Checker,
): void {
  const { parent, values, open, synonyms = {} } = element;
  if (parent !== undefined && !earlier.some(({ id }) => id === parent)) {
    check.fault(
      [...path, 'parent'],
      `${parent} 须列在此元素之前`,
      `${parent} must be listed before this element`,
    );
  }
  check.groups([...path, 'group'], [element.group]);
  check.groups([...path, 'alsoIn'], element.alsoIn);
  check.condition([...path, 'when'], element.when);
  check.condition([...path, 'unless'], element.unless);
  for (const value of [element.default, ...Object.values(synonyms)]) {
    if (value !== undefined && values && !open && !values.includes(value)) {
      check.fault(path, `${value} 不在 values 之中`, `${value} is not among the values`);
    }
  }
}

function checkRules({ rules = [], code = {}, signature }: Definition, check: Checker): void {
  for (const [index, rule] of rules.entries()) {
    const path = ['rules', index];
    if (rule.rule === 'order') check.elements(path, [rule.first, rule.then]);
    else if (rule.rule === 'paired') check.elements(path, rule.elements);
    else check.elements(path, [rule.element, ...('to' in rule ? rule.to : [])]);
    if ('when' in rule) check.condition([...path, 'when'], rule.when);
  }
  for (const key of ['form', 'parts', 'runningNumbers'] as const) check.elements(['code', key], code[key]);
  check.elements(['code', 'volume'], code.volume?.given);
  check.elements(['code', 'count'], [code.count]);
  check.elements(['signature'], signature && Object.values(signature));
}

function checkHistory({ history }: Definition, check: Checker): void {
  for (const key of ['agent', 'activity'] as const) {
    const entry = history?.[key];
    if (!entry) continue;
    check.groups(['history', key, 'group'], [entry.group]);
    check.elements(['history', key, 'identifier'], [entry.identifier?.element]);
    for (const [id, template] of Object.entries(entry.values)) {
      const path = ['history', key, 'values', id];
      check.elements(path, [id]);
      for (const [whole, name = ''] of template.matchAll(/\{(\w+)\}/gu)) {
        if (!PLACEHOLDERS.has(name))
          check.fault(path, `没有 ${whole} 这个占位符`, `${whole} is not a placeholder`);
      }
    }
  }
}
