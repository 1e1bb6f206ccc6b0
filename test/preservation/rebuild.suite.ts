import { copyFileSync, cpSync, existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { receive } from '../../src/intake/queue/receive.js';
import { example } from '../support/examples.js';
import { errorCodes, makeTransfer, photo } from '../support/home.js';
import { eventually, serve } from '../support/server.js';
import { tempFolder } from '../support/tools.js';
import {
  audited,
  code,
  faults,
  filledHome,
  flip,
  harvested,
  IN_THE_PICTURE,
  indexOf,
  link,
  loseIndex,
  revise,
  unpack,
} from './holdings.js';

const NOTE = 'certs/chain-head.json';

/** `options` gives what `newHome` needs for the back end under test. */
export function rebuildSuite(options = async () => ({})) {
  const filled = async (more = {}) => filledHome({ ...(await options()), ...more });
  const states = async (home) => {
    const told = await harvested(home);
    return [1, 2, 3].map((n) => told[code(n)]);
  };

  /** A rebuild that must stop, and change nothing. */
  async function stopped(home, ...flags: string[]) {
    const before = [await indexOf(home), home.filesIn('packages-out')];
    const result = await home.run('rebuild', '--json', ...flags);
    expect(result.status, result.stdout).to.equal(1);
    expect([await indexOf(home), home.filesIn('packages-out')]).to.deep.equal(before);
    return result.json;
  }

  /** What was decided must hold without flags, and after the index is lost again. */
  async function expectLasting(home) {
    await audited(home, 0);
    const { records, published } = await indexOf(home);
    await loseIndex(home);
    await home.json('rebuild');
    expect(await indexOf(home)).to.deep.include({ records, published });
    await audited(home, 0);
  }

  it('gives the same index after it is lost, and again when it is not', async () => {
    const home = await filled();
    await home.ingest({ records: [photo(3, { 照片标题: '更正后的题名' })], correction: '更正题名' });
    await home.ingest({ profile: 'dat54', records: [example('dat54', 11)] });
    await revise(home, 1, '--withdraw');
    await revise(home, 2, '--open');
    expect((await home.offer({ records: [photo(1)] })).status).to.equal('rejected');
    const serials = () => home.withGateway(({ db }) => db.selectFrom('serials').selectAll().execute());
    const [original, numbers] = [await indexOf(home), await serials()];
    expect(numbers).to.have.length(1);

    expect(await home.json('rebuild')).to.deep.include({ links: 7, versions: 8, findings: [], notes: [] });
    expect(await indexOf(home)).to.deep.equal(original);
    await loseIndex(home);
    expect((await home.run('revise', code(3), '--close', '--reason', '示例')).stderr).to.include(
      'Run "rebuild"',
    );
    expect((await home.json('rebuild')).notes[0]).to.include('restore');
    expect(await indexOf(home)).to.deep.equal(original);
    expect(await serials()).to.deep.equal(numbers);
    await home.json('rebuild');
    const log = await home.withGateway(({ db }) => db.selectFrom('log').select('action').execute());
    expect(log.filter(({ action }) => action === 'transfer.accepted')).to.have.length(4);
    await audited(home, 0);
  });

  it('queues again what was waiting', async () => {
    const home = await filled();
    const [file, backup] = [await makeTransfer({ records: [photo(4)] }), join(tempFolder(), 'backup')];
    const about = { agency: 'X034', channel: 'api', uploadName: 'a.zip', actor: 'agency:X034' };
    const { id } = await home.withGateway((gateway) => receive(gateway, about, { file }));
    await home.json('backup', '--out', backup);
    await loseIndex(home);
    await home.json('rebuild');
    await home.json('restore', backup);
    const server = await serve(home);
    try {
      await eventually(
        async () => (await (await server.request(`/api/transfers/${id}`)).json()).status === 'accepted',
      );
    } finally {
      await server.stop();
    }
  });

  it('runs beside a gateway, whose harvesters see the whole catalogue throughout and are told of it again', async () => {
    const home = await filled();
    const server = await serve(home);
    const list = (more = '') => server.oai(`verb=ListIdentifiers&metadataPrefix=oai_dc${more}`);
    const headers = (xml) =>
      [/<header>/g, /<header status="deleted">/g].map((each) => xml.match(each)?.length);
    try {
      await sleep(1100);
      const from = `&from=${/<responseDate>(.*?)</.exec(await list())[1]}`;
      expect(await list(from)).to.include('noRecordsMatch');
      let running = true;
      const rebuilding = home.json('rebuild').finally(() => (running = false));
      while (running) expect(headers(await list())).to.deep.equal([2, 1]);
      await rebuilding;
      expect(headers(await list(from))).to.deep.equal([2, 1]);
      expect((await server.post(await makeTransfer({ records: [photo(4)] }))).status).to.equal(200);
    } finally {
      await server.stop();
    }
  });

  describe('when the link that closed a record is lost', () => {
    // What else is lost; then whether anything shows which records the link changed.
    const cases = [
      [[], true],
      [['index'], true],
      [['note'], true],
      [['package'], true],
      [['note', 'package'], true],
      [['index', 'note'], false],
      [['index', 'package'], false],
    ];
    for (const [also, known] of cases) {
      for (const decision of also.includes('package') ? ['--adopt'] : ['--adopt', '--set-aside']) {
        it(`with [${also}], stops, and with ${decision} never reopens it`, async () => {
          const home = await filled();
          home.lose(link(3));
          if (also.includes('index')) await loseIndex(home);
          if (also.includes('note')) home.lose(NOTE);
          if (also.includes('package')) home.lose(home.paths.closing);
          expect(faults(await stopped(home))).to.deep.include(['package.missing', link(3)]);
          await stopped(home, decision);
          const { withdrawn } = await home.json('rebuild', '--accept-loss', decision, '--reason', '示例理由');

          const others = known ? 'open' : 'deleted';
          expect(await states(home)).to.deep.equal([others, 'deleted', others]);
          const adopted = decision === '--adopt' && !also.includes('package');
          expect(withdrawn).to.have.members(known ? (adopted ? [] : [code(2)]) : [1, 2, 3].map(code));
          expect((await home.json('show', code(2))).version).to.equal(adopted ? 2 : 1);
          await expectLasting(home);
        });
      }
    }

    it('with everything that could show it, only a noted head does', async () => {
      const home = await filled();
      const { head } = await home.json('audit');
      home.lose(link(3), home.paths.closing, NOTE);
      await loseIndex(home);
      expect(faults(await stopped(home, '--head', head))).to.deep.equal([['package.missing', link(3)]]);
      await home.json('rebuild', '--head', head, '--accept-loss');
      expect(await states(home)).to.deep.equal(['deleted', 'deleted', 'deleted']);
      await revise(home, 1, '--restore');
      expect(await states(home)).to.deep.equal(['open', 'deleted', 'deleted']);
      await expectLasting(home);
    });

    it('and then the link that settled that, still does not', async () => {
      const home = await filled();
      home.lose(link(3), home.paths.closing);
      await home.json('rebuild', '--accept-loss');
      home.lose(link(4));
      await stopped(home);
      await home.json('rebuild', '--accept-loss');
      expect((await states(home))[1]).to.equal('deleted');
      await expectLasting(home);
    });
  });

  it('warns when nothing vouches for the head', async () => {
    const home = await filled();
    home.lose(NOTE);
    await loseIndex(home);
    expect((await home.json('rebuild')).findings.map((each) => each.code)).to.deep.equal([
      'package.head-not-noted',
    ]);
    expect(existsSync(home.at(NOTE))).to.equal(true);
  });

  it('stops at a gap, and doubts only what no later link has changed', async () => {
    const home = await filled();
    await revise(home, 3, '--set', '照片标题=新题名');
    await revise(home, 2, '--withdraw');
    home.lose(link(3));
    await loseIndex(home);
    expect(faults(await stopped(home))).to.deep.equal([
      ['package.missing', link(3)],
      ['package.unexpected', home.paths.closing],
    ]);
    expect((await home.json('rebuild', '--accept-loss', '--adopt')).withdrawn).to.deep.equal([code(1)]);
    expect((await home.json('show', code(2))).versions.map(({ version }) => version)).to.deep.equal([
      1, 2, 3,
    ]);
    expect(await states(home)).to.deep.equal(['deleted', 'deleted', 'open']);
    await expectLasting(home);
  });

  it('lets no commit fill a gap, even with no index and no note', async () => {
    const home = await filled();
    home.lose(link(1), NOTE);
    await loseIndex(home);
    expect((await home.run('ingest', await makeTransfer())).stderr).to.include('Run "rebuild"');
  });

  it('tells harvesters of a transfer that is lost whole, keeps what the index knew, and takes it again', async () => {
    const home = await filled();
    const file = await makeTransfer({ records: [photo(4)] });
    const { id, records } = await home.ingest(file);
    home.lose(link(4), records[0].package);
    expect((await home.json('rebuild', '--accept-loss')).withdrawn).to.deep.equal([]);
    expect(await harvested(home)).to.include({ [code(4)]: 'deleted', [code(1)]: 'open' });
    expect((await unpack(home.at(link(5)))).files['remembered.jsonl'].toString())
      .to.include(id)
      .and.include(photo(4)['照片标题']);
    await expectLasting(home);
    await home.addAgency('X034');
    expect((await home.ingest(file)).id).to.not.equal(id);
    expect(await harvested(home)).to.include({ [code(4)]: 'open' });
    await audited(home, 0);
  });

  it('gives no running number out twice after adopting a lost transfer', async () => {
    const home = await filled();
    const identifier = async (n) => {
      const { records } = await home.ingest({ profile: 'dat54', records: [example('dat54', n)] });
      return Object.values((await home.json('show', records[0].code)).elements)
        .flat()
        .find((value) => /^CN444001/.test(value));
    };
    const first = await identifier(11);
    home.lose(link(4));
    await loseIndex(home);
    await home.json('rebuild', '--accept-loss', '--adopt');
    await home.addAgency('X034');
    expect([first.slice(-2), (await identifier(12)).slice(-2)]).to.deep.equal(['01', '02']);
  });

  it('stops at damaged content, and indexes its description if told to', async () => {
    const home = await filled();
    const original = await indexOf(home);
    flip(home.at(home.paths.one), IN_THE_PICTURE);
    flip(home.at(link(2)), '<文件目录>');
    await loseIndex(home);
    expect(errorCodes(await stopped(home))).to.deep.equal(['package.damaged', 'package.damaged']);
    await home.json('rebuild', '--skip-content');
    expect(await indexOf(home)).to.deep.include({ records: original.records, reports: original.reports });
    expect(faults(await audited(home, 1)).map(([, path]) => path)).to.deep.equal([home.paths.one, link(2)]);
  });

  it('never indexes an altered description, and withdraws the record whose newest version is given up', async () => {
    const home = await filled();
    flip(home.at(home.paths.closing), '控制');
    await loseIndex(home);
    await stopped(home, '--skip-content');
    expect((await home.json('rebuild', '--accept-loss')).withdrawn).to.deep.equal([code(2)]);
    expect(home.filesIn('packages-out/_set-aside')).to.have.length(1);
    expect(await states(home)).to.deep.equal(['open', 'deleted', 'open']);
    await expectLasting(home);
  });

  it('keeps a record whose first version is given up, and can adopt that version when it is found', async () => {
    const home = await filled();
    const elsewhere = join(tempFolder(), 'found.zip');
    renameSync(home.at(home.paths.two), elsewhere);
    await home.json('rebuild', '--accept-loss');
    expect((await audited(home, 0)).findings.map((each) => each.code)).to.include('record.reference-broken');
    renameSync(elsewhere, home.at(home.paths.two));
    await home.json('rebuild', '--adopt');
    await home.json('export', code(2), '--out', elsewhere);
    expect(await states(home)).to.deep.equal(['open', 'deleted', 'open']);
    await expectLasting(home);
  });

  it('stops at a stray package, and sets it aside without touching the catalogue', async () => {
    const [home, other] = [await filled(), await filledHome()];
    copyFileSync(home.at(home.paths.one), home.at('packages-out/copy.zip'));
    copyFileSync(other.at(other.paths.one), home.at('packages-out/foreign.zip'));
    writeFileSync(home.at(link(4)), 'not a zip');
    writeFileSync(home.at('packages-out/notes.txt'), '');
    expect(faults(await stopped(home, '--adopt', '--accept-loss'))).to.have.length(3);
    expect(await home.json('rebuild', '--set-aside')).to.deep.include({ links: 3, withdrawn: [] });
    expect(home.filesIn('packages-out/_set-aside')).to.have.length(4);
    await audited(home, 0);
  });

  it('withdraws a record whose adopted version may never have been committed', async () => {
    const home = await filled();
    const twin = await filledHome();
    twin.lose('packages-out', 'certs', 'var');
    for (const folder of ['packages-out', 'certs'])
      cpSync(home.at(folder), twin.at(folder), { recursive: true });
    await twin.json('rebuild');
    await revise(twin, 2, '--open');
    const { package: opening } = await twin.json('show', code(2));
    copyFileSync(twin.at(opening), home.at(opening));
    expect((await home.json('rebuild', '--adopt')).withdrawn).to.deep.equal([code(2)]);
    expect(await states(home)).to.deep.equal(['open', 'deleted', 'open']);
  });

  it('will not give up what a replica has, or may have', async () => {
    const replica = join(tempFolder(), 'replica');
    const home = await filled({ settings: { storage: { replicas: [replica] } } });
    const [original, closing] = [await indexOf(home), readFileSync(home.at(link(3)))];
    home.lose(link(3), home.paths.closing, NOTE);
    await loseIndex(home);
    const { findings } = await stopped(home, '--accept-loss');
    expect(findings.at(-1).message).to.include('audit --repair');
    renameSync(replica, `${replica}.away`);
    expect(errorCodes(await stopped(home, '--accept-loss'))).to.deep.equal(['package.store-unavailable']);
    renameSync(`${replica}.away`, replica);
    expect(errorCodes(await audited(home, 1, '--repair'))).to.deep.equal(['catalogue.index-behind']);
    expect(readFileSync(home.at(link(3)))).to.deep.equal(closing);
    await home.json('rebuild');
    expect(await indexOf(home)).to.deep.equal(original);
    await audited(home, 0);
  });
}
