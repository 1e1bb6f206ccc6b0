import { expect } from 'chai';
import { scanForViruses } from '../../src/capture/viruses.js';
import { bufferSource } from '../../src/common/bytes.js';
import { Findings } from '../../src/common/findings.js';
import { startClamd, TEST_VIRUS, TEST_VIRUS_NAME } from '../support/clamd.js';
import { docx, noise } from '../support/media.js';

async function scan(address: string, bytes: Buffer | string) {
  const findings = new Findings();
  await scanForViruses(
    bufferSource(bytes),
    { path: 'a.bin', clamd: { address, maxBytes: Infinity } },
    findings,
  );
  return { ...findings.checks().find(({ id }) => id === 'viruses'), list: findings.list };
}

describe('scanning with clamd', () => {
  let clamd;
  before(async () => {
    clamd = await startClamd({ StreamMaxLength: '4M', MaxFileSize: '3M', AlertExceedsMax: 'yes' });
  });
  after(() => clamd.stop());

  it('passes clean files, over TCP and a local socket', async () => {
    for (const address of [clamd.address, clamd.socketPath]) {
      for (const bytes of ['', 'words', noise(2_500_000)])
        expect((await scan(address, bytes)).outcome).to.equal('passed');
    }
  });

  it('finds a signature alone, across two chunks and inside a document', async () => {
    const across = Buffer.concat([noise(1024 ** 2 - 9), Buffer.from(TEST_VIRUS), noise(99)]);
    const results = await Promise.all(
      [TEST_VIRUS, across, docx({ 'a.bin': TEST_VIRUS })].map((bytes) => scan(clamd.address, bytes)),
    );
    for (const { list } of results) {
      expect(list[0]).to.include({ code: 'file.virus', path: 'a.bin', severity: 'error' });
      expect(list[0].messages.zh).to.contain(TEST_VIRUS_NAME);
    }
  });

  it('skips, and never passes, a file over one of its limits', async () => {
    for (const address of [clamd.address, clamd.socketPath]) {
      for (const size of [3_500_000, 4_200_000, 40_000_000]) {
        const bytes = Buffer.alloc(size, 'a');
        for (let round = 0; round < 8; round++) {
          expect(await scan(address, bytes), `${size}`).to.include({ outcome: 'not-run', skipped: 1 });
        }
      }
    }
  });

  it('is unavailable once it has stopped', async () => {
    const other = await startClamd();
    await other.stop();
    expect(await scan(other.address, 'words').catch((error) => error.kind)).to.equal('unavailable');
  });
});
