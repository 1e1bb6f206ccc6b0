import type { Group } from '../../profiles/record.js';
import { element, leaf, type Xml, type XmlChild } from '../../xml/write.js';
import type { Source } from './source.js';
import { ACTIVITY_RELATION, AGENT_TIE } from './terms.js';
import { container, UNKNOWN, type Archive } from './write-description.js';

interface Encapsulation {
  /** The record's 电子文件号. */
  readonly id: string;
  readonly archive: Archive;
  readonly time: string;
  /** Set for a revised layer. */
  readonly reason?: string | undefined;
}

interface Relation {
  readonly related: string;
  readonly type: string | undefined;
  /** The agent that the relation ties to `related`, where it came from an EEP. */
  readonly agent: string | undefined;
  readonly details: XmlChild;
}

function relationsOf(source: Source): Relation[] {
  return source.record.groups
    .filter(({ name }) => name === '关系')
    .map((group) => {
      const type = source.within(group, '关系类型');
      const description = source.within(group, '关系描述') ?? '';
      const [agent, ...rest] = description.startsWith(AGENT_TIE)
        ? description.slice(AGENT_TIE.length).split('；')
        : [undefined, description];
      const details = [
        leaf('关系类型', type),
        leaf('关系', source.within(group, '关系')),
        leaf('关系描述', rest.join('；')),
      ];
      return { related: source.within(group, '实体标识符') ?? '', type, agent, details };
    });
}

/** Gives each entity its own identifier where it has one, and otherwise one that no other has. */
function identifiers(source: Source): (group: Group | undefined, prefix: string, name: string) => string {
  const taken = new Set(source.record.groups.flatMap(({ values }) => values.map(({ value }) => value)));
  const counts = new Map<string, number>();
  return (group, prefix, name) => {
    const own = source.within(group, '实体标识符', name);
    if (own !== undefined) return own;
    let count = (counts.get(prefix) ?? 0) + 1;
    while (taken.has(`${prefix}${count}`)) count += 1;
    counts.set(prefix, count);
    return `${prefix}${count}`;
  };
}

/** The record's relations, activities and agents, with this encapsulation as the last activity. */
export function describeHistory(
  source: Source,
  encapsulation: Encapsulation,
): { relations: XmlChild; blocks: Xml[] } {
  const { groups } = source.record;
  const identify = identifiers(source);
  const relations = relationsOf(source);
  const isActivityTie = ({ type, agent }: Relation): boolean =>
    type === ACTIVITY_RELATION && agent !== undefined;
  const tied = new Map(relations.filter(isActivityTie).map(({ related, agent }) => [related, agent]));

  const agentIds = new Map<Group, string>();
  const agents = groups.map((group) => {
    const name = source.within(group, '机构人员名称');
    if (name === undefined) return undefined;
    const id = identify(group, '机构人员', '机构人员标识符');
    agentIds.set(group, id);
    const read = (field: string): Xml | undefined => leaf(field, source.within(group, field));
    const details = [
      read('机构人员类型'),
      leaf('机构人员名称', name),
      read('组织机构代码'),
      read('个人职位'),
    ];
    return container('机构人员实体', leaf('机构人员标识符', id), details);
  });
  const known = new Set(agentIds.values());
  /** Other standards name the agent in the same group, or give its identifier in one of the activity's values. */
  const agentOf = (group: Group): string | undefined =>
    agentIds.get(group) ??
    group.values.flatMap(({ value }) => value.split(/[（）;；,，、]/)).find((part) => known.has(part));

  const activity = (id: string, agent: string | undefined, ...details: XmlChild[]): Xml =>
    container(
      '业务实体',
      leaf('业务标识符', id),
      element('机构人员标识符', {}, agent),
      leaf('文件标识符', encapsulation.id),
      details,
    );
  const activities = groups.map((group) => {
    const action = source.within(group, '业务行为', '管理行为');
    if (action === undefined) return undefined;
    const id = identify(group, '业务', '管理活动标识符');
    return activity(
      id,
      tied.get(id) ?? agentOf(group),
      leaf('业务状态', source.within(group, '业务状态') ?? '历史行为'),
      leaf('业务行为', action),
      leaf('行为时间', source.within(group, '行为时间', '管理时间') ?? UNKNOWN.date),
      leaf('行为依据', source.within(group, '行为依据')),
      leaf('行为描述', source.within(group, '行为描述', '管理活动描述')),
    );
  });

  const archiveId = identify(undefined, '机构人员', '');
  const { archive, time, reason } = encapsulation;
  const ownAct = [
    leaf('业务状态', '历史行为'),
    leaf('业务行为', '封装'),
    leaf('行为时间', time),
    leaf('行为依据', reason),
  ];
  const ownAgent = [
    leaf('机构人员标识符', archiveId),
    leaf('机构人员类型', '单位'),
    leaf('机构人员名称', archive.name),
  ];
  const relation = (entity: string, subject: string, { related, details }: Relation): Xml =>
    container(
      `${entity}实体关系`,
      element(`${entity}标识符`, {}, subject),
      element(`被关联${entity}标识符`, {}, related),
      details,
    );
  const others = relations.filter((candidate) => !isActivityTie(candidate));
  return {
    relations: others.map((other) => other.agent === undefined && relation('文件', encapsulation.id, other)),
    blocks: [
      container('业务实体块', activities, activity(identify(undefined, '业务', ''), archiveId, ownAct)),
      container(
        '机构人员实体块',
        agents,
        container('机构人员实体', ownAgent),
        others.map((other) => other.agent !== undefined && relation('机构人员', other.agent, other)),
      ),
    ],
  };
}
