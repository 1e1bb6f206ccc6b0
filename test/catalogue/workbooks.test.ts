import * as XLSX from '@e965/xlsx';
import { expect } from 'chai';
import fc from 'fast-check';
import { check, CLEAN, code, HEADER, row, streamOf, TABLE, xlsx, zipOf } from './support.js';

function byLibrary(rows, bookType, change = () => {}) {
  const book = XLSX.utils.book_new();
  XLSX.utils.book_append_sheet(book, XLSX.utils.aoa_to_sheet(rows), '照片');
  change(book.Sheets['照片'], book);
  return XLSX.write(book, { type: 'buffer', bookType, bookSST: true });
}

function compoundFile(stream, bytes = Buffer.alloc(5000, 1)) {
  const file = XLSX.CFB.utils.cfb_new();
  XLSX.CFB.utils.cfb_add(file, stream, bytes);
  return Buffer.from(XLSX.CFB.write(file, { type: 'buffer' }));
}

/** An XLS says that it is encrypted in a FilePass record after its first. */
function encryptedXls() {
  const stream = Buffer.from(XLSX.CFB.find(XLSX.CFB.read(byLibrary(TABLE, 'xls')), 'Workbook').content);
  const filePass = Buffer.concat([Buffer.from('2f003600010001000100', 'hex'), Buffer.alloc(48, 7)]);
  return compoundFile('Workbook', Buffer.concat([stream.subarray(0, 20), filePass, stream.subarray(20)]));
}

const withTitle = async (照片标题, options) =>
  check(await xlsx([{ rows: [HEADER, row(1, { 照片标题 })] }], options));

describe('workbooks', () => {
  for (const type of ['xlsx', 'xls']) {
    it(`reads ${type} with a merged title, merged cells, a date and a number format`, async () => {
      const rows = [
        ['照片目录'],
        HEADER,
        row(1, { 张号: 1, 摄影时间: 45352, 年度: 2024 }),
        row(2, { 保管期限: null }),
      ];
      const bytes = byLibrary(rows, type, (sheet) => {
        [sheet.C3.z, sheet.F3.z] = ['0000', 'yyyy"年"m"月"d"日"'];
        sheet['!merges'] = ['A1:I1', 'G3:G4'].map((range) => XLSX.utils.decode_range(range));
      });
      const result = await check(streamOf(bytes));
      expect(result).to.deep.include({ values: CLEAN, codes: [] });
      expect(result.raw[1].fields[6].at).to.eql({ path: '目录', sheet: '照片', row: 4, column: 'G' });
    });

    it(`turns damage to an ${type} into findings`, async () => {
      const sound = byLibrary(TABLE, type);
      expect((await check(sound.subarray(0, 600))).codes).to.eql(['catalogue.damaged']);
      const property = fc.asyncProperty(fc.nat(sound.length - 1), fc.nat(255), async (at, byte) => {
        const { records, findings } = await check(Buffer.from(sound).fill(byte, at, at + 1));
        expect(records.length + findings.length).to.be.above(0);
      });
      await fc.assert(property, { seed: 5, numRuns: 40 });
    });
  }

  const cells = [
    [{ value: 7, format: '0000' }, '0007'],
    [{ value: 30, format: '0"年"' }, '30年'],
    [{ value: 1234567, format: 3 }, '1234567'],
    [{ value: 5, format: ';;;' }, '5'],
    [0.1 + 0.2, '0.3'],
    [202403010001234, '202403010001234'],
    [{ value: 202403010001, format: 11 }, '202403010001'],
    [{ value: 45352, format: 14 }, '2024-03-01'],
    [{ value: 45352, format: 31 }, '2024-03-01'],
    [{ value: 45352, format: 57 }, '2024-03'],
    [{ value: 45352, format: 58 }, '2024-03-01'],
    [{ value: 45352, format: '[DBNum1][$-804]yyyy"年"m"月"d"日";@' }, '2024-03-01'],
    [{ value: 45352.39583333333, format: 22 }, '2024-03-01T09:30:00'],
    [{ value: 59, format: 14 }, '1900-02-28'],
    [{ value: 1.0625, format: 46 }, '25:30:00'],
    [{ value: 20240301, format: 14 }, '20240301'],
    [{ attributes: 't="str"', xml: '<f>A1&amp;B1</f><v>合成</v>' }, '合成'],
    [{ attributes: 't="d"', xml: '<v>2024-03-01T00:00:00Z</v>' }, '2024-03-01'],
    [
      {
        attributes: 't="inlineStr"',
        xml: '<is><r><t>堤</t></r><r><t>_x000A_防</t></r><rPh><t>dī</t></rPh></is>',
      },
      '堤\n防',
    ],
  ];
  for (const [cell, seen] of cells) {
    it(`reads ${JSON.stringify(cell)} as ${JSON.stringify(seen)}`, async () => {
      expect((await withTitle(cell)).cells('照片标题')).to.eql([seen]);
    });
  }

  it('counts dates from 1904 where the workbook does', async () => {
    expect((await withTitle({ value: 43890, format: 14 }, { date1904: true })).cells('照片标题')).to.eql([
      '2024-03-01',
    ]);
  });

  const lost = [
    ['catalogue.error-cell', { attributes: 't="e"', xml: '<f>1/0</f><v>#DIV/0!</v>' }],
    ['catalogue.formula-without-value', { xml: '<f>A1</f><v/>' }],
    ['catalogue.digits-lost', { value: '1.10101199003077E+17' }],
  ];
  for (const [expected, cell] of lost) {
    it(`gives ${expected} with sheet, row and column`, async () => {
      expect((await withTitle(cell)).finding(expected)).to.include({
        severity: 'error',
        sheet: '表1',
        row: 2,
        column: 'E',
      });
    });
  }

  it('names the cause of a bare serial number, and of lost zeros', async () => {
    const serial = await check(await xlsx([{ rows: [HEADER, row(1, { 摄影时间: 45352 })] }]));
    expect(serial.findings[0]).to.include({ column: 'F', suggestion: '2024-03-01' });
    const zeros = await check(
      await xlsx([
        {
          rows: [
            ['DH', 'ZH'],
            ['00034-ZP-Y-00001-0001-0001', 1],
          ],
        },
      ]),
      { profile: 'henan-print' },
    );
    expect(zeros.finding('element.leading-zeros')).to.include({ column: 'B', suggestion: '0001' });
  });

  it('reads a merged header of two rows, and a record merged over its files', async () => {
    const rows = [
      [...HEADER, '组件'],
      [...HEADER.map(() => ''), '计算机文件名', '设备型号'],
      [...row(1), 'a.jpg'],
      [...HEADER.map(() => ''), 'b.jpg'],
    ];
    const merges = [
      'J1:K1',
      ...[...'ABCDEFGHI'].flatMap((column) => [`${column}1:${column}2`, `${column}3:${column}4`]),
    ];
    expect(await check(await xlsx([{ rows, merges }]))).to.deep.include({
      values: [{ ...CLEAN[0], B5: ['a.jpg', 'b.jpg'] }],
      codes: [],
    });
  });

  it('reads every sheet of records, and passes over instructions', async () => {
    const instructions = {
      name: '填写说明',
      rows: [
        ['档号', '必填'],
        ['年度', '四位数字'],
      ],
    };
    const sheets = [instructions, { rows: [HEADER, row(1)] }, { rows: [] }, { rows: [HEADER, row(2)] }];
    expect(await check(await xlsx(sheets))).to.deep.include({ values: CLEAN, codes: [] });
  });

  it('warns of hidden rows that it reads, and of sheets that it does not', async () => {
    const sheets = [
      { rows: TABLE, hiddenRows: [3] },
      { rows: [HEADER, row(3)], state: 'veryHidden' },
      { rows: [row(4)] },
    ];
    const { values, findings } = await check(await xlsx(sheets));
    expect(values).to.eql(CLEAN);
    expect(findings.map((finding) => [finding.code, finding.sheet, finding.row])).to.eql([
      ['catalogue.hidden-rows', '表1', 3],
      ['catalogue.hidden-sheet', '表2', undefined],
      ['catalogue.sheet-skipped', '表3', undefined],
    ]);
  });

  it('refuses a zip bomb, and one string that fills every cell', async () => {
    const bomb = await xlsx([{ rows: TABLE }], {
      files: { 'xl/strings.xml': Buffer.alloc(40 * 1024 ** 2, ' ') },
    });
    expect((await check(bomb)).codes).to.eql(['catalogue.too-large']);
    const files = { 'xl/strings.xml': `<sst><si><t>${'x'.repeat(60_000)}</t></si></sst>` };
    const rows = Array(40).fill([code(1), ...Array(20).fill({ attributes: 't="s"', xml: '<v>0</v>' })]);
    expect((await check(await xlsx([{ rows: [HEADER, ...rows] }], { files }))).codes).to.include(
      'catalogue.too-large',
    );
  });

  const refused = [
    ['a password', 'catalogue.encrypted', () => compoundFile('EncryptedPackage')],
    ['password', 'catalogue.encrypted', encryptedXls],
    ['not a workbook', 'catalogue.unsupported-format', () => compoundFile('WordDocument')],
    ['HTML', 'catalogue.unsupported-format', () => byLibrary(TABLE, 'html')],
    ['XML Spreadsheet', 'catalogue.unsupported-format', () => byLibrary(TABLE, 'xlml')],
    ['ODS', 'catalogue.unsupported-format', () => byLibrary(TABLE, 'ods')],
    ['XLSB', 'catalogue.unsupported-format', () => byLibrary(TABLE, 'xlsb')],
    ['zip archive', 'catalogue.unsupported-format', () => zipOf({ 'a.txt': 'a' })],
    [
      'binary',
      'catalogue.unsupported-format',
      () => Buffer.from(Array.from({ length: 999 }, (_, n) => (n * 37) % 251)),
    ],
  ];
  for (const [name, expected, make] of refused) {
    it(`refuses by name: ${name}`, async () => {
      const { codes, findings } = await check(await make());
      expect(codes).to.eql([expected]);
      expect(findings[0].messages.en).to.contain(name);
    });
  }
});
