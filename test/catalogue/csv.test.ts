import { expect } from 'chai';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { readTable } from '../../src/catalogue/table/read.js';
import { bufferSource } from '../../src/common/bytes.js';
import { Findings } from '../../src/common/findings.js';
import { check, CLEAN, code, csv, HEADER, optionsFor, row, streamOf, TABLE } from './support.js';

const wrapped = (before, after) => TABLE.map((cells) => cells.map((cell) => before + cell + after));

describe('CSV catalogues', () => {
  it('gives values with their row, column and line', async () => {
    const { values, findings } = await check(
      csv([HEADER, row(1, { 照片标题: '"两\r\n行"' }), [], row(2, { 密级: '一般' })]),
    );
    expect(values[0]).to.deep.include({ A4: [code(1)], A9: ['0001'], A12: ['两\n行'] });
    expect(findings).to.have.length(1);
    expect(findings[0]).to.include({ element: 'A27', row: 4, column: 'H', line: 5 });
  });

  const forms = {
    tabs: csv(TABLE, '\t'),
    'semicolons under a title with commas': `照片,目录,2024\n${csv(TABLE, ';')}`,
    'a sep= line': `sep=;\r\n${csv(TABLE, ';')}`,
    'CR line ends': csv(TABLE, ',', '\r'),
    'CRLF split between chunks': streamOf(Buffer.from(csv(TABLE)), 1),
    'no last line end': csv(wrapped('"', '"')).trimEnd(),
    'a Ctrl-Z at the end': `${csv(TABLE)}\x1a`,
    'spaces around quotes': csv(wrapped(' "', '" ')),
    '="0001" cells': csv(wrapped('="', '"')),
    '"=""0001""" cells': csv(wrapped('"=""', '"""')),
    'trailing and leading empty columns': csv(TABLE.map((cells) => ['', ...cells, '', ''])),
    'blank rows': csv([[], [',,'], HEADER, [' '], row(1), [',,,'], row(2)]),
    'a title and a line of labels': csv([['照片目录'], ['全宗号：', 'X034', '年度：', '2024'], ...TABLE]),
    'the header repeated': csv([HEADER, row(1), HEADER, row(2)]),
    'a second table in another order': csv([HEADER, row(1), [], HEADER.toReversed(), row(2).toReversed()]),
    'a row of numbers under the names': csv([
      HEADER,
      ['A1', 'A4', 'A9', 'A10', 'A12', 'A17', 'A26', 'A27', 'A31'],
      row(1),
      row(2),
    ]),
    'a header of two rows': csv([
      ['聚合层次', '档号', '张号', '年度', '内容', '', '权限', '', '开放状态'],
      ['', '', '', '', '照片标题', '摄影时间', '保管期限', '密级', ''],
      ...TABLE.slice(1),
    ]),
    'a mark': `\ufeff${csv(TABLE)}`,
    GB18030: iconv.encode(csv(TABLE), 'gb18030'),
    'UTF-16LE with a mark': iconv.encode(csv(TABLE, '\t'), 'utf16le', { addBOM: true }),
    'UTF-16LE without one': iconv.encode(csv(TABLE), 'utf16le'),
    'UTF-16BE without one': iconv.encode(csv(TABLE), 'utf16be'),
  };
  for (const [name, input] of Object.entries(forms)) {
    it(`reads ${name} as the clean file`, async () => {
      expect(await check(input)).to.deep.include({ values: CLEAN, codes: [] });
    });
  }

  it('reads Big5 when declared, and names it when not', async () => {
    const big5 = iconv.encode(
      csv([
        ['A4', 'A12'],
        [code(1), '西江大堤防汛演練工作人員合影'],
      ]),
      'big5',
    );
    expect((await check(big5, { encoding: 'big5' })).cells('A12')).to.eql(['西江大堤防汛演練工作人員合影']);
    expect((await check(big5)).finding('catalogue.encoding').messages.en).to.contain('Big5');
  });

  it('keeps quotation marks that enclose no whole value, and the rows after them', async () => {
    const titles = ['"西江"工程', '5" 照片', '"未闭合', '"带,逗号"'];
    const result = await check(
      csv([HEADER, ...titles.map((照片标题, index) => row(index + 1, { 照片标题 }))]),
    );
    expect(result.cells('照片标题')).to.eql([...titles.slice(0, 3), '带,逗号']);
  });

  it('reads any quoted text, wherever the chunks end', async () => {
    const title = fc
      .string({ unit: fc.constantFrom('"', ',', '\n', '\r', '\t', ';', ' ', '堤', '𠮷') })
      .map((value) => `题${value}`);
    const property = fc.asyncProperty(
      fc.array(title, { minLength: 1 }),
      fc.integer({ min: 1, max: 50 }),
      async (titles, chunk) => {
        const rows = titles.map((value, index) =>
          row(index + 1, { 照片标题: `"${value.replaceAll('"', '""')}"` }),
        );
        expect((await check(streamOf(Buffer.from(csv([HEADER, ...rows])), chunk))).cells('照片标题')).to.eql(
          titles,
        );
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 40 });
  });

  const faults = [
    ['catalogue.extra-cells', 'error', [HEADER, row(1, { 照片标题: '左岸,右岸' })], { row: 2, column: 'J' }],
    [
      'catalogue.malformed',
      'error',
      [HEADER, row(1), row(2, { 照片标题: '"左岸' }), row(3)],
      { row: 3, line: 3 },
    ],
    ['catalogue.digits-lost', 'error', [HEADER, row(1, { 档号: '3.42024E+17' })], { row: 2, column: 'B' }],
    [
      'catalogue.error-cell',
      'error',
      [HEADER, row(1, { 照片标题: '#REF!' })],
      { column: 'E', element: 'A12' },
    ],
    [
      'catalogue.value-too-long',
      'error',
      [HEADER, row(1, { 照片标题: '堤'.repeat(30_000) })],
      { column: 'E' },
    ],
    ['catalogue.too-large', 'error', [HEADER, ['x'.repeat(2e6)]], { row: 2 }],
    [
      'catalogue.unheaded-column',
      'warning',
      [
        ['', ...HEADER],
        ['1', ...row(1)],
      ],
      { column: 'A' },
    ],
    [
      'catalogue.unheaded-column',
      'error',
      [
        ['', ...HEADER],
        ['不开放', ...row(1)],
      ],
      { column: 'A' },
    ],
    ['catalogue.outside-record', 'error', [['秘密★10年'], ...TABLE], { row: 1 }],
    ['catalogue.row-skipped', 'warning', [...TABLE, ['合计', '2']], { row: 4 }],
    ['catalogue.row-skipped', 'warning', [row(3), ...TABLE], { row: 1 }],
    ['catalogue.row-skipped', 'warning', [HEADER, HEADER.map(() => '（必填）'), row(1)], { row: 2 }],
    ['catalogue.empty', 'error', [HEADER], {}],
  ];
  for (const [expected, severity, rows, place] of faults) {
    it(`gives the ${severity} ${expected} at ${JSON.stringify(place)}`, async () => {
      expect((await check(csv(rows))).finding(expected)).to.include({ severity, ...place });
    });
  }

  it('keeps both columns of a repeated heading', async () => {
    const { records } = await check(
      csv([
        [...HEADER, '开放状态'],
        [...row(1), '控制'],
      ]),
    );
    expect(records[0].markers.access).to.have.members(['开放', '控制']);
  });

  it('says which headings it found where none is known, and suggests the nearest', async () => {
    const { findings } = await check(csv([['照片目录'], ['档案号', '照片标提', '其它'], ['1', '2', '3']]));
    expect(findings).to.have.length(1);
    expect(findings[0]).to.include({ code: 'catalogue.no-header', row: 2, suggestion: '档号' });
    expect(findings[0].messages.en).to.contain('其它').and.contain('照片标提 → 照片标题');
  });

  it('reads a list of one column with no profile', async () => {
    const options = { ...optionsFor(), isHeading: (cell) => cell === '档号' };
    const values = [];
    for await (const { fields } of readTable(bufferSource('清单\n档号\nA-1\n\nA-2'), options, new Findings()))
      values.push(fields[0].value);
    expect(values).to.eql(['A-1', 'A-2']);
  });

  it("lets a fault of the gateway's own storage through", async () => {
    async function* stream() {
      yield Buffer.from(csv([HEADER, ...Array.from({ length: 2000 }, (_, n) => row(n + 1))]));
      throw new Error('EIO');
    }
    expect(await check({ size: 1e6, stream }).catch((error) => error.message)).to.equal('EIO');
  });
});

describe('rows that repeat an archival code', () => {
  const header = [...HEADER, '计算机文件名', '机构人员名称', '管理行为', '管理时间'];
  const line = (n, file, action = '归档登记', changes = {}) => [
    ...row(n, changes),
    file,
    '示例局',
    action,
    '2025-03-10',
  ];

  it('are one record when only group columns differ, adjacent or not', async () => {
    const { values, codes } = await check(
      csv([header, line(1, 'a.jpg'), line(2, 'c.jpg'), line(1, 'b.jpg'), line(1, 'b.jpg', '移交')]),
    );
    expect(codes).to.eql([]);
    expect(values.map(({ B5, C5 }) => [B5, C5])).to.eql([
      [
        ['a.jpg', 'b.jpg'],
        ['归档登记', '移交'],
      ],
      [['c.jpg'], ['归档登记']],
    ]);
  });

  it('are one record when the further rows leave the description blank', async () => {
    const { values } = await check(
      csv([header, line(1, 'a.jpg'), ['', code(1), ...Array(7).fill(''), 'b.jpg']]),
    );
    expect(values.map(({ B5 }) => B5)).to.eql([['a.jpg', 'b.jpg']]);
  });

  it('are still joined far into a large table', async () => {
    const rows = Array.from({ length: 9000 }, (_, n) => line((n >> 1) + 1, `${n}.jpg`));
    const { raw, codes } = await check(csv([header, ...rows]));
    expect([raw.length, codes]).to.eql([4500, []]);
  });

  const apart = {
    'are identical': line(1, 'a.jpg'),
    'differ in a title': line(1, 'b.jpg', '归档登记', { 照片标题: '另一张' }),
    'differ in a marker': line(1, 'b.jpg', '归档登记', { 开放状态: '控制' }),
  };
  for (const [name, second] of Object.entries(apart)) {
    it(`are duplicates when they ${name}`, async () => {
      const { raw, findings } = await check(csv([header, line(1, 'a.jpg'), second]));
      expect(raw).to.have.length(2);
      expect(findings.find((finding) => finding.check === 'duplicates')).to.include({
        severity: 'error',
        row: 3,
      });
    });
  }
});
