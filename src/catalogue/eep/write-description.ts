import type { Markers } from '../../profiles/record.js';
import type { Role } from '../../profiles/roles.js';
import { element, leaf, lines, type Xml, type XmlChild } from '../../xml/write.js';
import type { Source } from './source.js';
import { DECLASSIFICATION_NOTE } from './terms.js';

export interface Archive {
  readonly code: string;
  readonly name: string;
}

/** DA/T 18, 9.4: what is unknown is written as boxes. */
export const UNKNOWN = { name: '□□□', date: '□□□□□□□□' } as const;
const CLASSIFIED = ['绝密', '机密', '秘密'];

export const container = (name: string, ...children: XmlChild[]): Xml =>
  element(name, {}, lines(...children));
const leaves = (name: string, values: readonly string[]): XmlChild =>
  values.map((value) => leaf(name, value));
const positive = (value: string | undefined): string | undefined => /^0*([1-9]\d*)$/.exec(value ?? '')?.[1];

/** Reads elements from the source as they are asked for. `fallback` is for one that the schema demands. */
function reader(source: Source): (name: string, roles?: Role[], fallback?: string) => Xml | undefined {
  return (name, roles = [], fallback) => leaf(name, source.one(name, ...roles) ?? fallback);
}

/** The strictest of the record's markings, in DA/T 46's words. One that it lacks must not open the record. */
function classification({ classification: given }: Markers): string {
  const open = given.every((value) => ['', '无', '公开'].includes(value));
  return CLASSIFIED.find((level) => given.includes(level)) ?? (open ? '公开' : '限制');
}

function access({ access: given }: Markers): string | undefined {
  const closing = given.find((value) => value !== '开放' && value !== '公开');
  return closing ?? (given.length > 0 ? '开放' : undefined);
}

function date(source: Source): string {
  const dated = [...source.record.values.filter(({ name }) => name === '日期'), ...source.withRole('date')];
  for (const value of dated) {
    const day = /^(\d{4})-(\d\d)-(\d\d)(T[^/]*)?$/.exec(value.value);
    const form = day ? day.slice(1, 4).join('') : (value.written ?? value.value);
    if (!source.accepts('日期', form)) continue;
    // A time of day has no place in 日期, so that value goes into the notes as well.
    if (day?.[4] === undefined) source.use([value]);
    return form;
  }
  return UNKNOWN.date;
}

function archivalCode(source: Source, sealed: string, notes: string[]): Xml {
  const { code, fonds, year: filedUnder } = source.record;
  const read = reader(source);
  const year = [source.one('年度', 'year'), filedUnder].find((value) => /^(?!0000)\d{4}$/.test(value ?? ''));
  if (year === undefined) notes.push('年度不详，所填为入藏年度');
  const [agencyNumber, archiveNumber] = [positive(source.one('室编件号')), positive(source.one('馆编件号'))];
  const inCode = positive(code.split(/\D/).findLast((digits) => digits !== ''));
  const parts = [
    read('全宗号', ['fonds'], code.includes(fonds) ? fonds : undefined),
    read('目录号'),
    leaf('年度', year ?? sealed.slice(0, 4)),
    read('保管期限', ['retention'], UNKNOWN.name),
    read('机构或问题', ['department']),
    read('类别号', ['category']),
    read('室编案卷号'),
    read('馆编案卷号'),
    leaf('室编件号', agencyNumber ?? (archiveNumber === undefined ? (inCode ?? 1) : undefined)),
    leaf('馆编件号', archiveNumber),
    read('页号'),
  ];
  return element('档号', {}, code, parts);
}

function description(source: Source): Xml {
  const read = reader(source);
  return container(
    '内容描述',
    read('题名', ['title', 'groupTitle'], UNKNOWN.name),
    read('并列题名'),
    read('副题名'),
    read('说明题名文字', ['alternativeTitle', 'groupTitle']),
    leaves('主题词', source.all('主题词', 'subject')),
    read('关键词', ['keyword']),
    read('人名', ['person']),
    read('摘要', ['description']),
    read('分类号', ['classNumber']),
    read('文件编号', ['documentNumber']),
    read('责任者', ['creator'], UNKNOWN.name),
    leaf('日期', date(source)),
    read('文种', ['documentType']),
    ['紧急程度', '主送', '抄送'].map((name) => read(name)),
    leaf('密级', classification(source.record.markers)),
    read('保密期限'),
  );
}

function storage(source: Source): Xml {
  const media = source.all('脱机载体编号');
  return container(
    '存储位置',
    leaf('当前位置', source.one('当前位置')),
    media.length > 0 ? leaves('脱机载体编号', media) : element('脱机载体编号', {}),
    leaves('脱机载体存址', source.all('脱机载体存址')),
    leaf('缩微号', source.one('缩微号')),
  );
}

function rights(source: Source): Xml {
  const [whom, acts] = [source.all('授权对象'), source.all('授权行为')];
  return container(
    '权限管理',
    leaf('知识产权说明', source.one('知识产权说明', 'rights')),
    Array.from({ length: Math.max(whom.length, acts.length) }, (_, index) =>
      container(
        '授权',
        element('授权对象', {}, whom[index] ?? whom.at(-1)),
        element('授权行为', {}, acts[index] ?? acts.at(-1)),
      ),
    ),
    leaf('控制标识', access(source.record.markers)),
  );
}

/** The children of 文件实体 up to 文件数据. Call it after all else has been read, as its notes take what is left. */
export function describeRecord(
  source: Source,
  facts: { id: string; sealed: string; archive: Archive },
): XmlChild {
  const { files, markers } = source.record;
  const read = reader(source);
  // A note that only reads like the mark of declassification must not be taken for it.
  const notes = source
    .all('附注', 'note')
    .map((note) => (note.startsWith(DECLASSIFICATION_NOTE) ? `附注：${note}` : note));
  const described = [
    leaf('聚合层次', '文件'),
    container(
      '来源',
      leaf('档案馆名称', facts.archive.name),
      leaf('档案馆代码', facts.archive.code),
      read('全宗名称', ['fondsName']),
      read('立档单位名称', ['provenance'], UNKNOWN.name),
    ),
    leaf('电子文件号', facts.id),
    archivalCode(source, facts.sealed, notes),
    description(source),
    container(
      '形式特征',
      read('文件组合类型', [], files.length > 1 ? '组合文件' : '单件'),
      leaf('页数', positive(source.one('页数'))),
      read('语种', ['language']),
      read('稿本'),
    ),
    storage(source),
    rights(source),
    leaves('信息系统描述', source.all('信息系统描述')),
  ];
  const declassified = markers.declassification.map((value) => DECLASSIFICATION_NOTE + value);
  return [described, leaves('附注', [...notes, ...declassified, ...source.leftOver()])];
}
