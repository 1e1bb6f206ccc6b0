import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { code, harvested, indexOf, link } from '../preservation/holdings.js';
import { errorCodes, makeTransfer, newHome, photo } from '../support/home.js';
import { eventually } from '../support/server.js';
import { tempFolder } from '../support/tools.js';
import { BRISK, copyOf, expectRebuildable, expectSound, isIdle, transfersOf } from './invariants.js';
import { start, startServer } from './processes.js';

const photos = (count: number, from = 1) => Array.from({ length: count }, (_, n) => photo(from + n));

async function run(home, args: string[], fault = undefined) {
  const process = start(home, [...args, '--json'], fault);
  return { ...(await process.ended), json: JSON.parse(process.stdout) };
}

describe('mishaps, on real processes', () => {
  let home, server;
  beforeEach(async () => (home = await newHome({ settings: BRISK })));
  afterEach(() => server?.stop());

  async function expectAllWell() {
    await eventually(() => isIdle(home), 'the queue to empty');
    await server?.stop();
    await expectSound(home);
    await expectRebuildable(home);
  }

  for (const action of ['read-only', 'full']) {
    it(`a store that is ${action} fails a transfer, serves the catalogue, and takes the transfer once mended`, async () => {
      await home.ingest();
      const fault = { action, step: 1, under: 'packages-out', until: join(tempFolder(), 'mended') };
      server = await startServer(home, fault);
      const { id } = (await server.post(await makeTransfer({ records: [photo(2)] }))).body;
      const status = async () => (await server.request(`/api/transfers/${id}`)).body.status;
      await eventually(async () => (await status()) === 'failed');
      expect(
        await (await fetch(`${server.url}/oai?verb=ListIdentifiers&metadataPrefix=oai_dc`)).text(),
      ).to.include(code(1));
      const closing = await run(home, ['revise', code(1), '--close', '--reason', '示例理由'], fault);
      expect([closing.status, closing.json.error.message]).to.satisfy(
        ([exit, words]) => exit === 2 && /read-only|full/.test(words),
      );
      expect((await run(home, ['audit'], fault)).status).to.equal(0);
      writeFileSync(fault.until, '');
      await eventually(async () => (await status()) === 'accepted');
      await expectAllWell();
      expect(Object.values(await harvested(home))).to.deep.equal(['open', 'open']);
    });
  }

  it('an upload that is cut leaves nothing', async () => {
    server = await startServer(home);
    const file = await makeTransfer();
    const bytes = readFileSync(file);
    for (const length of [{ 'content-length': bytes.length }, {}]) {
      const upload = request(`${server.url}/api/transfers`, {
        method: 'POST',
        headers: { authorization: `Bearer ${home.token}`, ...length },
      });
      upload.write(bytes.subarray(0, -100));
      await eventually(() => !isIdle(home), 'the upload to begin');
      const failed = once(upload, 'error');
      upload.destroy();
      await failed;
      await eventually(() => home.filesIn('packages-in').length === 0, 'the upload to be cleared');
    }
    expect(await transfersOf(home)).to.deep.equal([]);
    expect((await server.post(file, true)).status).to.equal(200);
    await expectAllWell();
  });

  it('one package from several clients at once is taken in once, and all get the same report', async () => {
    server = await startServer(home);
    const file = await makeTransfer({ records: photos(20) });
    const answers = await Promise.all([
      server.post(file, true),
      server.post(file, true),
      run(home, ['ingest', file]),
      run(home, ['ingest', file]),
    ]);
    const reports = answers.map(({ body, json }) => body ?? json);
    expect(reports.map(({ id, status }) => [id, status])).to.deep.equal(
      Array(4).fill([reports[0].id, 'accepted']),
    );
    expect((await indexOf(home)).commits).to.have.length(1);
    await expectAllWell();
  });

  for (const rival of ['X034', 'X035']) {
    it(`of two transfers that claim one archival code, the second from ${rival}, one is rejected whole`, async () => {
      await home.addAgency('X035');
      const files = [
        await makeTransfer({ records: photos(100) }),
        await makeTransfer({ records: photos(100, 100), agency: rival }),
      ];
      const reports = (await Promise.all(files.map((file) => run(home, ['ingest', file])))).map(
        ({ json }) => json,
      );
      expect(reports.map(errorCodes)).to.have.deep.members([[], ['record.already-held']]);
      expect((await indexOf(home)).records).to.have.length(100);
      await expectAllWell();
    });
  }

  it('a gateway does not start on an index that lacks the closing of a record', async () => {
    await home.ingest();
    const database = join(home.home, 'var/gateway.db');
    const older = readFileSync(database);
    await home.json('revise', code(1), '--close', '--reason', '示例理由');
    writeFileSync(database, older);
    for (const lost of [[], [link(2), link(2).replace('packages-out', 'replica')]]) {
      for (const path of lost) rmSync(join(home.home, path));
      server = await startServer(home);
      expect([(await server.ended).status, server.stderr.includes('Run "rebuild"')]).to.deep.equal([2, true]);
    }
    expect((await run(home, ['rebuild'])).status).to.equal(1);
    expect((await run(home, ['rebuild', '--accept-loss', '--set-aside'])).status).to.equal(0);
    expect(await harvested(home)).to.deep.equal({ [code(1)]: 'deleted' });
  });

  it('a rebuild that is killed at any step leaves the old index or the new, and can be run again', async function () {
    this.timeout(10 * 60_000);
    await home.ingest({ records: photos(2) });
    await home.json('revise', code(1), '--close', '--reason', '示例理由');
    for (const store of ['packages-out', 'replica'])
      rmSync(join(home.home, link(2).replace('packages-out', store)));
    const args = ['rebuild', '--accept-loss', '--set-aside'];
    for (let step = 1, killed = true; killed; step += 1) {
      const copy = await copyOf(home);
      killed = (await start(copy, args, { action: 'kill', step }).ended).status === null;
      expect(await harvested(copy), `step ${step}`).to.deep.equal({
        [code(1)]: 'deleted',
        [code(2)]: 'open',
      });
      await copy.json(...args);
      expect(await harvested(copy), `step ${step}`).to.deep.equal({
        [code(1)]: 'deleted',
        [code(2)]: 'open',
      });
      await copy.json('audit');
    }
  });

  // SIGKILL leaves the system's cache alone, so what a power cut would leave is judged by the order of the flushes.
  for (const records of [[photo(1)], [photo(1), photo(2)]]) {
    it(`each file is flushed before it is named, and its name before anything relies on it (${records.length} in the transfer)`, async () => {
      server = await startServer(home);
      await server.post(await makeTransfer({ records }), true);
      const trace = server.stderr.match(/^(step|flush) .*/gm).map((line) => line.replace(/^step \d+: /, ''));
      const next = (pattern: RegExp, from: number) =>
        trace.findIndex((line, index) => index > from && pattern.test(line));
      for (const [named, reliedOn] of [
        [/^link packages-in\/received\/.*zip/, /^commit/],
        [/^link packages-out\/_pending/, /^link packages-out\/X034/],
        [/^link packages-out\/X034/, /^link packages-out\/_chain/],
        [/^link packages-out\/_chain/, /^rename certs\/chain-head/],
        [/^link replica\/X034/, /^link replica\/_chain/],
      ]) {
        const at = next(named, -1);
        const written = trace.findLastIndex((line, index) => index < at && line.startsWith('write '));
        expect(trace.slice(written, at), String(named)).to.include(trace[written].replace('write', 'flush'));
        expect(trace.slice(at, Math.max(at, next(reliedOn, at))), String(named)).to.include(
          dirname(trace[at]).replace('link', 'flush'),
        );
      }
    });
  }
});
