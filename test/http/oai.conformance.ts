import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import { ownNamespace, ownSchema } from '../../src/publish/crosswalks/own-elements.js';
import { changesSuite } from '../publish/changes-suite.js';
import { texts } from '../publish/harvester.js';
import { historySuite } from '../publish/history-suite.js';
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
import { protocolSuite } from '../publish/protocol-suite.js';
import { newPostgresDatabase } from '../support/postgres.js';
import { ROOT, shared, tempFolder, tool } from '../support/tools.js';

/** The published schemas together with the gateway's own, as a response must be validated against all at once. */
function combinedSchema() {
  const folder = tempFolder();
  const imports = [
    ['http://www.w3.org/1999/02/22-rdf-syntax-ns#', join(ROOT, 'src/publish/crosswalks/rdf.xsd')],
  ];
  for (const profile of PROFILES.list()) {
    imports.push([ownNamespace(profile), join(folder, `${profile.id}.xsd`)]);
    writeFileSync(imports.at(-1)[1], ownSchema(profile));
  }
  writeFileSync(
    join(folder, 'all.xsd'),
    `<schema xmlns="http://www.w3.org/2001/XMLSchema"><include schemaLocation="${pathToFileURL(shared('schemas', 'all.xsd'))}"/>
    ${imports.map(([namespace, file]) => `<import namespace="${namespace}" schemaLocation="${pathToFileURL(file)}"/>`).join('')}</schema>`,
  );
  return join(folder, 'all.xsd');
}

describe('OAI-PMH against the schemas and other clients', () => {
  let schema, answers;
  before(() => (schema = combinedSchema()));
  beforeEach(() => (answers = new Set()));
  afterEach(closeHoldings);
  afterEach('every answer is valid', () => {
    const folder = tempFolder();
    const files = [...answers].map(
      (xml, n) => (writeFileSync(join(folder, `${n}.xml`), xml), join(folder, `${n}.xml`)),
    );
    const env = { ...process.env, XML_CATALOG_FILES: shared('schemas', 'catalog.xml') };
    if (files.length > 0) tool('xmllint', ['--nonet', '--noout', '--schema', schema, ...files], { env });
  });

  const open = (env = {}) => newHoldings({ env, inspect: (xml) => answers.add(xml) });
  const onPostgres = async () => open({ DATABASE_URL: await newPostgresDatabase() });
  for (const [name, opener] of Object.entries({ SQLite: open, PostgreSQL: onPostgres })) {
    describe(`the protocol on ${name}`, () => protocolSuite(opener));
    describe(`changes on ${name}`, () => changesSuite(opener));
  }
  describe('histories on PostgreSQL', () => historySuite(onPostgres));

  for (const { id } of PROFILES.list()) {
    it(`gives valid records of ${id} in every format: plain, full and bare`, async () => {
      const { ask, headers, commit } = await open();
      const bare = recordOf(id, 3, {}, { values: [], groups: [], year: 'unknown' });
      await commit([recordOf(id), filled(id, ({ name }) => `${name} <&"> 𠀀\n`, 2), bare]);
      const formats = await ask({ verb: 'ListMetadataFormats', identifier: idOf(bare) });
      expect(texts(formats.document, 'metadataPrefix')).to.eql(['oai_dc', 'oai_ead', 'marc21', 'rdf', id]);
      for (const metadataPrefix of texts(formats.document, 'metadataPrefix')) {
        expect((await headers({ metadataPrefix })).map(({ deleted }) => deleted)).to.eql([
          false,
          false,
          false,
        ]);
      }
    });
  }

  it('gives a valid answer whatever the arguments hold', async () => {
    const { ask, commit } = await open();
    await commit([photo(1)]);
    const pieces = fc.constantFrom(
      ...'a1:/?#[]@%&=+<>"\' ~._-\\\0\n甲\ufffe²',
      'oai:',
      'http://',
      '%41',
      '2024-01-01',
    );
    for (const value of fc.sample(fc.string({ unit: pieces, minLength: 1, maxLength: 6 }), {
      seed: 6,
      numRuns: 300,
    })) {
      for (const identifier of [value, `oai:${value}`, `http://${value}`]) {
        expect((await ask({ verb: 'ListMetadataFormats', identifier })).errors).to.eql(['idDoesNotExist']);
      }
      for (const name of ['set', 'from', 'metadataPrefix'])
        await ask({ verb: 'ListRecords', metadataPrefix: 'oai_dc', [name]: value });
    }
  });

  it("is harvested over several pages by Debian's oai_pmh", async () => {
    const { url, commit } = await open();
    const records = Array.from({ length: 7 }, (_, n) => photo(n + 1));
    await commit(records);
    await commit([marked(records.at(-1), '控制')]);
    const { stdout } = await promisify(execFile)('oai_pmh', ['--metadataPrefix', 'oai_dc', `${url}/oai`]);
    expect(stdout.match(/(?<=identifier: )\S+/g)).to.eql(records.map(idOf));
    expect(stdout.match(/status: deleted/g)).to.have.length(1);
  });
});
