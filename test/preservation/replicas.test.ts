import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { replicate } from '../../src/preservation/replicas/replicate.js';
import { replicaStates } from '../../src/preservation/replicas/state.js';
import { errorCodes, makeTransfer, photo } from '../support/home.js';
import { eventually, serve } from '../support/server.js';
import { tempFolder } from '../support/tools.js';
import { audited, faults, filledHome, flip, IN_THE_PICTURE, link, loseIndex, revise } from './holdings.js';

const REPLICA = 'disks/second';
const inReplica = (path: string) => path.replace('packages-out', REPLICA);
const replicated = () => filledHome({ settings: { storage: { replicas: [REPLICA] } } });
const stateOf = async (home) => (await home.withGateway(replicaStates))[0];
const inForce = (home, folder) => home.filesIn(folder).filter((key) => !key.startsWith('_set-aside/'));

function expectAlike(home) {
  expect(inForce(home, REPLICA)).to.deep.equal(inForce(home, 'packages-out'));
  for (const key of inForce(home, REPLICA)) {
    expect(
      readFileSync(home.at(`${REPLICA}/${key}`)).equals(readFileSync(home.at(`packages-out/${key}`))),
    ).to.equal(true);
  }
}

describe('replicas', () => {
  it('are made, and written by ingest and revise', async () => {
    const home = await replicated();
    expect(home.filesIn(REPLICA)).to.have.length(7);
    expectAlike(home);
    expect((await audited(home, 0)).replicas[0]).to.include({ status: 'current', sequence: 3, behind: 0 });
  });

  it('are repaired from the store, and the store from them, with each bad copy kept', async () => {
    const home = await replicated();
    flip(home.at(home.paths.one), IN_THE_PICTURE);
    flip(home.at(inReplica(home.paths.two)), IN_THE_PICTURE);
    flip(home.at(link(1)), 'recordCount');
    home.lose(link(3), inReplica(link(2)), inReplica(home.paths.closing));
    const bad = readFileSync(home.at(home.paths.one));
    expect(faults(await audited(home, 1))).to.have.deep.members([
      ['package.damaged', home.paths.one],
      ['package.damaged', home.at(inReplica(home.paths.two))],
      ['package.damaged', link(1)],
      ['package.missing', link(3)],
      ['package.missing', home.at(inReplica(link(2)))],
      ['package.missing', home.at(inReplica(home.paths.closing))],
    ]);
    expect((await audited(home, 0, '--repair')).repaired).to.equal(6);
    expectAlike(home);
    const aside = home.filesIn('packages-out/_set-aside');
    expect([aside.length, home.filesIn(`${REPLICA}/_set-aside`).length]).to.deep.equal([2, 1]);
    expect(readFileSync(home.at(`packages-out/_set-aside/${aside[0]}`))).to.deep.equal(bad);
    expect((await audited(home, 0)).findings).to.deep.equal([]);
  });

  it('bring back a store that is lost whole, with its index', async () => {
    const home = await replicated();
    home.lose('packages-out');
    mkdirSync(home.at('packages-out'));
    const refused = await home.offer({ records: [photo(4)] });
    expect(refused.failure.en).to.include('may not be mounted');
    home.lose('packages-out', 'packages-in/received');
    await loseIndex(home);
    await audited(home, 1, '--repair');
    await home.json('rebuild');
    expectAlike(home);
    await audited(home, 0);
  });

  it('are left alone where no copy is good, and an unexpected file is only named', async () => {
    const home = await replicated();
    for (const path of [home.paths.one, inReplica(home.paths.one)]) flip(home.at(path), IN_THE_PICTURE);
    writeFileSync(home.at(`${REPLICA}/stray.zip`), '');
    const before = [home.filesIn(REPLICA), home.filesIn('packages-out')];
    expect(errorCodes(await audited(home, 1, '--repair'))).to.deep.equal([
      'package.damaged',
      'package.damaged',
      'package.unexpected',
    ]);
    expect([home.filesIn(REPLICA), home.filesIn('packages-out')]).to.deep.equal(before);
  });

  for (const mountPoint of [false, true]) {
    it(`fail no change while ${mountPoint ? 'an empty mount point' : 'missing'}, and then catch up`, async () => {
      const home = await replicated();
      const away = join(tempFolder(), 'disk');
      renameSync(home.at(REPLICA), away);
      if (mountPoint) mkdirSync(home.at(REPLICA));
      await home.ingest({ records: [photo(4)] });
      await revise(home, 4, '--close');
      expect(mountPoint ? home.filesIn(REPLICA).length > 0 : existsSync(home.at(REPLICA))).to.equal(false);
      expect(await stateOf(home)).to.include({ status: 'failing', behind: 2 });
      await audited(home, 1);
      renameSync(away, home.at(REPLICA));
      expect(errorCodes(await audited(home, 1))).to.deep.equal(['package.replica-behind']);
      await audited(home, 0, '--repair');
      expectAlike(home);
      expect(await stateOf(home)).to.include({ status: 'current', failure: undefined });
    });
  }

  it('are not made again at an unmounted place, even after the index is lost, until the folder is there', async () => {
    const home = await replicated();
    home.lose(REPLICA);
    await loseIndex(home);
    await home.json('rebuild');
    await revise(home, 1, '--close');
    expect(errorCodes(await audited(home, 1, '--repair'))).to.deep.equal(['package.store-unavailable']);
    mkdirSync(home.at(REPLICA));
    await audited(home, 0, '--repair');
    expectAlike(home);
  });

  it('are filled by serve when newly named, and written after each upload', async () => {
    const home = await filledHome();
    home.configure({ storage: { replicas: [REPLICA] } });
    const server = await serve(home);
    try {
      await eventually(async () => (await replicaStates(server.gateway))[0].status === 'current');
      await server.post(await makeTransfer({ records: [photo(4)] }));
      expectAlike(home);
    } finally {
      await server.stop();
    }
  });

  it('are given no damaged package, no link before its records, and everything else', async () => {
    const home = await filledHome();
    flip(home.at(home.paths.one), IN_THE_PICTURE);
    home.configure({ storage: { replicas: [REPLICA] } });
    await revise(home, 3, '--close');
    const lacking = home.filesIn('packages-out').filter((key) => !home.filesIn(REPLICA).includes(key));
    expect(lacking.map((key) => `packages-out/${key}`)).to.have.members([home.paths.one, link(1)]);
    expect((await stateOf(home)).failure.en).to.include('v1.');
  });

  it('are read back, and a copy that came out wrong does not stay', async () => {
    const home = await filledHome();
    home.configure({ storage: { replicas: [REPLICA] } });
    await home.withGateway((gateway) => {
      const [replica] = gateway.replicas;
      const lying = { ...replica, put: (key) => replica.put(key, 'other bytes') };
      return replicate({ ...gateway, replicas: [lying] });
    });
    expect(inForce(home, REPLICA)).to.deep.equal([]);
    expect((await stateOf(home)).failure.en).to.include('read back');
    await audited(home, 0, '--repair');
  });

  it('are not needed to bring back a package that was set aside in error', async () => {
    const home = await filledHome();
    const aside = home.at(
      `${home.paths.one.replace('packages-out', 'packages-out/_set-aside/interrupted')}.aside`,
    );
    mkdirSync(dirname(aside), { recursive: true });
    renameSync(home.at(home.paths.one), aside);
    expect((await audited(home, 0, '--repair')).repaired).to.equal(1);
    rmSync(aside);
    await audited(home, 0);
  });
});
