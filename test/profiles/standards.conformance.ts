import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { shared } from '../support/tools.js';
import { profiles } from './support.js';

const OBLIGATIONS = { 必选: 'mandatory', 条件选: 'conditional', 可选: 'optional' };
const read = (name) => readFileSync(shared('standards', `${name}.txt`), 'utf8').normalize('NFKC');
const squeeze = (text) => text.replace(/[\s。]/g, '');

function between(text, from, to = undefined) {
  const start = text.lastIndexOf(from);
  expect(start, from).to.be.above(0);
  return text.slice(start, to && text.indexOf(to, start));
}

/** An appendix table's rows, by element number. A row may run over several lines. */
function rowsOf(table) {
  const rows = new Map();
  // The DA/T 54 appendix prints M93 as MOS.
  for (const row of table
    .replace(/^\s*MOS/m, 'M93')
    .split(/^\s*(?=[ABCM]\d+\s)/m)
    .slice(1)) {
    const [, id, name, obligation, rest] = /^([ABCM]\d+)(.*?)(必选|条件选|可选)(.*)$/s.exec(row) ?? [];
    if (id && !rows.has(id))
      rows.set(id, { name: squeeze(name), obligation: OBLIGATIONS[obligation], rest: squeeze(rest) });
  }
  return rows;
}

const APPENDICES = {
  dat46: () => between(read('dat46'), '表 A. 1'),
  dat54: () => between(read('dat54'), '(资料性附录) 照片类电子档案元数据表', '次:卷)'),
  'gd-photo': () => between(read('gd-photo'), 'A.1 照片类电子档案文件实体元数据'),
  'gd-video': () => between(read('gd-video'), 'A.1 录像类电子档案文件实体元数据'),
};

/** Names whose last character the scan of DA/T 54's appendix lost. */
const CUT = { 计算机文件大小: '计算机文件大', 机构人员标识符: '机构人员标识' };

describe('the profiles against the standards', () => {
  for (const [id, appendix] of Object.entries(APPENDICES)) {
    it(`${id} has the numbers, names and obligations of its appendix`, () => {
      const rows = rowsOf(appendix());
      const { elements } = profiles.get(id);
      expect(elements.map((element) => element.id)).to.deep.equal([...rows.keys()]);
      for (const element of elements) {
        const { name, obligation, rest } = rows.get(element.id);
        const printed = name.replace(
          /(字符|数值|日期时间或字符|日期时间|日期|时间)$/,
          id.startsWith('gd') ? '' : '$1',
        );
        expect(printed, element.id).to.match(
          new RegExp(`^(${element.name}|${CUT[element.name] ?? element.name})([a-zA-Z]|$)`),
        );
        expect(element.obligation, element.id).to.equal(obligation);
        if (id.startsWith('gd')) continue;
        expect(element.repeatable, element.id).to.equal(rest.startsWith('可重'));
        expect(element.type === 'container', element.id).to.equal(rest.includes('容器'));
      }
    });

    it(`${id} lists only values that its standard prints`, () => {
      const text = squeeze(read(id)).replace(/[一—]/g, '-').replace('4.1KHz', '44.1KHz');
      const values = profiles.get(id).elements.flatMap((element) => element.values ?? []);
      // Both are cut by the scan: КЈ is in Cyrillic letters there.
      const absent = values.filter(
        (value) => !text.includes(squeeze(value)) && !['KJ', 'One-chip color area sensor'].includes(value),
      );
      expect(absent).to.deep.equal([]);
    });
  }

  it("dat54 applies to volumes exactly the elements of the standard's volume table", () => {
    const rows = rowsOf(between(read('dat54'), '次:卷)', '元数据编码方案'));
    const forVolumes = profiles
      .get('dat54')
      .elements.filter(({ level, type, group }) => !level && !group && type !== 'container');
    expect(forVolumes.map(({ id }) => id)).to.deep.equal([...rows.keys()]);
  });

  it('the Henan profiles have the fields, names, obligations and lengths of tables 1 to 3', () => {
    const tables = read('henan-photo')
      .split(/^序号.*$/m)
      .slice(1);
    for (const [index, id] of ['henan-album', 'henan-print', 'henan-digital'].entries()) {
      const printed = [...tables[index].matchAll(/^\d+\t(.+?)(\*?)\t([A-Z]+)\t([CD])\t(\d+)/gm)].map(
        ([, name, star, field, type, length]) => [
          field,
          name,
          star ? 'optional' : 'mandatory',
          type === 'D',
          // 底片张号 has five digits, whatever its printed length.
          field === 'DPZH' ? 5 : Number(length),
        ],
      );
      const ours = profiles
        .get(id)
        .elements.map(({ field, name, obligation, type, length }) => [
          field,
          name,
          obligation,
          type === 'date',
          length,
        ]);
      expect(ours).to.deep.equal(printed);
    }
  });
});
