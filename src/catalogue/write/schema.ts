import type { Spec } from '../../profiles/plan.js';
import type { Profile } from '../../profiles/profile.js';
import { element, lines, type Xml, type XmlAttributes, type XmlChild, xmlDocument } from '../../xml/write.js';
import { OBLIGATIONS } from '../words.js';

// The gateway takes any names for these. A schema has to choose some.
const ROOTS = ['文件目录', '目录', '案卷目录', 'catalogue'];
const RECORDS = ['文件', '案卷', '记录', 'record'];

const TAG = /^[A-Za-z_\u4e00-\u9fa5][\w.\u4e00-\u9fa5-]*$/;

const xs = (name: string, attributes: XmlAttributes = {}, ...children: XmlChild[]): Xml =>
  element(`xs:${name}`, attributes, ...children);

const documentation = (words: string): Xml => xs('annotation', {}, xs('documentation', {}, words));

/** The names by which an element can be a tag. `卷号/册号` cannot, and goes by its field name. */
function tagsOf(profile: Profile, spec: Spec): string[] {
  const names = new Set([spec.name, spec.id, spec.field ?? spec.id, ...spec.aliases]);
  return [...names].filter((name) => TAG.test(name) && profile.find(name) === spec);
}

/** Whether every record must have it, whatever else it holds. Conditions are beyond XML Schema 1.0. */
function isAlwaysDemanded({ obligation, type, level, group, default: fallback, definition }: Spec): boolean {
  const { when, unless, missing, capture, assign } = definition;
  const exceptions = [level, group, fallback, when, unless, missing, capture, assign];
  return (
    obligation === 'mandatory' &&
    type !== 'container' &&
    exceptions.every((exception) => exception === undefined)
  );
}

function facets(spec: Spec): XmlChild {
  const demanded = isAlwaysDemanded(spec);
  if (spec.values && !spec.open) {
    const values = [
      ...spec.values,
      ...Object.keys(spec.definition.synonyms ?? {}),
      ...(demanded ? [] : ['']),
    ];
    return values.map((value) => xs('enumeration', { value }));
  }
  const isDate = spec.type === 'date' || spec.type === 'datetime';
  const numeral = spec.definition.form === 'year' ? '[12□][0-9□]{3}' : String.raw`-?[0-9].*`;
  return [
    demanded && xs('minLength', { value: 1 }),
    spec.length !== undefined && !isDate && xs('maxLength', { value: spec.length }),
    spec.type === 'number' && xs('pattern', { value: `(${numeral})?` }),
  ];
}

function belowOf(profile: Profile, spec: Spec): readonly Spec[] {
  return (profile.plan.members.get(spec.id) ?? []).filter((member) => member !== spec);
}

/** Any of these elements, and the tags of their groups, in any order: containers may be written or left out. */
function choice(profile: Profile, specs: readonly Spec[], inside?: string): Xml {
  const types = new Map<string, string>(
    specs.flatMap((spec) => tagsOf(profile, spec).map((tag) => [tag, `e.${spec.id}`] as const)),
  );
  profile.groups.forEach((group, index) => {
    if (group === inside || !specs.some((spec) => spec.group === group)) return;
    const aliases = profile.plan.groups.get(group)?.group?.aliases ?? [];
    for (const tag of [group, ...aliases]) if (TAG.test(tag)) types.set(tag, `g.${index + 1}`);
  });
  const elements = [...types].map(([name, type]) => xs('element', { name, type }));
  return xs('choice', { minOccurs: 0, maxOccurs: 'unbounded' }, lines(elements));
}

function elementType(profile: Profile, spec: Spec): Xml {
  const name = `e.${spec.id}`;
  const choices = spec.values && spec.open ? ` ${spec.values.join('、')}……` : '';
  const about = documentation(
    `${spec.id} ${spec.name} (${spec.nameEn}). ${OBLIGATIONS[spec.obligation].zh} (${spec.obligation}).${choices}`,
  );
  const below = belowOf(profile, spec);
  if (below.length === 0 && spec.type !== 'container') {
    return xs('simpleType', { name }, about, xs('restriction', { base: 'xs:token' }, facets(spec)));
  }
  return xs(
    'complexType',
    { name, mixed: String(spec.type !== 'container') },
    about,
    choice(profile, below, spec.group),
  );
}

function groupType(profile: Profile, group: string, index: number): Xml {
  const members = new Set(profile.plan.groups.get(group)?.specs);
  const specs = [...profile.plan.specs.values()].filter(
    (spec) => members.has(spec) || belowOf(profile, spec).some((below) => members.has(below)),
  );
  // 关系 names both a group and one of its elements, so that tag may hold either.
  const mixed = String(profile.find(group)?.type === 'text');
  return xs(
    'complexType',
    { name: `g.${index + 1}`, mixed },
    documentation(group),
    choice(profile, specs, group),
  );
}

/** Keys demand an element wherever in the record it stands, and make the archival code unique. */
function keys(profile: Profile, scope: string, selector: string, wanted: (spec: Spec) => boolean): Xml[] {
  return [...profile.plan.specs.values()]
    .filter(
      (spec) =>
        isAlwaysDemanded(spec) && !spec.repeatable && belowOf(profile, spec).length === 0 && wanted(spec),
    )
    .map((spec) => {
      const xpath = tagsOf(profile, spec)
        .map((tag) => `.//${tag}`)
        .join('|');
      return xs(
        'key',
        { name: `${scope}.${spec.id}` },
        xs('selector', { xpath: selector }),
        xs('field', { xpath }),
      );
    });
}

/** An XML Schema for a profile's XML catalogue, with no namespace. */
export function catalogueSchema(profile: Profile): string {
  const specs = [...profile.plan.specs.values()];
  const isCode = (spec: Spec): boolean => spec.roles.includes('code');
  const records = RECORDS.map((name) =>
    xs(
      'element',
      { name, type: 'record' },
      keys(profile, name, '.', (spec) => !isCode(spec)),
    ),
  );
  const content = lines(
    documentation(`${profile.name.zh} (${profile.name.en}): ${profile.id}`),
    ROOTS.map((name) => xs('element', { name, type: 'catalogue' }, keys(profile, name, '*', isCode))),
    xs('complexType', { name: 'catalogue' }, xs('choice', { maxOccurs: 'unbounded' }, lines(records))),
    xs('complexType', { name: 'record' }, choice(profile, specs)),
    profile.groups.map((group, index) => groupType(profile, group, index)),
    specs.map((spec) => elementType(profile, spec)),
  );
  return xmlDocument(xs('schema', { 'xmlns:xs': 'http://www.w3.org/2001/XMLSchema' }, content));
}
