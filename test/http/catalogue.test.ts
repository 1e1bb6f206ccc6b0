import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as XLSX from '@e965/xlsx';
import { expect } from 'chai';
import { parse as parseCsv } from 'csv-parse/sync';
import { DBFFile } from 'dbffile';
import iconv from 'iconv-lite';
import { Parser } from 'n3';
import { EXPORT_FORMATS } from '../../src/publish/exports/formats.js';
import { recordFormats } from '../../src/publish/exports/one-record.js';
import { addPartner } from '../../src/publish/partners.js';
import { all, parse, texts } from '../publish/harvester.js';
import {
  closeHoldings,
  filled,
  idOf,
  marked,
  newHoldings,
  photo,
  PROFILES,
  recordOf,
} from '../publish/holdings.js';
import { cli, cliJson } from '../support/cli.js';
import { tempFolder } from '../support/tools.js';

async function holding(records) {
  const holdings = await newHoldings();
  await holdings.commit(records);
  const send = (path: string, query = {}, headers = {}) =>
    fetch(`${holdings.url}${path}?${new URLSearchParams(query)}`, { headers });
  async function bytes(path: string, query = {}, headers = {}) {
    const response = await send(path, query, headers);
    const body = Buffer.from(await response.arrayBuffer());
    expect(response.status, body.toString()).to.equal(200);
    return body;
  }
  return {
    ...holdings,
    send,
    bytes,
    exported: (query, headers = {}) => bytes('/catalogue/export', query, headers),
  };
}

const rowsOfSheet = (bytes: Buffer) => XLSX.utils.sheet_to_json(Object.values(XLSX.read(bytes).Sheets)[0]);

async function readDbf(bytes: Buffer) {
  const file = join(tempFolder(), 'a.dbf');
  writeFileSync(file, bytes);
  return (await DBFFile.open(file, { encoding: 'gb18030' })).readRecords();
}

function wordsOf(format: string, bytes: Buffer) {
  if (format === 'xlsx') return JSON.stringify(rowsOfSheet(bytes));
  return format === 'dbf' ? iconv.decode(bytes, 'gb18030') : bytes.toString();
}

/** A finding aid as nested lists of `level code`. */
function outline(unit) {
  const holder = unit.localName === 'archdesc' ? all(unit, 'dsc')[0] : unit;
  const parts = [...holder.childNodes].filter(({ localName }) => localName === 'c').map(outline);
  const name =
    unit.getAttribute('level') === 'collection'
      ? 'collection'
      : `${unit.getAttribute('level')} ${texts(unit, 'unitid')[0]}`;
  return parts.length > 0 ? [name, ...parts] : name;
}
const outlineOf = (bytes: Buffer) => outline(all(parse(bytes.toString()), 'archdesc')[0]);

const album = (n: number) => recordOf('henan-album', n);
const print = (volume: number, n: number) =>
  recordOf('henan-print', n, { 档号: `00034-ZP-Y-0000${volume}-0001-000${n}`, 卷号: `0000${volume}` });

describe('the catalogue routes', () => {
  afterEach(closeHoldings);

  it('serve each schema that ListMetadataFormats names here, and that of package.xml', async () => {
    const { url, ask, send, bytes } = await holding([]);
    const { document } = await ask('verb=ListMetadataFormats');
    const served = all(document, 'metadataFormat').filter((format) =>
      texts(format, 'schema')[0].startsWith(url),
    );
    expect(served).to.have.length(PROFILES.list().length + 1);
    const namespaceAt = async (path: string) =>
      parse((await bytes(path)).toString()).documentElement.getAttribute('targetNamespace');
    for (const format of served) {
      expect(await namespaceAt(texts(format, 'schema')[0].slice(url.length))).to.equal(
        texts(format, 'metadataNamespace')[0],
      );
    }
    expect(await namespaceAt('/schemas/package.xsd')).to.equal('urn:archive-gateway:package:1');
    expect((await send('/schemas/profiles/constructor.xsd')).status).to.equal(404);
  });

  for (const profile of PROFILES.list()) {
    it(`give no unpublished element of ${profile.id} in any format`, async () => {
      const record = filled(profile.id, ({ publishable }) => (publishable ? 'SEEN' : 'HIDDEN'));
      const { gateway, bytes, pages } = await holding([record]);
      const outputs = [];
      for (const format of recordFormats(gateway, profile)) {
        outputs.push(wordsOf(format, await bytes('/catalogue/record', { code: record.code, format })));
        if (!(format in EXPORT_FORMATS)) outputs.push((await pages({ metadataPrefix: format }))[0].xml);
      }
      expect(outputs).to.have.length(18);
      for (const output of outputs) expect(output).to.include('SEEN').and.not.to.include('HIDD');
    });
  }

  it('answer for a closed record as for an unknown one, and export it to a partner only', async () => {
    const { gateway, send, exported } = await holding([
      photo(1),
      marked(photo(2), '控制'),
      marked(photo(3), '控制', '秘密'),
    ]);
    const answer = async (code: string, format: string) => {
      const response = await send('/catalogue/record', { code, format });
      const { status, detail } = await response.json();
      return [response.status, status, detail];
    };
    const authorization = `Bearer ${await addPartner(gateway.db, { name: '邻馆', fonds: ['X034'] }, 'test')}`;
    for (const format of ['oai_dc', 'dat46', 'csv']) {
      expect(await answer(photo(2).code, format))
        .to.eql(await answer('none', format))
        .and.to.include(404);
    }
    for (const format of Object.keys(EXPORT_FORMATS)) {
      const holds = async (headers = {}) => {
        const words = wordsOf(format, await exported({ format }, headers));
        return [1, 2, 3].map((n) => words.includes(photo(n).code));
      };
      expect(await holds(), format).to.eql([true, false, false]);
      expect(await holds({ authorization }), format).to.eql([true, true, false]);
    }
  });

  it('nest a finding aid by fonds and volume, and show no trace of a closed volume', async () => {
    const records = [print(2, 1), print(1, 2), album(1), photo(1), print(1, 1), album(3)];
    const { exported, commit } = await holding(records);
    const without = await exported({ format: 'ead', fonds: '00034' });
    await commit([marked(album(2), '控制')]);
    expect(await exported({ format: 'ead', fonds: '00034' })).to.eql(without);
    const item = ({ code }) => `item ${code}`;
    const fonds = [
      'fonds 00034',
      [`file ${album(1).code}`, item(print(1, 1)), item(print(1, 2))],
      item(print(2, 1)),
      `file ${album(3).code}`,
    ];
    expect(outlineOf(without)).to.eql(fonds);
    expect(outlineOf(await exported({ format: 'ead' }))).to.eql([
      'collection',
      fonds,
      ['fonds X034', item(photo(1))],
    ]);
    expect(outlineOf(await exported({ format: 'ead', q: '第2张' }))).to.eql([
      'fonds 00034',
      [`file ${album(1).code}`, item(print(1, 2))],
    ]);
  });

  it('write the same statements in Turtle and in JSON-LD', async () => {
    const title = '"甲" \\ <乙>\n𠀀';
    const { exported } = await holding([
      filled('dat46', ({ roles }) => (roles.includes('title') ? title : '值')),
      photo(1),
    ]);
    const quads = new Parser().parse((await exported({ format: 'turtle' })).toString());
    const statements = quads.map(
      ({ subject, predicate, object }) => `${subject.value} ${predicate.value} ${object.value}`,
    );
    expect(statements).to.include(
      `${idOf(recordOf('dat46'))} http://purl.org/dc/elements/1.1/title ${title}`,
    );
    const { '@context': context, '@graph': graph } = JSON.parse(
      (await exported({ format: 'jsonld' })).toString(),
    );
    const expand = (name: string) => name.replace(/^(\w+):/, (_, prefix) => context[prefix]);
    const fromJson = graph.flatMap(({ '@id': id, '@type': type, ...properties }) => [
      `${id} http://www.w3.org/1999/02/22-rdf-syntax-ns#type ${expand(type)}`,
      ...Object.entries(properties).flatMap(([name, values]) =>
        values.map((value) => `${id} ${expand(name)} ${value}`),
      ),
    ]);
    expect(fromJson).to.have.members(statements);
  });

  it('write tables with a column for each element, in order of code, and no formula', async () => {
    const many = Array.from({ length: 450 }, (_, n) => photo(450 - n));
    const { exported } = await holding([...many, recordOf('gd-video', 1, { 题名: '=1+1' })]);
    const csv = parseCsv(await exported({ format: 'csv' }), { columns: true, bom: true });
    expect(csv.map((row) => row.档号)).to.eql(
      [recordOf('gd-video'), ...many.reverse()].map(({ code }) => code),
    );
    expect(csv[0]).to.include({ 题名: "'=1+1", 照片标题: '' });
    expect(rowsOfSheet(await exported({ format: 'xlsx', category: 'ZP' }))[0]).to.include({
      张号: '0001',
      照片标题: '春季植树活动现场之1',
    });
  });

  it('write a DBF in one Henan structure, from any profile, and never cut a code', async () => {
    const long = photo(1, { code: `X034-ZP-2024-${'9'.repeat(30)}` });
    const { send, exported } = await holding([album(1), print(1, 1), long]);
    const mixed = await send('/catalogue/export', { format: 'dbf' });
    expect(mixed.status).to.equal(400);
    expect((await mixed.json()).detail)
      .to.include('henan-album')
      .and.to.include('henan-print');
    const [volume] = await readDbf(await exported({ format: 'dbf', structure: 'henan-album' }));
    expect(volume).to.include({ DH: album(1).code, JTM: '植树造林照片第1册', ZS: '2' });
    const [own, other] = await readDbf(await exported({ format: 'dbf', structure: 'henan-print' }));
    expect(own).to.include({ DH: print(1, 1).code, DPZH: '00001' });
    expect(other).to.deep.include({
      DH: long.code,
      MLDM: 'ZP',
      ND: '2024',
      ZH: '0001',
      ZTM: '春季植树活动现场之1',
      SJ: new Date('2024-03-12'),
    });
  });

  it('refuse a format that they do not have, and name those that they do', async () => {
    const { send } = await holding([photo(1)]);
    for (const path of ['/catalogue/export', '/catalogue/record']) {
      for (const format of ['constructor', 'dat46']) {
        const response = await send(path, { code: photo(1).code, format });
        expect(response.status).to.equal(400);
        expect((await response.json()).detail).to.include('iso2709');
      }
    }
  });
});

describe('the catalogue and partner commands', () => {
  afterEach(closeHoldings);

  it('export what the route does, and log it', async () => {
    const { home, exported } = await holding([
      photo(1),
      photo(2),
      marked(photo(3), '控制'),
      recordOf('dat46'),
    ]);
    const out = join(tempFolder(), 'a.txt');
    const result = await cliJson([
      'catalogue',
      '--home',
      home,
      '--format',
      'dat18',
      '--fonds',
      'X034',
      '--query',
      '现场',
      '--out',
      out,
    ]);
    expect(result.records).to.equal(2);
    expect(readFileSync(out)).to.eql(await exported({ format: 'dat18', fonds: 'X034', q: '现场' }));
    expect((await cli(['log', '--home', home])).stdout).to.include('catalogue.exported');
  });

  it('add, list and remove a partner, whose token is shown once and not stored', async () => {
    const { home, gateway, listed } = await holding([marked(photo(1), '控制')]);
    const partner = (...args: string[]) => cli(['partner', ...args, '--home', home, '--json']);
    const { token } = (await partner('add', '邻馆', '--fonds', 'x034，甲1')).json;
    expect(await listed({}, { bearer: token })).to.eql([idOf(photo(1))]);
    expect((await partner('list')).json[0])
      .to.deep.include({ name: '邻馆', fonds: ['x034', '甲1'] })
      .and.to.have.keys('name', 'fonds', 'created');
    expect(JSON.stringify(await gateway.db.selectFrom('partners').selectAll().execute())).not.to.include(
      token,
    );
    for (const [name, fonds] of [
      ['邻馆', 'A'],
      [' ', 'A'],
      ['b', ','],
      ['b', 'A/B'],
    ]) {
      expect((await partner('add', name, '--fonds', fonds)).status).to.equal(2);
    }
    expect([(await partner('remove', '邻馆')).status, (await partner('remove', '邻馆')).status]).to.eql([
      0, 1,
    ]);
    expect((await cli(['log', '--home', home])).stdout)
      .to.include('partner.added')
      .and.to.include('partner.removed');
  });
});
