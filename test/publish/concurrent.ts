import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import fc from 'fast-check';
import { example } from '../support/examples.js';
import { makeTransfer, newHome } from '../support/home.js';
import { spawnServer } from '../support/server.js';
import { harvester, mirror } from './harvester.js';

const PROFILE = 'henan-print';
const ACCESS = fc.constantFrom('开放', '开放', '控制');
const PAUSE = fc.integer({ min: 0, max: 500 });
const TRANSFER = fc.record({ pause: PAUSE, records: fc.array(ACCESS, { minLength: 3, maxLength: 8 }) });
const REVISION = fc.record({
  pause: PAUSE,
  pick: fc.nat(),
  access: ACCESS,
  withdraw: fc.constantFrom(false, false, false, true),
});

/**
 * Two clients post transfers to a real server and another process revises records, while harvesters
 * keep asking from their last responseDate. The seed fixes the work and the pauses; the machine, the interleaving.
 */
export async function harvestUnderChange(seed: number, env = {}) {
  const home = await newHome({ env, settings: { oai: { pageSize: 4, repositoryId: 'example.org' } } });
  const { token } = await home.json('partner', 'add', '邻馆', '--fonds', '00034');
  const server = await spawnServer(home);
  const { pages, headers } = harvester(`${server.url}/oai`);
  const held = new Map<string, { title: string; access: string; withdrawn?: boolean }>();
  let serial = 0;

  async function transfer(accesses: string[]) {
    const records = accesses.map((access) =>
      example(PROFILE, ++serial, { 控制标识: access, 组题名: `原题${serial}` }),
    );
    const { status, body } = await server.post(await makeTransfer({ profile: PROFILE, records }));
    expect(status, JSON.stringify(body)).to.equal(200);
    for (const record of records) held.set(record.档号, { title: record.组题名, access: record.控制标识 });
  }

  async function transferring(lane: number) {
    for (const { pause, records } of fc.sample(TRANSFER, { seed: seed + lane, numRuns: 6 })) {
      await sleep(pause);
      await transfer(records);
    }
  }

  async function revising() {
    for (const [n, { pause, pick, access, withdraw }] of fc
      .sample(REVISION, { seed, numRuns: 24 })
      .entries()) {
      await sleep(pause / 2);
      const [code, earlier] = [...held][pick % Math.min(held.size, 12)];
      const next = { title: `改题${n}`, access, withdrawn: withdraw };
      const state = withdraw === Boolean(earlier.withdrawn) ? [] : [withdraw ? '--withdraw' : '--restore'];
      await home.json(
        'revise',
        code,
        '--set',
        `ZTM=${next.title}`,
        '--set',
        `KZBS=${access}`,
        ...state,
        '--reason',
        '示例',
      );
      held.set(code, next);
    }
  }

  let changing = true;
  async function harvesting(page: number, bearer?: string) {
    const copy = new Map<string, string>();
    let filter = {};
    let rounds = 0;
    for (let last = false; !last; rounds++) {
      last = !changing;
      // Slow pages let changes land in the middle of a list.
      const got = await pages(filter, { bearer, between: () => sleep(150) });
      mirror(copy, got);
      filter = { from: got.at(page).responseDate };
      await sleep(100);
    }
    expect(rounds).to.be.above(2);
    return copy;
  }

  try {
    await transfer(Array(8).fill('开放'));
    const changes = Promise.allSettled([transferring(1), transferring(2), revising()]).finally(
      () => (changing = false),
    );
    const [fromFirst, fromLast, partner, outcomes] = await Promise.all([
      harvesting(0),
      harvesting(-1),
      harvesting(-1, token),
      changes,
    ]);
    for (const { reason } of outcomes) if (reason) throw reason;

    const catalogue = (...accesses: string[]) =>
      new Map(
        [...held]
          .filter(([, { access, withdrawn }]) => !withdrawn && accesses.includes(access))
          .map(([code, { title }]) => [`oai:example.org:${code}`, title]),
      );
    expect(fromFirst).to.eql(catalogue('开放'));
    expect(fromLast).to.eql(catalogue('开放'));
    expect(partner).to.eql(catalogue('开放', '控制'));

    const everything = async () => (await headers()).map((header) => ({ ...header, datestamp: '' }));
    const [before, [{ responseDate }]] = [await everything(), await pages()];
    await home.json('rebuild');
    expect(await everything()).to.have.deep.members(before);
    expect(await headers({ from: responseDate })).to.have.length(before.length);
  } finally {
    changing = false;
    await server.stop();
  }
}
