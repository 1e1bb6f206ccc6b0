import type { Definition, ElementDefinition, GroupDefinition } from './definition.js';
import { fold, headingKey, memoise } from './fold.js';
import { MARKER_HEADINGS, MARKER_KINDS, type MarkerKind } from './markers.js';
import type { Heading, Layout, Plan, Spec } from './plan.js';
import type { Profile } from './profile.js';
import { ROLES } from './roles.js';

/** The repeating groups that the standards leave unnamed, and the entities (实体) that they divide a record into. */
const GROUP_TAGS = new Set([
  '组件',
  '过程',
  '业务',
  '机构人员',
  '关系',
  '授权',
  '文件实体',
  '档案实体',
  '组件实体',
  '过程实体',
  '业务实体',
]);

/** Turns a sound definition into a profile. */
export function compileProfile(definition: Definition): Profile {
  const groups = new Map((definition.groups ?? []).map((group) => [group.name, group]));
  const specs = new Map<string, Spec>();
  for (const element of definition.elements) specs.set(element.id, compileElement(element, specs, groups));
  const elements = [...specs.values()];
  const plan = compilePlan(definition, specs);
  const byRole = new Map(ROLES.map((role) => [role, elements.filter(({ roles }) => roles.includes(role))]));
  return {
    id: definition.id,
    name: definition.name,
    category: definition.category,
    lengthUnit: definition.lengthUnit ?? 'characters',
    elements,
    groups: [...groups.keys()],
    plan,
    element: (id) => specs.get(id),
    find: (heading) => plan.heading(heading).spec,
    withRole: (role) => byRole.get(role) ?? [],
  };
}

function compileElement(
  definition: ElementDefinition,
  earlier: ReadonlyMap<string, Spec>,
  groups: ReadonlyMap<string, GroupDefinition>,
): Spec {
  const { id, name, values, split, capture } = definition;
  const parent = earlier.get(definition.parent ?? '');
  const group = groups.get(definition.group ?? parent?.group ?? '');
  const marker = markerOf(definition);
  const roles = definition.roles ?? [];
  const linksFile = capture === 'fileName' || capture === 'filePath';
  return {
    id,
    name,
    nameEn: definition.nameEn ?? name,
    aliases: definition.aliases ?? [],
    obligation: definition.obligation ?? 'optional',
    repeatable: definition.repeatable ?? false,
    type: definition.type ?? 'text',
    parent: parent?.id,
    group: group?.name,
    field: definition.field,
    length: definition.length,
    values,
    open: values && (definition.open ?? false),
    default: definition.default,
    level: definition.level ?? group?.level,
    roles: marker && !roles.includes(marker) ? [...roles, marker] : roles,
    automatic: definition.assign !== undefined || (capture !== undefined && !definition.manual && !linksFile),
    publishable: definition.publishable ?? (parent?.publishable !== false && group?.publishable !== false),
    definition,
    marker,
    listed: values && listedValues(values, definition.synonyms ?? {}),
    pattern: definition.pattern === undefined ? undefined : new RegExp(`^(?:${definition.pattern})$`, 'u'),
    separators:
      split === undefined ? undefined : new RegExp(`[\\n${split.replace(/[\\\]^-]/gu, '\\$&')}]`, 'u'),
  };
}

function markerOf({ name, aliases = [], roles = [] }: ElementDefinition): MarkerKind | undefined {
  const named = [name, ...aliases].map((heading) => MARKER_HEADINGS.get(headingKey(heading)));
  return MARKER_KINDS.find((kind) => roles.includes(kind) || named.includes(kind));
}

function listedValues(values: readonly string[], synonyms: Record<string, string>): Map<string, string> {
  const spellings = [...Object.entries(synonyms), ...values.map((value) => [value, value] as const)];
  return new Map(spellings.map(([spelling, value]) => [fold(spelling), value]));
}

function compilePlan(definition: Definition, specs: ReadonlyMap<string, Spec>): Plan {
  const all = [...specs.values()];
  const groups = new Map((definition.groups ?? []).map((group) => [group.name, layOut(all, group)]));
  const headings = indexHeadings(all);
  const marker = (kind: MarkerKind): Spec | undefined => all.find((spec) => spec.marker === kind);
  return {
    definition,
    specs,
    record: layOut(all, undefined),
    groups,
    component: [...groups.values()].find(({ group }) => group?.perFile),
    markers: {
      access: marker('access'),
      classification: marker('classification'),
      declassification: marker('declassification'),
    },
    members: indexMembers(specs, groups),
    headings,
    heading: headingReader(headings, groups),
  };
}

function layOut(all: readonly Spec[], group: GroupDefinition | undefined): Layout {
  const belongs = (spec: Spec): boolean =>
    spec.group === group?.name ||
    (group !== undefined && spec.definition.alsoIn?.includes(group.name) === true);
  const specs = all.filter((spec) => spec.type !== 'container' && belongs(spec));
  const isDemanded = ({ obligation, definition }: Spec): boolean =>
    !definition.assign &&
    (obligation === 'mandatory' || !!definition.when || definition.default !== undefined);
  return {
    group,
    specs,
    demanded: specs.filter(isDemanded),
    captured: specs.filter(({ definition }) => definition.capture),
  };
}

function indexMembers(
  specs: ReadonlyMap<string, Spec>,
  groups: ReadonlyMap<string, Layout>,
): Map<string, readonly Spec[]> {
  const members = new Map([...groups].map(([name, layout]) => [name, [...layout.specs]]));
  for (const spec of specs.values()) {
    members.set(spec.id, [spec]);
    for (let above = spec.parent; above !== undefined; above = specs.get(above)?.parent) {
      members.get(above)?.push(spec);
    }
  }
  return members;
}

/** Where two elements could claim a heading, a number beats a name, a name an alias, and so on. */
function indexHeadings(all: readonly Spec[]): Map<string, Spec> {
  const spellings: ((spec: Spec) => readonly string[])[] = [
    ({ id }) => [id],
    ({ name, field }) => [name, field ?? name],
    ({ aliases }) => aliases,
    ({ id, name, nameEn }) => [id + name, name + id, nameEn],
  ];
  const headings = new Map<string, Spec>();
  for (const spell of spellings) {
    for (const spec of all) {
      for (const key of spell(spec).map(headingKey)) if (!headings.has(key)) headings.set(key, spec);
    }
  }
  return headings;
}

function headingReader(
  headings: ReadonlyMap<string, Spec>,
  groups: ReadonlyMap<string, Layout>,
): (written: string) => Heading {
  const tags = new Map<string, Layout>();
  for (const [name, layout] of groups) {
    for (const tag of [name, ...(layout.group?.aliases ?? [])]) tags.set(headingKey(tag), layout);
  }
  return memoise((written) => {
    const whole = headingKey(written);
    const key = headings.has(whole) ? whole : withoutRemark(whole, headings);
    const spec = headings.get(key);
    const layout = tags.get(spec?.type === 'container' ? headingKey(spec.name) : key);
    return {
      spec,
      layout,
      marker: spec ? spec.marker : MARKER_HEADINGS.get(key),
      wrapper: GROUP_TAGS.has(key),
    };
  });
}

/** Drops a bracket that only says how to fill the column, or repeats its name: 密级(必填), 档号(DH). */
function withoutRemark(key: string, headings: ReadonlyMap<string, Spec>): string {
  const [, name, remark = ''] = /^([^()[\]]{1,64})[([]([^()[\]]{1,64})[)\]]$/u.exec(key) ?? [];
  if (name === undefined) return key;
  const repeatsName = headings.has(name) && headings.get(name) === headings.get(remark);
  return repeatsName || /^(必[填选须]|[选可][填选]|条件选|必填项|字节|像素)$/u.test(remark) ? name : key;
}
