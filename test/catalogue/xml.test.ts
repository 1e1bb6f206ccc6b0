import { expect } from 'chai';
import iconv from 'iconv-lite';
import { check, CLEAN, code, HEADER, row, streamOf, xmlCatalogue, xmlRecord } from './support.js';

const SOUND = xmlCatalogue(xmlRecord(row(1)), xmlRecord(row(2)));
const each = (write) =>
  xmlCatalogue(
    ...[row(1), row(2)].map((cells) => write(cells.map((value, column) => [HEADER[column], value]))),
  );

describe('XML catalogues', () => {
  const forms = {
    'plain elements': SOUND,
    'GB18030, undeclared': iconv.encode(SOUND, 'gb18030'),
    'UTF-16 without a mark, a few bytes at a time': streamOf(iconv.encode(SOUND, 'utf16be'), 7),
    'prefixed names': SOUND.replace(/<(\/?)/g, '<$1d:').replace('<d:目录', '<d:目录 xmlns:d="urn:d"'),
    "the record's attributes": each(
      (pairs) => `<r ${pairs.map(([name, value]) => `${name}="${value}"`).join(' ')}/>`,
    ),
    'value attributes': each(
      (pairs) => `<r>${pairs.map(([name, value]) => `<${name} value="${value}"/>`).join('')}</r>`,
    ),
    'named fields': each(
      (pairs) =>
        `<r>${pairs.map(([name, value]) => `<field name="${name}"><![CDATA[${value}]]></field>`).join('')}</r>`,
    ),
    'a schema before the rows': SOUND.replace(
      '\n',
      '<xs:schema xmlns:xs="urn:x"><xs:element name="文件"/></xs:schema>',
    ),
  };
  for (const [name, input] of Object.entries(forms)) {
    it(`reads ${name}`, async () => {
      expect(await check(input)).to.deep.include({ values: CLEAN, codes: [] });
    });
  }

  const [first, second] = [xmlRecord(row(1)), xmlRecord(row(2))];
  const nestings = {
    'a wrapper': `<记录集>${first}${second}</记录集>`,
    'two wrappers': `<甲><乙>${first}${second}</乙></甲>`,
    'their volume': `<案卷><档号>X034-ZP-2024-001</档号>${first}</案卷>`,
  };
  for (const [name, nested] of Object.entries(nestings)) {
    it(`names the cause, once, when records lie in ${name}`, async () => {
      expect((await check(xmlCatalogue(nested))).codes).to.deep.equal(['catalogue.nested-records']);
    });
  }

  it('reads one record whose elements lie in an unknown wrapper', async () => {
    const { values } = await check(xmlCatalogue(`<甲>${first}</甲>`, `<甲>${second}</甲>`));
    expect(values).to.deep.equal(CLEAN);
  });

  it('keeps a marker that is an attribute of another element', async () => {
    const { records } = await check(SOUND.replace('<照片标题>', '<照片标题 控制标识="控制">'));
    expect(records[0].markers.access).to.include('控制');
  });

  for (const character of ['\u0001', '\u000b', '\ufffe', '&#1;', '&#x1F;']) {
    it(`reports ${escape(character)} in a value once, with its line, and reads on`, async () => {
      const result = await check(
        xmlCatalogue(
          xmlRecord(row(1)),
          xmlRecord(row(2, { 照片标题: `堤${character}防` })),
          xmlRecord(row(3)),
        ),
      );
      expect(result.findings).to.have.length(1);
      expect(result.findings[0]).to.include({
        severity: 'error',
        check: 'illegal-characters',
        line: 3,
        record: code(2),
      });
      expect(result.records).to.have.length(3);
    });
  }

  const faults = [
    ['catalogue.illegal-character', SOUND.replace('</目录>', '<!--\u0001--></目录>'), 4],
    ['catalogue.doctype', `<!DOCTYPE 目录 [<!ENTITY e "x">]>${SOUND}`, 1],
    ['catalogue.too-deep', xmlCatalogue('<a>'.repeat(70)), 2],
    ['catalogue.value-too-long', xmlCatalogue(xmlRecord(row(1, { 照片标题: '堤'.repeat(30_000) }))), 2],
    ['catalogue.too-large', xmlCatalogue(xmlRecord(row(1), '<附注/>'.repeat(100_001))), 2],
    ['catalogue.malformed', SOUND.replace('之2', '之2 & 3'), 3],
    ['catalogue.outside-record', SOUND.replace('</目录>', '<密级>秘密</密级></目录>'), 4],
    ['catalogue.outside-record', SOUND.replace('<目录>', '<目录 密级="机密">'), 1],
    ['catalogue.empty', '<目录/>', undefined],
  ];
  for (const [expected, xml, line] of faults) {
    it(`gives ${expected} at line ${line}`, async () => {
      const finding = (await check(xml)).finding(expected);
      expect([finding?.severity, finding?.path, finding?.line]).to.eql(['error', '目录', line]);
    });
  }

  it('checks the records that come before a fault', async () => {
    const { codes } = await check(xmlCatalogue(xmlRecord(row(1, { 密级: '一般' })), '<a></b>'));
    expect(codes).to.include.members(['element.value', 'catalogue.malformed']);
  });
});
