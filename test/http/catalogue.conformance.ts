import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { all, parse, texts } from '../publish/harvester.js';
import { closeHoldings, filled, newHoldings, photo, PROFILES, recordOf } from '../publish/holdings.js';
import { assertValidXml, tempFolder, tool, tryTool } from '../support/tools.js';

async function serving(records) {
  const { url, commit } = await newHoldings();
  await commit(records);
  return async (path: string, query = {}) => {
    const response = await fetch(`${url}${path}?${new URLSearchParams(query)}`);
    expect(response.status).to.equal(200);
    return Buffer.from(await response.arrayBuffer());
  };
}

function saved(bytes: Buffer) {
  const file = join(tempFolder(), 'file');
  writeFileSync(file, bytes);
  return file;
}

/** The records that yaz-marcdump reads. It reports a fault of structure in a comment. */
function dump(bytes: Buffer) {
  const xml = tool('yaz-marcdump', ['-o', 'marcxml', saved(bytes)]);
  expect(xml).not.to.include('<!--');
  assertValidXml(xml);
  return all(parse(xml), 'record');
}

const fieldsOf = (record) =>
  all(record, 'datafield').map((field) => [
    ...['tag', 'ind1', 'ind2'].map((name) => field.getAttribute(name)),
    ...texts(field, 'subfield'),
  ]);
const valuesOf = (record, tag: string) =>
  fieldsOf(record)
    .filter(([each]) => each === tag)
    .map((field) => field[3]);

describe('exports against the schemas and yaz-marcdump', () => {
  afterEach(closeHoldings);

  for (const { id } of PROFILES.list()) {
    it(`writes a record of ${id} that is valid in each format, and the same in ISO 2709 as in MARCXML`, async () => {
      const record = filled(id, ({ name }) => `${name} <&"> 𠀀`);
      const get = await serving([record]);
      const as = (format: string) => get('/catalogue/record', { code: record.code, format });
      for (const format of ['oai_dc', 'oai_ead', 'marc21', 'ead']) assertValidXml(await as(format));
      assertValidXml(await as('rdf'), saved(await get('/schemas/rdf.xsd')));
      const [own, schema] = [await as(id), saved(await get(`/schemas/profiles/${id}.xsd`))];
      assertValidXml(own, schema);
      const input = own.toString().replace('<element id="', '<element id="no');
      expect(tryTool('xmllint', ['--noout', '--schema', schema, '-'], { input }).status).not.to.equal(0);
      expect(fieldsOf(dump(await as('iso2709'))[0])).to.eql(fieldsOf(parse((await as('marc21')).toString())));
    });
  }

  it('writes a valid finding aid of several fonds, of one and of none, and ISO 2709 of them all', async () => {
    const ranged = recordOf('dat46', 2, { 日期: '19890107-19891015' }, { fonds: '甲1' });
    const records = [...PROFILES.list().map(({ id }) => recordOf(id, 1)), ranged, photo(2, { year: '9999' })];
    const get = await serving(records);
    for (const fonds of ['', '00034', '甲1', 'none'])
      assertValidXml(await get('/catalogue/export', { format: 'ead', fonds }));
    const read = dump(await get('/catalogue/export', { format: 'iso2709' }));
    expect(read.map((record) => texts(record, 'controlfield')[0])).to.have.members(
      records.map(({ code }) => code),
    );
    for (const record of read) expect(texts(record, 'controlfield')[1]).to.have.length(40);
  });

  it('keeps ISO 2709 within its limits: a long value runs on, and a long record says that it is cut', async () => {
    const long = `a${'档𠀀'.repeat(8000)}`;
    const only =
      (...wanted: string[]) =>
      ({ roles }) =>
        wanted.some((role) => roles.includes(role)) ? long : '\x1d\x1e\x1f值';
    const get = await serving([
      filled('dat46', only('description'), 1),
      filled('dat46', only('title', 'note', 'description', 'subject', 'keyword'), 2),
      photo(1),
    ]);
    const [whole, cut, next] = dump(await get('/catalogue/export', { format: 'iso2709' }));
    expect(valuesOf(whole, '520').join('')).to.equal(long);
    expect(valuesOf(cut, '245')).to.have.length(1);
    expect(valuesOf(cut, '852')).to.have.length(1);
    expect(valuesOf(cut, '500').at(-1)).to.include('Shortened');
    expect(valuesOf(next, '245')).to.eql(['春季植树活动现场之1']);
  });
});
