import { expect } from 'chai';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { readTable } from '../../src/catalogue/table/read.js';
import { writeDbf } from '../../src/catalogue/write/dbf.js';
import { writeMarkedCatalogue } from '../../src/catalogue/write/marked.js';
import { catalogueSchema } from '../../src/catalogue/write/schema.js';
import { writeTemplate } from '../../src/catalogue/write/template.js';
import { bufferSource } from '../../src/common/bytes.js';
import { Findings } from '../../src/common/findings.js';
import { assertValidXml, shared, tempFolder, tool } from '../support/tools.js';
import { check, CLEAN, csv, HEADER, optionsFor, profiles, row } from './support.js';

// Needs Debian's python3-openpyxl, python3-xlwt and python3-dbfread.
function python(script, ...args) {
  const output = tool('/usr/bin/python3', [
    '-W',
    'error::UserWarning',
    '-c',
    `import json, sys, datetime\n${script}`,
    ...args,
  ]);
  return output === '' ? undefined : JSON.parse(output);
}

function saved(name, bytes = '') {
  const file = join(tempFolder(), name);
  writeFileSync(file, bytes);
  return file;
}

function catalogueOf(sample) {
  const script = `import zipfile
z = zipfile.ZipFile(sys.argv[1])
[name] = [n for n in z.namelist() if n.lower().endswith(('.xml', '.csv', '.dbf')) and n != 'package.xml']
print(json.dumps(z.read(name).hex()))`;
  return Buffer.from(python(script, shared('samples', `${sample}.zip`)), 'hex');
}

describe('catalogues, against other programs', () => {
  it('reads a FoxPro table in GBK as dbfread does', async () => {
    const file = shared('vectors', 'foxpro-gbk.dbf');
    const expected = python(
      `import dbfread\nprint(json.dumps(list(dbfread.DBF(sys.argv[1], encoding='gb18030'))))`,
      file,
    );
    const [findings, rows] = [new Findings(), []];
    for await (const { fields } of readTable(
      bufferSource(readFileSync(file)),
      { ...optionsFor(), isHeading: () => true },
      findings,
    )) {
      rows.push(fields.map(({ name, value }) => [name, value]));
    }
    const shown = (value) => (typeof value === 'boolean' ? String(value).toUpperCase() : (value ?? ''));
    expect(rows).to.have.length(28);
    expect(rows).to.eql(
      expected.map((record) => Object.entries(record).map(([name, value]) => [name, shown(value)])),
    );
    expect(findings.list).to.eql([]);
  });

  for (const [profile, count] of Object.entries({
    'gd-photo': 3,
    'gd-video': 1,
    dat46: 1,
    dat54: 1,
    'henan-print': 2,
  })) {
    it(`reads the ${profile} sample, and the same from its marked copy`, async () => {
      const bytes = catalogueOf(profile);
      const { values, findings } = await check(bytes, { profile });
      expect(values).to.have.length(count);
      expect(findings.filter(({ severity }) => severity === 'error')).to.eql([]);
      const copy = await buffer(
        writeMarkedCatalogue(bufferSource(bytes), { ...optionsFor({ profile }), lang: 'zh' }, findings),
      );
      expect((await check(copy, { profile })).values).to.eql(values);
    });
  }

  it('writes schemas by which xmllint takes the sound samples and not the bad one', () => {
    const schema = (id) => saved('schema.xsd', catalogueSchema(profiles.get(id)));
    for (const id of ['gd-photo', 'dat46', 'dat54']) assertValidXml(catalogueOf(id), schema(id));
    expect(() => assertValidXml(catalogueOf('bad-elements'), schema('gd-photo'))).to.throw('一般');
  });

  it('reads an XLS from xlwt with a Chinese built-in date format, counted from 1904', async () => {
    const file = saved('in.xls');
    const script = `import xlwt
book = xlwt.Workbook(); book.dates_1904 = True
sheet = book.add_sheet('照片')
book._Workbook__styles._num_formats['built in'] = 31
styles = {2: xlwt.easyxf(num_format_str='0000'), 5: xlwt.easyxf(num_format_str='built in')}
for r, cells in enumerate(json.loads(sys.argv[2])):
    for c, value in enumerate(cells): sheet.write(r, c, value, styles.get(c, xlwt.Style.default_style))
book.save(sys.argv[1])`;
    python(
      script,
      file,
      JSON.stringify([HEADER, ...[1, 2].map((n) => row(n, { 张号: n, 摄影时间: 43890 }))]),
    );
    expect(await check(readFileSync(file))).to.deep.include({ values: CLEAN, codes: [] });
  });

  it('writes a template in which openpyxl finds drop-downs and text columns, and reads what it fills in', async () => {
    const file = saved('template.xlsx', await buffer(writeTemplate(profiles.get('gd-photo'), 'zh')));
    const script = `import openpyxl
book = openpyxl.load_workbook(sys.argv[1]); sheet = book.active
columns = {cell.value: cell.column_letter for cell in sheet[1]}
header, *rows = json.loads(sys.argv[2])
for number, cells in enumerate(rows, 2):
    for heading, value in zip(header, cells):
        sheet[f'{columns[heading]}{number}'] = datetime.date.fromisoformat(value) if heading == '摄影时间' else value
book.save(sys.argv[1])
[source] = [rule.formula1 for rule in sheet.data_validations.dataValidation if columns['密级'] + '2' in rule.sqref]
name, cells = source.split('!')
print(json.dumps([[cell.value for [cell] in book[name.strip("'")][cells]], sheet.column_dimensions[columns['张号']].number_format]))`;
    expect(python(script, file, JSON.stringify([HEADER, row(1), row(2)]))).to.eql([
      ['绝密', '机密', '秘密', '内部', '无'],
      '@',
    ]);
    expect(await check(readFileSync(file))).to.deep.include({ values: CLEAN, codes: [] });
  });

  it('writes a marked catalogue in which openpyxl finds the colour and no formula', async () => {
    const input = csv([HEADER, row(1, { 密级: '=1+1' })]);
    const { findings } = await check(input);
    const file = saved(
      'marked.xlsx',
      await buffer(writeMarkedCatalogue(bufferSource(input), { ...optionsFor(), lang: 'en' }, findings)),
    );
    const script = `import openpyxl
book = openpyxl.load_workbook(sys.argv[1]); cell = book.active['H2']
print(json.dumps([cell.value, cell.fill.fgColor.rgb, any(c.data_type == 'f' for s in book for r in s for c in r)]))`;
    expect(python(script, file)).to.eql(['=1+1', 'FFFFC7CE', false]);
  });

  it('writes a DBF whose encoding dbfread finds by itself', async () => {
    const rows = Readable.from([
      new Map([
        ['ZTM', '黄河防汛'],
        ['SJ', '1998-08-07'],
      ]),
      new Map([['SJ', '1998-□□-□□']]),
    ]);
    const file = saved('out.dbf', await buffer(writeDbf(profiles.get('henan-print'), rows)));
    const script = `import dbfread\nprint(json.dumps([[r['ZTM'], str(r['SJ'])] for r in dbfread.DBF(sys.argv[1])]))`;
    expect(python(script, file)).to.eql([
      ['黄河防汛', '1998-08-07'],
      ['', 'None'],
    ]);
  });
});
