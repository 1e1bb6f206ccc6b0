import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { code, harvested, indexOf } from '../preservation/holdings.js';
import { makeTransfer, newHome, photo } from '../support/home.js';
import { eventually } from '../support/server.js';
import {
  BRISK,
  copyOf,
  expectRebuildable,
  expectSound,
  isIdle,
  restart,
  sealedPackages,
  transfersOf,
} from './invariants.js';
import { start, startServer, type Fault } from './processes.js';

// Each scenario makes one change to a home that holds photographs 1 and 2, in a process that meets a fault. It says
// whether the sender was told that the change is safe.

let prepared;

async function prepare() {
  const home = await newHome({ settings: BRISK });
  await home.ingest({ records: [photo(1), photo(2)] });
  const [good, bad] = [[photo(3), photo(4)], [photo(1)]];
  return { home, good: await makeTransfer({ records: good }), bad: await makeTransfer({ records: bad }) };
}

async function command(home, args: string[], fault: Fault) {
  const process = start(home, [...args, '--json'], fault);
  const { status } = await process.ended;
  const said = status === null ? {} : JSON.parse(process.stdout);
  const safe =
    ['accepted', 'rejected', 'failed'].includes(said.status) || /is sealed/.test(said.error?.message);
  return { steps: process.steps(), killed: status === null, safe, refused: status !== null && !safe };
}

async function served(home, fault: Fault, send) {
  const server = await startServer(home, fault);
  const { safe, refused } = await send(server);
  const struck = () => fault.action !== 'kill' && server.steps().length >= fault.step;
  await eventually(() => !server.running || isIdle(home) || struck(), 'the transfer or the fault');
  return { killed: (await server.stop()).status === null, steps: server.steps(), safe, refused };
}

const upload = (file: string) => async (server) => {
  const answer = await server.post(file);
  return { safe: answer?.status === 202, refused: answer !== undefined && answer.status !== 202 };
};

async function transferred(home) {
  const { records, commits } = await indexOf(home);
  expect([records.length, commits.length]).to.be.deep.oneOf([
    [2, 1],
    [4, 2],
  ]);
  return records.length === 4;
}

async function rejected(home) {
  expect((await indexOf(home)).commits).to.have.length(1);
  return (await transfersOf(home)).some(({ status }) => status === 'rejected');
}

async function revised(home) {
  const state = [Object.values(await harvested(home)), (await indexOf(home)).versions.length];
  expect(state).to.be.deep.oneOf([
    [['open', 'open'], 2],
    [['deleted', 'deleted'], 4],
  ]);
  return state[1] === 4;
}

/** `happened` also insists that the change is wholly there or wholly absent. */
export const SCENARIOS = {
  ingest: { happened: transferred, run: (home, { good }, fault) => command(home, ['ingest', good], fault) },
  'rejected ingest': {
    happened: rejected,
    run: (home, { bad }, fault) => command(home, ['ingest', bad], fault),
  },
  revision: {
    happened: revised,
    run: (home, _files, fault) =>
      command(home, ['revise', code(1), code(2), '--close', '--reason', '示例理由'], fault),
  },
  upload: { happened: transferred, run: (home, { good }, fault) => served(home, fault, upload(good)) },
  'rejected upload': { happened: rejected, run: (home, { bad }, fault) => served(home, fault, upload(bad)) },
  drop: {
    happened: transferred,
    run(home, { good }, fault) {
      copyFileSync(good, join(home.home, 'packages-in/dropped.zip'));
      return served(home, fault, () => ({ safe: true, refused: false }));
    },
  },
};

/** Runs a scenario with a fault, starts the gateway again, and checks all that must hold. */
export async function survive(name: keyof typeof SCENARIOS, fault: Fault) {
  const { run, happened } = SCENARIOS[name];
  const files = await (prepared ??= prepare());
  const home = await copyOf(files.home);
  const outcome = await run(home, files, fault);
  try {
    const sealed = sealedPackages(home);
    if (!isIdle(home) || name.includes('upload')) await restart(home);
    // A replica that was refused a write is behind until something tries it again.
    if (fault.action !== 'kill') await home.json('audit', '--repair');
    await expectSound(home, sealed);
    const done = await happened(home);
    if (outcome.safe) expect(done, 'what was acknowledged has happened').to.equal(true);
    if (outcome.refused && name === 'revision') expect(done, 'what was refused has happened').to.equal(false);
    await expectRebuildable(home);
    return { ...outcome, done };
  } catch (error) {
    error.message += `\n(${name}, ${fault.action} at ${outcome.steps[fault.step - 1] ?? 'no step'})`;
    throw error;
  }
}
