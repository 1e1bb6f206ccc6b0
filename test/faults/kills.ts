// Kills gateway processes that share a home at random moments, and then checks that nothing is lost or duplicated.
//   node --import ./test/support/typescript.js test/faults/kills.ts --kills 200 --seed 1
// The seed fixes the work and the step after which each kill is sent; where it lands is up to the scheduler.
import { copyFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { expect } from 'chai';
import { code, harvested, indexOf } from '../preservation/holdings.js';
import { makeTransfer, newHome, photo } from '../support/home.js';
import { eventually } from '../support/server.js';
import {
  BRISK,
  expectRebuildable,
  expectSound,
  isIdle,
  restart,
  sealedPackages,
  transfersOf,
} from './invariants.js';
import { start, startServer } from './processes.js';

/** Whole numbers below a bound, from a linear congruential generator. */
function randomOf(seed: number) {
  let state = seed >>> 0;
  return (bound: number) =>
    Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * bound);
}

/** Kills a process from outside, some milliseconds after it reports a step. */
function killAfter(process, steps: number, delay: number) {
  const target = process.steps().length + steps;
  const watch = () => {
    if (process.steps().length < target) return;
    process.child.stderr.off('data', watch);
    setTimeout(process.kill, delay);
  };
  process.child.stderr.on('data', watch);
}

const HELD = [1, 2, 3, 4, 5, 6];

/** The senders that work on the home at once. They share the kills evenly. */
const LANES = ['serve', 'serve', 'revise', 'ingest', 'ingest'];

/** One sender's rounds. Each starts a process, and says whether it was killed. `sent` is told what was acknowledged. */
function roundsOf(home, lane: number, random, sent) {
  const own = [];
  let last = 1000 * (lane + 1);

  /** Mostly a new transfer; now and then one that was sent before, or one that must be rejected. */
  async function nextTransfer() {
    const kind = random(8);
    if (kind < 2 && own.length > 0) return own[Math.max(0, own.length - 1 - random(3))];
    const numbers = kind === 2 ? [1] : Array.from({ length: 1 + random(4) }, () => ++last);
    if (last >= 1000 * (lane + 2)) throw new Error('A run has archival codes for about 1,000 kills');
    const id = `K-${lane}-${own.length}`;
    const file = await makeTransfer({ id, records: numbers.map((n) => photo(n)) });
    own.push({ id, file, codes: numbers.map(code), good: kind !== 2, safe: false });
    sent.transfers.push(own.at(-1));
    return own.at(-1);
  }

  async function command(args: string[], change) {
    const process = start(home, [...args, '--json']);
    killAfter(process, 1 + random(36), random(8));
    const { status } = await process.ended;
    if (status !== null) expect(status, process.stdout).to.equal(change.good ? 0 : 1);
    change.safe ||= status !== null;
    return status === null;
  }

  return {
    async ingest() {
      const transfer = await nextTransfer();
      return command(['ingest', transfer.file], transfer);
    },
    revise() {
      const codes = HELD.filter(
        (_, index) => index === sent.revisions.length % HELD.length || random(3) === 0,
      ).map(code);
      const revision = {
        reason: `R-${sent.revisions.length}`,
        codes,
        flag: random(2) ? '--open' : '--close',
        good: true,
        safe: false,
      };
      sent.revisions.push(revision);
      return command(['revise', ...codes, revision.flag, '--reason', revision.reason], revision);
    },
    async serve() {
      const [posted, dropped] = [await nextTransfer(), await nextTransfer()];
      const server = await startServer(home);
      expect(server.url, server.stderr).to.be.a('string');
      killAfter(server, 1 + random(80), random(8));
      const file = join(home.home, 'packages-in', `${last}-${random(1e9)}.zip`);
      copyFileSync(dropped.file, `${file}.part`);
      renameSync(`${file}.part`, file);
      dropped.safe = true;
      const answer = await server.post(posted.file);
      if (answer) {
        expect(answer.status, JSON.stringify(answer.body)).to.equal(202);
        sent.uploads.push(answer.body.id);
        posted.safe = true;
      }
      await eventually(() => !server.running || isIdle(home), 'the kill', 600);
      server.kill();
      return (await server.ended).status === null;
    },
  };
}

export async function killAtRandom({ kills, seed, progress = undefined }) {
  const home = await newHome({ settings: BRISK });
  await home.ingest({ id: 'first', records: HELD.map((n) => photo(n)) });
  const [transfers, revisions, acknowledged, sealed] = [[], [], [], new Set<string>()];
  const killed = { ingest: 0, revise: 0, serve: 0 };

  async function work(kind: string, lane: number) {
    const rounds = roundsOf(home, lane, randomOf(seed * 7919 + lane * 104729), {
      transfers,
      revisions,
      uploads: acknowledged,
    });
    for (let left = Math.floor((kills + lane) / LANES.length); left > 0;) {
      if (!(await rounds[kind]())) continue;
      left -= 1;
      killed[kind] += 1;
      for (const digest of sealedPackages(home)) sealed.add(digest);
      progress?.(killed.ingest + killed.revise + killed.serve);
    }
  }
  await Promise.all(LANES.map(work));

  await restart(home);
  await expectSound(home, [...sealed]);
  const [index, rows, told] = [await indexOf(home), await transfersOf(home), await harvested(home)];
  expect(rows.map(({ id }) => id)).to.include.members(acknowledged);
  const held = new Set(index.records.map((record) => record.code));
  for (const { id, codes, good, safe } of transfers) {
    const own = rows.filter((row) => row.transfer_id === id);
    expect(own.length, `${id} was acknowledged`).to.be.at.least(Number(safe));
    expect(
      own.filter(({ status }) => status !== (good ? 'accepted' : 'rejected')),
      id,
    ).to.deep.equal([]);
    if (!good) continue;
    expect(
      own.filter((row) => row.same_as === null),
      `${id} is taken in once`,
    ).to.have.length(Math.min(own.length, 1));
    expect(
      codes.filter((each) => held.has(each)),
      id,
    ).to.deep.equal(own.length > 0 ? codes : []);
  }
  const expected = Object.fromEntries([...held].map((each) => [each, 'open']));
  for (const { reason, codes, flag, safe } of revisions) {
    const revised = index.versions
      .filter(({ data }) => data.history.at(-1).reason === reason)
      .map(({ key }) => key);
    expect(revised, reason).to.deep.equal(safe || revised.length > 0 ? codes : []);
    for (const each of revised) expected[each] = flag === '--open' ? 'open' : 'deleted';
  }
  expect(told).to.deep.equal(expected);
  const setAside = home.filesIn('packages-out').filter((key) => key.startsWith('_set-aside/')).length;
  await expectRebuildable(home);
  const sent = { transfers: transfers.length, revisions: revisions.length };
  return {
    seed,
    killed,
    ...sent,
    links: index.commits.length,
    records: held.size,
    versions: index.versions.length,
    setAside,
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { values } = parseArgs({
    options: { kills: { type: 'string', default: '200' }, seed: { type: 'string', default: '1' } },
  });
  const [kills, seed] = [Number(values.kills), Number(values.seed)];
  if (!(kills > 0) || !Number.isInteger(seed))
    throw new Error('Give --kills N and --seed S as whole numbers');
  const progress = (count) => count % 20 === 0 && console.error(`${count} of ${kills} kills`);
  console.log(JSON.stringify(await killAtRandom({ kills, seed, progress })));
  console.log('Nothing is lost or duplicated, the audit is clean, and a rebuilt index is the same.');
}
