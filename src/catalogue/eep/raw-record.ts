import { excerpt } from '../../common/text.js';
import type { RawField, RawRecord } from '../../profiles/record.js';
import { WRAPPING, type Deviation } from './deviations.js';
import type { Component } from './files.js';
import { childOf, textOf, type EepNode } from './scan.js';
import { ACTIVITY_RELATION, AGENT_TIE, DATA, DECLASSIFICATION_NOTE } from './terms.js';

/** Elements that only carry the files. DA/T 46 has no place for them; they stay in the EEP, which is kept whole. */
const CARRIERS = new Set(['文档标识符', '文档主从声明', '编码描述', '反编码关键字', DATA]);
const CARRIER_ATTRIBUTES = /^(xmlns|xml:|xsi:|eep版本$|主题词表名称$)|ID$/;
/** What describes one file, when it stands beside or above the file's data. */
const OF_A_FILE = new Set([
  '电子属性',
  '数字化属性',
  '格式信息',
  '计算机文件名',
  '计算机文件大小',
  '文档创建程序',
  '文档序号',
]);
const CODE_PARTS = ['全宗号', '目录号', '类别号', '年度', '保管期限', '机构或问题'];

interface Context {
  readonly path: string;
  readonly deviation: Deviation;
}

function field(name: string, value: string, { line }: EepNode, { path }: Context): RawField {
  return { name, value, at: { path, line } };
}

function group(name: string, children: RawField[], node: EepNode, context: Context): RawField {
  return { ...field(name, '', node, context), children };
}

/** The schema lets 档号 hold its parts alone, but the gateway needs the code, as it is the record's key. */
function composeCode(node: EepNode, { deviation }: Context): string {
  const either = (first: string, second: string): string => textOf(node, first) || textOf(node, second);
  const item = either('馆编件号', '室编件号');
  if (item === '') return '';
  const parts = [
    ...CODE_PARTS.map((name) => textOf(node, name)),
    either('馆编案卷号', '室编案卷号'),
    item.padStart(4, '0'),
  ];
  const code = parts.filter((part) => part !== '').join('-');
  deviation(
    node,
    `<档号> 只有各组成部分，没有完整的档号；已组成“${excerpt(code)}”。`,
    `<档号> gives its parts but not the whole code; "${excerpt(code)}" was made from them.`,
  );
  return code;
}

function activity(node: EepNode, context: Context): RawField[] {
  const own = group('业务', fieldsIn(node, context, ['机构人员标识符', '文件标识符']), node, context);
  const [id, agent] = [textOf(node, '业务标识符'), textOf(node, '机构人员标识符')];
  if (id === '' || agent === '') return [own];
  const tie = [
    field('实体标识符', id, node, context),
    field('关系类型', ACTIVITY_RELATION, node, context),
    field('关系描述', AGENT_TIE + agent, node, context),
  ];
  return [own, group('关系', tie, node, context)];
}

function relation(node: EepNode, entity: '文件' | '机构人员', context: Context): RawField {
  const [subject, object] = [`${entity}标识符`, `被关联${entity}标识符`];
  const tie = entity === '机构人员' ? AGENT_TIE + textOf(node, subject) : '';
  const description = [tie, textOf(node, '关系描述')].filter((part) => part !== '').join('；');
  const children = [
    field('实体标识符', textOf(node, object), node, context),
    ...fieldsIn(node, context, [subject, object, '关系描述']),
    field('关系描述', description, node, context),
  ];
  return group('关系', children, node, context);
}

/** Whatever is not known to be a carrier is passed on, so that the profile sees a stray marker wherever it stands. */
function fieldsOf(node: EepNode, context: Context): RawField[] {
  const value = node.text.trim();
  switch (node.name) {
    case '业务实体':
      return activity(node, context);
    case '机构人员实体':
      return [group('机构人员', fieldsIn(node, context), node, context)];
    case '文件实体关系':
      return [relation(node, '文件', context)];
    case '机构人员实体关系':
      return [relation(node, '机构人员', context)];
    case '档号':
      return [field('档号', value || composeCode(node, context), node, context), ...fieldsIn(node, context)];
    case '文档':
      // Its 题名 is that of one document, not of the record.
      return fieldsIn(node, context, ['题名']);
  }
  if (node.name === '附注' && value.startsWith(DECLASSIFICATION_NOTE))
    return [field('解密标识', value.slice(DECLASSIFICATION_NOTE.length), node, context)];
  const own = value === '' ? [] : [field(node.name, value, node, context)];
  return [...own, ...fieldsIn(node, context)];
}

function fieldsIn(node: EepNode, context: Context, except: readonly string[] = []): RawField[] {
  const attributes = [...node.attributes].filter(([name]) => !CARRIER_ATTRIBUTES.test(name));
  const children = node.children.filter(({ name }) => !CARRIERS.has(name) && !except.includes(name));
  return [
    ...attributes.map(([name, value]) => field(name, value, node, context)),
    ...children.flatMap((child) => fieldsOf(child, context)),
  ];
}

function componentOf({ file, holder, document }: Component, position: number, context: Context): RawField {
  const described = holder.children
    .filter(({ name }) => OF_A_FILE.has(name))
    .flatMap((node) => fieldsOf(node, context))
    .filter(({ name }) => name !== '计算机文件名' && name !== '文档序号');
  const numbered = childOf(document, '文档序号');
  const sequence = field('文档序号', numbered?.text.trim() ?? String(position), numbered ?? holder, context);
  return group(
    '组件',
    [field('计算机文件名', file.name, holder, context), sequence, ...described],
    holder,
    context,
  );
}

/** The tree less what describes its files, which is read component by component. */
function withoutFileElements(node: EepNode): EepNode {
  const carries = node.name === '文档' || childOf(node, DATA) !== undefined;
  const children = node.children.filter(({ name }) => !(carries && OF_A_FILE.has(name)));
  return { ...node, children: children.map(withoutFileElements) };
}

/** A layer's entities as a record of DA/T 46, whose Chinese element names the EEP shares. */
export function rawRecordOf(content: EepNode, components: readonly Component[], context: Context): RawRecord {
  const positions = new Map<EepNode, number>();
  const described = components.map((component) => {
    const document = component.document ?? component.holder;
    const position = positions.get(document) ?? positions.size + 1;
    positions.set(document, position);
    return componentOf(component, position, context);
  });
  const fields = [...fieldsIn(withoutFileElements(content), context, WRAPPING), ...described];
  return { fields, at: { path: context.path, line: content.line } };
}
