import * as XLSX from '@e965/xlsx';
import { expect } from 'chai';
import { parse } from 'csv-parse/sync';
import { DBFFile } from 'dbffile';
import { XmlDocument, XsdValidator } from 'libxml2-wasm';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { writeCsv } from '../../src/catalogue/write/csv.js';
import { writeDbf } from '../../src/catalogue/write/dbf.js';
import { writeMarkedCatalogue } from '../../src/catalogue/write/marked.js';
import { catalogueSchema } from '../../src/catalogue/write/schema.js';
import { writeTemplate } from '../../src/catalogue/write/template.js';
import { writeXlsx } from '../../src/catalogue/write/xlsx.js';
import { bufferSource } from '../../src/common/bytes.js';
import { cli, cliJson } from '../support/cli.js';
import { tempFolder } from '../support/tools.js';
import {
  check,
  CLEAN,
  csv,
  HEADER,
  optionsFor,
  profiles,
  row,
  xlsx,
  xmlCatalogue,
  xmlRecord,
} from './support.js';

const open = (bytes) => XLSX.read(bytes, { cellStyles: true });
const save = (book) => XLSX.write(book, { type: 'buffer', bookType: 'xlsx' });
const rowsOf = (sheet) => XLSX.utils.sheet_to_json(sheet, { header: 1, defval: '' });
const AWKWARD = ['=1+1', '+86', '-1', '@A1', "'=x", ' =2', 'a;=b', '"引",号\n', '_x0041_', '<&>'];

async function mark(input, settings = {}) {
  const { findings } = await check(input, settings);
  return buffer(
    writeMarkedCatalogue(
      bufferSource(input),
      { ...optionsFor(settings), lang: settings.lang ?? 'zh' },
      findings,
    ),
  );
}

describe('table writers', () => {
  const rows = () => Readable.from(AWKWARD.map((照片标题, index) => row(index + 1, { 照片标题 })));

  it('writes CSV in which no cell begins a formula, and reads it back unchanged', async () => {
    const bytes = await buffer(writeCsv(HEADER, rows()));
    const titles = parse(bytes, { bom: true, columns: true }).map((record) => record.照片标题);
    expect(titles).to.eql([...AWKWARD.slice(0, 6).map((value) => `'${value}`), ...AWKWARD.slice(6)]);
    expect((await check(bytes)).cells('照片标题')).to.eql(AWKWARD);
  });

  it('writes XLSX in which every cell is text', async () => {
    const bytes = await buffer(writeXlsx(HEADER, rows()));
    expect(open(bytes).Sheets['目录'].E2).to.include({ t: 's', v: '=1+1' }).and.not.have.property('f');
    expect((await check(bytes)).cells('照片标题')).to.eql(AWKWARD);
  });

  it('writes the Henan structure as DBF, cutting long values between characters', async () => {
    const values = {
      DH: '00034-ZP-Y-2024-0001-0001',
      SJ: '2024-03-01',
      SYZ: '𠮷田',
      SBXH: `a${'型'.repeat(12)}`,
    };
    const file = join(tempFolder(), 'out.dbf');
    writeFileSync(
      file,
      await buffer(writeDbf(profiles.get('henan-digital'), Readable.from([new Map(Object.entries(values))]))),
    );
    const table = await DBFFile.open(file, { encoding: 'gb18030' });
    expect([table.recordCount, table.fields.length]).to.eql([1, 19]);
    expect(table.fields[0]).to.include({ name: 'DH', type: 'C', size: 30 });
    expect((await table.readRecords())[0]).to.deep.include({
      ...values,
      SJ: new Date('2024-03-01'),
      SBXH: `a${'型'.repeat(9)}`,
    });
  });

  it('passes on a fault in the rows', async () => {
    async function* failing() {
      yield row(1);
      throw new Error('gone');
    }
    expect(await buffer(writeXlsx(HEADER, failing())).catch((error) => error.message)).to.equal('gone');
  });
});

describe('the marked catalogue', () => {
  const faulty = row(2, { 密级: '一般' });
  const inputs = {
    CSV: [() => csv([['照片目录'], HEADER, row(1), faulty]), 4],
    XLSX: [
      () =>
        xlsx([{ rows: [['照片目录'], [], HEADER, row(1), faulty.with(6, '')], merges: ['A1:I1', 'G4:G5'] }]),
      5,
    ],
    XML: [() => xmlCatalogue(xmlRecord(row(1)), xmlRecord(faulty)), 3],
    'XML on one line': [() => xmlCatalogue(xmlRecord(row(1)), xmlRecord(faulty)).replaceAll('\n', ''), 3],
  };
  for (const [name, [make, number]] of Object.entries(inputs)) {
    it(`marks the faulty cell of ${name}, and is accepted once that is corrected`, async () => {
      // Marked twice, as a clerk who needs two rounds has it.
      for (const bytes of [await mark(await make()), await mark(await mark(await make(), { lang: 'en' }))]) {
        const book = open(bytes);
        const sheet = book.Sheets[book.SheetNames[0]];
        const coloured = Object.keys(sheet).filter(
          (reference) => sheet[reference].s?.fgColor?.rgb === 'FFC7CE',
        );
        expect(coloured).to.eql([`H${number}`, `J${number}`]);
        expect(sheet[`J${number}`].v).to.contain('一般');
        sheet[`H${number}`] = { t: 's', v: '无' };
        expect(await check(save(book))).to.deep.include({ values: CLEAN, codes: [] });
      }
    });
  }

  it('gives an element that XML left out a cell to fill in', async () => {
    const book = open(await mark(xmlCatalogue(xmlRecord(row(1)).replace(/<照片标题>.*<\/照片标题>/, ''))));
    expect(book.Sheets['目录'].E1.v).to.equal('照片标题');
    expect(book.Sheets['目录'].J2.v).to.contain('E 照片标题');
  });

  it("keeps an XML record's groups, repeated values and markers", async () => {
    const agent = (n) =>
      `<机构人员><实体标识符>机构${n}</实体标识符><机构人员名称>示例${n}局</机构人员名称></机构人员>`;
    const xml =
      xmlCatalogue(`<文件><档号>A-1<年度>2024</年度></档号><主题词>防汛</主题词><主题词>检查</主题词>
      <密级><级别>内部</级别></密级><自定>值</自定>${agent(1)}${agent(2)}
      <业务><实体标识符>业务1</实体标识符><业务行为>归档</业务行为></业务></文件>`);
    const settings = { profile: 'dat46' };
    const [before] = (await check(xml, settings)).records;
    const { records } = await check(await mark(xml, settings), settings);
    expect(records).to.have.length(1);
    expect(records[0].groups).to.have.deep.members(before.groups);
    expect(records[0].markers.classification).to.include('内部');
    expect(records[0].values.filter(({ element }) => element === 'M26')).to.have.length(2);
    expect(records[0].unknown).to.deep.include({ name: '自定', value: '值' });
  });

  it('leaves a cell whose value was lost faulty until it is retyped', async () => {
    const lost = [{ xml: '<f>A1</f>' }, { value: '1.10101199003077E+17' }];
    const bytes = await mark(
      await xlsx([{ rows: [HEADER, ...lost.map((照片标题, index) => row(index + 1, { 照片标题 }))] }]),
    );
    expect((await check(bytes)).codes).to.eql(['catalogue.error-cell', 'catalogue.digits-lost']);
  });

  it('copies no part of a catalogue that cannot be read whole', async () => {
    const book = open(await mark(xmlCatalogue(xmlRecord(row(1)), '<a>')));
    expect(book.SheetNames).to.eql(['网关检查说明']);
    expect(rowsOf(book.Sheets['网关检查说明'])[1]).to.include('catalogue.malformed');
  });
});

describe('templates and schemas', () => {
  function validate(profile, xml) {
    const [schema, document] = [catalogueSchema(profile), xml].map((source) =>
      XmlDocument.fromString(source),
    );
    const validator = XsdValidator.fromDoc(schema);
    try {
      validator.validate(document);
      return '';
    } catch (error) {
      return error.message;
    } finally {
      for (const each of [validator, schema, document]) each.dispose();
    }
  }

  for (const profile of profiles.list()) {
    it(`makes a template for ${profile.id} whose every heading is known and whose other sheets are passed over`, async () => {
      for (const lang of ['zh', 'en']) {
        const book = open(await buffer(writeTemplate(profile, lang)));
        const sheet = book.Sheets[book.SheetNames[0]];
        const [headings] = rowsOf(sheet);
        expect(headings.filter((heading) => !profile.find(heading))).to.eql([]);
        XLSX.utils.sheet_add_aoa(sheet, [headings.map((heading) => (heading === '档号' ? 'A-1' : null))], {
          origin: 'A2',
        });
        const { raw, codes } = await check(save(book), { profile: profile.id });
        expect([raw.length, codes.filter((code) => code.startsWith('catalogue.'))]).to.eql([1, []]);
      }
    });

    it(`makes a schema for ${profile.id} that refuses an unknown element`, () => {
      expect(validate(profile, '<目录><文件><杂项/></文件></目录>')).to.contain('杂项');
    });
  }

  it('reads a filled-in template without a finding', async () => {
    const book = open(await buffer(writeTemplate(profiles.get('gd-photo'), 'zh')));
    const [headings] = rowsOf(book.Sheets['目录']);
    const filled = [row(1), row(2)].map((cells) =>
      headings.map((heading) => cells[HEADER.indexOf(heading)] ?? null),
    );
    XLSX.utils.sheet_add_aoa(book.Sheets['目录'], filled, { origin: 'A2' });
    expect(await check(save(book))).to.deep.include({ values: CLEAN, codes: [] });
  });

  it('holds XML to its value lists, mandatory elements and unique codes', () => {
    const faultIn = (...records) => validate(profiles.get('gd-photo'), xmlCatalogue(...records));
    expect(faultIn(xmlRecord(row(1), '<组件><B5>a.jpg</B5></组件><管理行为>移交</管理行为>'))).to.equal('');
    expect(faultIn(xmlRecord(row(1, { 密级: '一般' })))).to.contain('一般');
    expect(faultIn(xmlRecord(row(1).slice(0, 4)))).to.contain('A12');
    expect(faultIn(xmlRecord(row(1)), xmlRecord(row(1)))).to.contain('Duplicate');
  });
});

describe('the profiles command', () => {
  it('lists the profiles without a home', async () => {
    const listed = await cliJson(['profiles', '--home', join(tempFolder(), 'none')]);
    expect(listed.map(({ elements }) => elements)).to.eql([88, 94, 83, 56, 13, 17, 19]);
    expect(listed[0]).to.have.keys('id', 'name', 'elements');
  });

  it('shows one, and writes its template and schema', async () => {
    const [template, xsd] = ['t.xlsx', 's.xsd'].map((name) => join(tempFolder(), name));
    const shown = await cliJson([
      'profiles',
      'gd-photo',
      '--home',
      tempFolder(),
      '--template',
      template,
      '--xsd',
      xsd,
    ]);
    expect(shown.elements[11]).to.include({ id: 'A12', name: '照片标题', obligation: 'mandatory' });
    expect(open(readFileSync(template)).SheetNames).to.include('Instructions');
    expect(readFileSync(xsd, 'utf8')).to.contain('name="照片标题"');
  });

  for (const args of [['gd-foto'], ['--xsd', 'never-written.xsd']]) {
    it(`answers "profiles ${args.join(' ')}" with the profiles to choose from`, async () => {
      const { status, stderr } = await cli(['profiles', ...args, '--home', tempFolder()]);
      expect(status).to.equal(2);
      expect(stderr).to.contain('gd-photo');
    });
  }
});
