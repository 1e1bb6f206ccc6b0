import { expect } from 'chai';
import iconv from 'iconv-lite';
import { check, streamOf } from './support.js';

/** A table of `[name, type, length]` fields. A row begins with its deletion flag. */
function dbf(fields, rows, { encoding = 'gb18030', codePage = 0, count = rows.length } = {}) {
  const fit = (value, length, padding) => {
    const bytes = Buffer.alloc(length, padding);
    (Buffer.isBuffer(value) ? value : iconv.encode(value, encoding)).copy(bytes);
    return bytes;
  };
  const head = Buffer.alloc(32);
  head.set([3, 124, 3, 1]);
  head.writeUInt32LE(count, 4);
  head.writeUInt16LE(33 + 32 * fields.length, 8);
  head.writeUInt16LE(
    fields.reduce((sum, field) => sum + field[2], 1),
    10,
  );
  head[29] = codePage;
  return Buffer.concat([
    head,
    ...fields.flatMap(([name, type, length]) => [
      fit(name, 10, 0),
      Buffer.of(0),
      fit(type, 5, 0),
      fit(Buffer.of(length), 16, 0),
    ]),
    Buffer.of(0x0d),
    ...rows.flatMap(([flag, ...values]) => [
      Buffer.from(flag),
      ...values.map((value, index) => fit(value, fields[index][2], ' ')),
    ]),
    Buffer.of(0x1a),
  ]);
}

const FIELDS = [
  ['档号', 'C', 10],
  ['照片标题', 'C', 15],
  ['摄影时间', 'D', 8],
  ['张数', 'N', 4],
];
const SOUND = [' ', 'A-1', '防汛演練', '20240301', '  12'];
const texts = ({ raw }) => raw.map(({ fields }) => fields.map(({ value }) => value));

describe('DBF catalogues', () => {
  it('reads Chinese field names, skips deleted rows, and takes blank dates and NULs for empty', async () => {
    const rows = [
      SOUND,
      ['*', 'A-2', '已删除', '', ''],
      [' ', 'A-3', '𠮷\0旧', '', '\0\0\0\0'],
      [' ', 'A-4', '', '00000000', '\0\0 7'],
    ];
    const result = await check(streamOf(dbf(FIELDS, rows), 5));
    expect(texts(result)).to.eql([
      ['A-1', '防汛演練', '2024-03-01', '12'],
      ['A-3', '𠮷', '', ''],
      ['A-4', '', '', '7'],
    ]);
    expect(result.raw[1].fields[1]).to.deep.include({
      name: '照片标题',
      at: { path: '目录', row: 3, column: 'B' },
    });
    expect(result.codes.filter((code) => code.startsWith('catalogue.'))).to.eql([]);
  });

  for (const [encoding, codePage] of [
    ['gb18030', 0x4d],
    ['gb18030', 0x57],
    ['big5', 0x4f],
    ['utf8', 0],
  ]) {
    it(`reads ${encoding} under code page byte ${codePage}`, async () => {
      const bytes = dbf(
        [
          ['A4', 'C', 10],
          ['A12', 'C', 15],
        ],
        [SOUND.slice(0, 3)],
        { encoding, codePage },
      );
      expect(texts(await check(bytes))).to.eql([['A-1', '防汛演練']]);
    });
  }

  it('warns of a value cut inside a character, and keeps the rest', async () => {
    const result = await check(dbf(FIELDS, [[' ', 'A-1', '西江堤防加固工程', '', '']]));
    expect(result.cells('照片标题')).to.eql(['西江堤防加固工']);
    expect(result.finding('catalogue.cut-character')).to.include({
      severity: 'warning',
      row: 2,
      column: 'B',
    });
  });

  it('completes a field name that the format cut off', async () => {
    const { values } = await check(dbf([...FIELDS, ['脱机载体编号', 'C', 5]], [[...SOUND, 'DK-1']]));
    expect(values[0].A43).to.eql(['DK-1']);
  });

  it('reads the binary types of Visual FoxPro', async () => {
    const time = Buffer.alloc(8);
    time.writeInt32LE(2_460_371);
    time.writeInt32LE(34_199_999, 4);
    const bytes = dbf(
      [FIELDS[0], ['张数', 'I', 4], ['摄影时间', 'T', 8], ['_NullFlags', '0', 1]],
      [[' ', 'A-1', Buffer.of(1, 1, 0, 0), time, '\0']],
    );
    expect(texts(await check(bytes))).to.eql([['A-1', '257', '2024-03-01T09:30:00']]);
  });

  it('reports a memo field that is in use, whose text is in another file', async () => {
    const { findings } = await check(
      dbf(
        [...FIELDS, ['附注', 'M', 10]],
        [
          [...SOUND, ''],
          [...SOUND, '         8'],
        ],
      ),
    );
    expect(findings.filter(({ code }) => code === 'catalogue.memo-field').map(({ row }) => row)).to.eql([3]);
  });

  for (const count of [1, 3]) {
    it(`refuses two records under a header that counts ${count}`, async () => {
      expect((await check(dbf(FIELDS, [SOUND, SOUND], { count }))).finding('catalogue.damaged')).to.include({
        severity: 'error',
      });
    });
  }
});
