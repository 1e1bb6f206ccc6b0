import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { launchBrowser } from '../support/browser.js';
import { startClamd, TEST_VIRUS } from '../support/clamd.js';
import { errorCodes, errorsOf, makeTransfer, newHome, photo } from '../support/home.js';
import { freePort } from '../support/ports.js';
import { eventually, serve } from '../support/server.js';
import { assertValidXml, ROOT, shared, tempFolder, tool } from '../support/tools.js';

const areas = (report) => errorCodes(report).map((code) => code.split('.')[0]);

/** The last column of expected.tsv, as assertions. */
const TO_SEE = {
  'gd-photo.zip': async ({ report, elements, server }) => {
    expect(report.records).to.have.length(3);
    expect(elements).to.deep.include({ B1: ['Hewlett-Packard'], B15: ['640'], B14: ['480'] });
    const xml = await server.oai('verb=ListRecords&metadataPrefix=oai_dc');
    assertValidXml(xml);
    expect(xml.match(/<record>/g)).to.have.length(2);
  },
  'dat54.zip': ({ report, origins }) => {
    expect(origins.M12).to.deep.equal(['captured']);
    expect(report.findings.find(({ element }) => element === 'M17').severity).to.equal('warning');
  },
  'dat46.zip': ({ elements }) => expect(elements.M26).to.have.length(2),
  'gd-video.zip': ({ origins }) => expect(origins.A15).to.deep.equal(['captured']),
  'henan-print.zip': ({ report, files }) =>
    expect([report.records.length, files.length]).to.deep.equal([2, 0]),
  'altered-file.zip': ({ report }) => {
    expect(areas(report)).to.deep.equal(['file']);
    expect(errorsOf(report)[0].path).to.equal('照片/X034-ZP-2024-001-0002.jpg');
  },
  'altered-xml.zip': ({ report }) => expect(areas(report)).to.include('signature'),
  'unknown-signer.zip': ({ report }) => expect(areas(report)).to.deep.equal(['certificate']),
  'bad-elements.zip': ({ report }) => {
    expect(new Set(areas(report))).to.deep.equal(new Set(['element']));
    expect(errorsOf(report).map(({ record, element }) => `${record.at(-1)} ${element}`)).to.deep.equal([
      '1 A12',
      '2 A27',
      '3 A10',
      '3 A30',
    ]);
  },
};

describe('the sample packages, over HTTP', () => {
  const rows = readFileSync(shared('samples', 'expected.tsv'), 'utf8').trim().split('\n').slice(2);
  for (const [file, certificate, status, toSee] of rows.map((row) => row.split('\t'))) {
    it(`${file} is ${status}: ${toSee}`, async () => {
      const home = await newHome({ cert: shared('samples', certificate) });
      const server = await serve(home);
      try {
        const { status: http, body: report } = await server.post(shared('samples', file));
        expect([report.status, http]).to.deep.equal([status, status === 'accepted' ? 200 : 422]);
        const shown = status === 'accepted' ? await home.json('show', report.records[0].code) : {};
        await TO_SEE[file]({ report, server, ...shown });
      } finally {
        await server.stop();
      }
    });
  }
});

describe('what the gateway seals, without the gateway', () => {
  function unzipped(file: string) {
    const folder = tempFolder();
    tool('python3', ['-m', 'zipfile', '-e', file, folder]);
    const [top, ...others] = readdirSync(folder);
    return others.length === 0 ? join(folder, top) : folder;
  }

  it('passes xmlsec1, sha256sum and the schemas', async () => {
    const home = await newHome({ cert: shared('samples', 'agency-rsa.cert.pem') });
    const { records } = await home.ingest(shared('samples', 'gd-photo.zip'));
    const { id } = await home.offer(shared('samples', 'bad-elements.zip'));
    await home.json('revise', records[0].code, '--set', 'A12=行一\r\n行二 & <三>', '--reason', '更正');
    const verify = (file: string) =>
      tool('xmlsec1', ['--verify', '--trusted-pem', join(home.home, 'certs/seal.cert.pem'), file]);
    verify(join(home.home, `packages-in/rejected/${id}.receipt.xml`));

    const stored = home.filesIn('packages-out');
    expect(stored).to.have.length(6);
    for (const key of stored) {
      const folder = unzipped(join(home.home, 'packages-out', key));
      verify(join(folder, 'package.xml'));
      assertValidXml(readFileSync(join(folder, 'package.xml')), join(ROOT, 'src/envelope/package.xsd'));
      if (key === '_chain/000000001.zip') verify(join(folder, 'receipt.xml'));
      if (key.startsWith('_chain/')) continue;
      for (const manifest of ['manifest-sha256.txt', 'tagmanifest-sha256.txt'])
        tool('sha256sum', ['-c', '--strict', manifest], { cwd: folder });
      assertValidXml(readFileSync(join(folder, 'data/metadata/premis.xml')), shared('schemas', 'premis.xsd'));
    }
  });

  it('prints its register on one A4 page', async () => {
    const [home, folder] = [await newHome(), tempFolder()];
    const { id } = await home.ingest({ description: '春季植树活动的照片' });
    const [register, pdf] = ['register.html', 'register.pdf'].map((name) => join(folder, name));
    const page = await (await launchBrowser()).newPage();
    try {
      for (const lang of ['zh', 'en']) {
        await home.run('transfer', 'show', id, '--register', register, '--lang', lang);
        await page.setContent(readFileSync(register, 'utf8'));
        writeFileSync(pdf, await page.pdf({ preferCSSPageSize: true }));
        expect(tool('pdfinfo', [pdf]))
          .to.match(/^Pages: +1$/m)
          .and.include('(A4)');
      }
    } finally {
      await page.context().browser().close();
    }
  });
});

describe('virus scanning at intake', () => {
  const outcome = (report) => report.checks.find(({ id }) => id === 'viruses').outcome;

  it('rejects an infected file, passes clean ones, and does not pass one that it skipped', async () => {
    const clamd = await startClamd();
    try {
      const home = await newHome({ settings: { viruses: { clamd: clamd.address, maxBytes: 100_000 } } });
      expect(errorCodes(await home.offer({ others: { '说明.txt': TEST_VIRUS } }))).to.deep.equal([
        'file.virus',
      ]);
      expect(outcome(await home.ingest())).to.equal('passed');
      expect(
        outcome(await home.ingest({ records: [photo(2)], others: { '说明.txt': 'x'.repeat(100_001) } })),
      ).to.equal('not-run');
    } finally {
      await clamd.stop();
    }
  });

  it('fails a transfer while clamd is away, and accepts it once clamd is back', async () => {
    const port = await freePort();
    const home = await newHome({
      settings: { viruses: { clamd: `127.0.0.1:${port}` }, intake: { retrySeconds: 1 } },
    });
    const server = await serve(home);
    let clamd;
    try {
      const { body } = await server.post(await makeTransfer());
      expect(body.status).to.equal('failed');
      expect(home.filesIn('packages-out')).to.deep.equal([]);
      clamd = await startClamd({ TCPSocket: port });
      const report = await eventually(async () => {
        const latest = await (await server.request(`/api/transfers/${body.id}`)).json();
        return latest.status === 'accepted' && latest;
      });
      expect(outcome(report)).to.equal('passed');
    } finally {
      await server.stop();
      await clamd?.stop();
    }
  });
});
