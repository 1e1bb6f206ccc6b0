import { copyFileSync, mkdirSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect } from 'chai';
import { sql } from 'kysely';
import { audit } from '../../src/preservation/audit/audit.js';
import { lastAudit } from '../../src/preservation/audit/results.js';
import { auditIfDue, isAuditDue } from '../../src/preservation/audit/schedule.js';
import { errorsOf, newHome, photo } from '../support/home.js';
import { eventually, serve } from '../support/server.js';
import { tempFolder } from '../support/tools.js';
import {
  audited,
  code,
  faults,
  filledHome,
  flip,
  IN_THE_PICTURE,
  link,
  loseIndex,
  revise,
} from './holdings.js';

/** `options` gives what `newHome` needs for the back end under test. */
export function auditSuite(options = async () => ({})) {
  const filled = async (more = {}) => filledHome({ ...(await options()), ...more });

  it('passes an empty home, and a filled one, and keeps the results', async () => {
    expect(await (await newHome(await options())).json('audit')).to.deep.include({
      head: null,
      findings: [],
    });
    const home = await filled();
    writeFileSync(home.at('packages-out/README.md'), '');
    const result = await home.json('audit');
    expect(result).to.deep.include({ status: 'clean', packages: 7, findings: [] });
    const noted = JSON.parse(readFileSync(home.at('certs/chain-head.json'), 'utf8'));
    expect(result.head).to.equal(`3:${noted.digest}`);
    expect((await home.run('audit', '--show')).stdout).to.include(result.head);
    expect((await home.json('audit', '--list')).audits.map(({ id }) => id)).to.deep.equal([result.id]);
    expect(await home.withGateway(({ db }) => lastAudit(db))).to.include({ id: result.id, status: 'clean' });
  });

  it('names every damaged, missing and unexpected file in one run', async () => {
    const home = await filled();
    flip(home.at(home.paths.one), IN_THE_PICTURE);
    flip(home.at(link(1)), '<文件目录>');
    home.lose(home.paths.closing);
    writeFileSync(home.at('packages-out/notes.txt'), '');
    writeFileSync(home.at('packages-out/Thumbs.db'), '');
    const result = await audited(home, 1);
    expect(faults(result)).to.have.deep.members([
      ['package.damaged', home.paths.one],
      ['package.damaged', link(1)],
      ['package.missing', home.paths.closing],
      ['package.unexpected', 'packages-out/notes.txt'],
    ]);
    const inside = errorsOf(result).flatMap(({ files = [] }) => files);
    expect(inside).to.have.members([`data/content/files/${code(1)}.jpg`, 'submission/files/目录.xml']);
    expect((await home.run('audit', '--lang', 'zh')).stdout).to.include(`data/content/files/${code(1)}.jpg`);
  });

  it('notices a change anywhere in a package or a link', async () => {
    const home = await filled();
    for (const path of [home.paths.closing, link(3), link(2)]) {
      const [file, sealed] = [home.at(path), readFileSync(home.at(path))];
      // The first two are a zip header's version and date, which nothing signs.
      for (const offset of [
        4,
        12,
        sealed.length >> 3,
        sealed.length >> 1,
        sealed.length - 60,
        sealed.length - 5,
      ]) {
        flip(file, offset);
        expect(faults(await audited(home, 1)), `${path} at ${offset}`).to.deep.include([
          'package.damaged',
          path,
        ]);
        writeFileSync(file, sealed);
      }
      truncateSync(file, statSync(file).size - 1);
      expect(faults(await audited(home, 1))).to.deep.include(['package.damaged', path]);
      writeFileSync(file, sealed);
    }
    await audited(home, 0);
  });

  it('notices one sealed package in the place of another, and a copy', async () => {
    const home = await filled();
    copyFileSync(home.at(home.paths.one), home.at(home.paths.two));
    copyFileSync(home.at(link(1)), home.at(link(4)));
    expect(faults(await audited(home, 1))).to.have.deep.members([
      ['package.damaged', home.paths.two],
      ['package.unexpected', link(4)],
    ]);
  });

  it('notices a lost newest link by the index, by the note, and by its orphan', async () => {
    const home = await filled();
    home.lose(link(3));
    expect(faults(await audited(home, 1))).to.deep.include(['package.missing', link(3)]);
    await loseIndex(home);
    expect(faults(await audited(home, 1))).to.deep.include(['package.missing', link(3)]);
    home.lose('certs/chain-head.json');
    expect(faults(await audited(home, 1))).to.deep.include(['package.unexpected', home.paths.closing]);
  });

  it('checks a head that was noted elsewhere', async () => {
    const home = await filled();
    const { head } = await home.json('audit');
    await revise(home, 1, '--close');
    await audited(home, 0, '--head', head);
    await audited(home, 0, '--head', head.replace('sha256:', '').toUpperCase());
    for (const wrong of [head.replace('3:', '2:'), head.replace('3:', '9:')]) {
      expect(errorsOf(await audited(home, 1, '--head', wrong))[0].code).to.equal('package.head-mismatch');
    }
    expect((await home.run('audit', '--head', 'three')).status).to.equal(2);
  });

  it('still checks every package when the index is lost', async () => {
    const home = await filled();
    await loseIndex(home);
    flip(home.at(home.paths.one), IN_THE_PICTURE);
    const result = await audited(home, 1);
    expect(result.packages).to.equal(7);
    expect(faults(result)).to.deep.equal([
      ['catalogue.index-behind', undefined],
      ['package.damaged', home.paths.one],
    ]);
  });

  it("names a seal that is not the archive's", async () => {
    const [home, other] = [await filled(), await newHome()];
    home.lose('certs/seals');
    copyFileSync(other.home + '/certs/seal.cert.pem', home.at('certs/seal.cert.pem'));
    expect(new Set(errorsOf(await audited(home, 1)).map((each) => each.code))).to.deep.equal(
      new Set(['package.unknown-seal']),
    );
    expect((await home.run('rebuild', '--accept-loss', '--set-aside')).status).to.equal(1);
  });

  it('finds each way in which the index can differ, and a rebuild mends it', async function () {
    this.timeout(10 * 60_000);
    const home = await filled();
    const [one, two] = [code(1), code(2)];
    const changes = [
      sql`update records set access = 'open' where key = ${two}`,
      sql`update records set version = 1 where key = ${two}`,
      sql`delete from records where key = ${one}`,
      sql`update records set key = 'X' where key = ${one}`,
      sql`update versions set data = replace(data, '控制', '开放') where key = ${two}`,
      sql`update versions set data = '{' where key = ${one}`,
      sql`update versions set package = 'elsewhere.zip' where key = ${one}`,
      sql`delete from versions where key = ${two} and version = 1`,
      sql`update published set dc = '<metadata/>' where key = ${two} and scope = ''`,
      sql`delete from published where key = ${two} and scope = ''`,
      sql`update published set dc = null where key = ${one}`,
      sql`update search_cells set audience = 'public' where audience = 'partner'`,
      sql`update reports set receipt = ''`,
      sql`delete from transfers`,
      sql`update commits set digest = 'sha256:0' where sequence > 1`,
    ];
    for (const [index, change] of changes.entries()) {
      await home.withGateway(({ db }) => change.execute(db));
      const codes = errorsOf(await audited(home, 1)).map((each) => each.code);
      expect(
        codes.filter((each) => !each.endsWith('.index-differs')),
        `change ${index}`,
      ).to.deep.equal([]);
      await home.json('rebuild');
      await audited(home, 0);
    }
  });

  it('goes on where it was interrupted, with what it had found', async () => {
    const home = await filled();
    flip(home.at(home.paths.one), IN_THE_PICTURE);
    const whole = await audited(home, 1);
    const stop = new AbortController();
    const progress = (_state, done) => done === 3 && stop.abort();
    const interrupted = await home.withGateway((gateway) =>
      audit(gateway, { actor: 'local:a', progress, signal: stop.signal, bytesPerSecond: 1e9 }).catch(
        () => 'stopped',
      ),
    );
    expect(interrupted).to.equal('stopped');
    const [unfinished] = (await home.json('audit', '--list')).audits;
    expect(unfinished).to.include({ status: 'unfinished', packages: 3 });
    const resumed = await audited(home, 1, '--resume');
    expect(resumed).to.deep.include({
      id: unfinished.id,
      packages: 7,
      bytes: whole.bytes,
      findings: whole.findings,
    });
    expect((await audited(home, 1, '--resume')).id).to.not.equal(unfinished.id);
  });

  it('raises no alarm while transfers and revisions are committed', async () => {
    const home = await filled({ settings: { storage: { replicas: [tempFolder()] } } });
    let working = true;
    const work = (async () => {
      for (let n = 4; n < 10; n += 1) {
        await home.ingest({ records: [photo(n)] });
        await revise(home, 1, n % 2 ? '--open' : '--close');
      }
    })().finally(() => (working = false));
    const results = [];
    while (working) results.push((await home.run('audit', '--json')).json);
    await work;
    expect(results.length).to.be.above(1);
    expect(results.flatMap(({ findings, error }) => findings ?? error)).to.deep.equal([]);
  });

  it("takes an attempt's packages for expected only while its journal lists them", async () => {
    const home = await filled();
    const key = home.paths.one.replace('packages-out/', '').replace(/v1\..*/, 'v2.abcdef.zip');
    const journal = home.at('packages-out/_pending/abcdef.1.json');
    mkdirSync(dirname(journal), { recursive: true });
    writeFileSync(journal, JSON.stringify([key]));
    writeFileSync(home.at(`packages-out/${key}`), '');
    await home.withGateway(async ({ locks }) => {
      const living = await locks.tryAcquire('attempt:abcdef');
      await audited(home, 0);
      expect(home.filesIn('packages-out')).to.include(key);
      await living.release();
    });
    await audited(home, 0);
    expect(home.filesIn('packages-out'))
      .to.include(`_set-aside/interrupted/${key}.aside`)
      .and.not.include(key);
  });

  it('runs on its schedule, one gateway at a time', async () => {
    const home = await filled();
    expect(await home.withGateway(isAuditDue)).to.equal(false);
    home.configure({ audit: { everyDays: 0 } });
    expect(await home.withGateway(isAuditDue)).to.equal(false);
    home.configure({ audit: { everyDays: 1e-9, bytesPerSecond: 2e6 } });
    const signal = new AbortController().signal;
    await home.withGateway((one) =>
      home.withGateway((two) => Promise.all([auditIfDue(one, signal), auditIfDue(two, signal)])),
    );
    expect((await home.json('audit', '--list')).audits).to.have.length(1);

    home.lose(home.paths.one);
    const server = await serve(home);
    try {
      await eventually(
        async () => (await lastAudit(server.gateway.db)).status === 'faulty',
        'the scheduled audit',
      );
    } finally {
      await server.stop();
    }
    expect((await home.run('audit', '--show', '--json')).json).to.include({ actor: 'gateway', errors: 1 });
  });
}
