import { createHash } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { audited, indexOf, loseIndex } from '../preservation/holdings.js';
import { newHome } from '../support/home.js';
import { eventually } from '../support/server.js';
import { startServer } from './processes.js';

export const REPLICA = 'replica';

/** Settings that spare a test the waiting. */
export const BRISK = { intake: { dropSettleSeconds: 0, retrySeconds: 0 }, storage: { replicas: [REPLICA] } };

/** A home of its own with the contents of another. */
export async function copyOf(original) {
  const home = await newHome();
  rmSync(home.home, { recursive: true });
  cpSync(original.home, home.home, { recursive: true });
  const location = join(home.home, REPLICA);
  await home.withGateway(({ db }) => db.updateTable('replicas').set({ location }).execute());
  return Object.assign(home, { token: original.token });
}

const filesIn = (home, folder: string) => (existsSync(join(home.home, folder)) ? home.filesIn(folder) : []);

const digests = new Map<string, string>();

/** The SHA-256 of every sealed package, in force or set aside. One that a live process is moving may be missed. */
export function sealedPackages(home) {
  const found = new Set<string>();
  try {
    for (const key of filesIn(home, 'packages-out').filter((each) => /\.zip(\.aside)?$/.test(each))) {
      const file = join(home.home, 'packages-out', key);
      if (!digests.has(file))
        digests.set(file, createHash('sha256').update(readFileSync(file)).digest('hex'));
      found.add(digests.get(file));
    }
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
  }
  return [...found];
}

export const transfersOf = (home) =>
  home.withGateway(({ db }) => db.selectFrom('transfers').selectAll().execute());

export const droppedFiles = (home) =>
  readdirSync(join(home.home, 'packages-in'), { withFileTypes: true }).filter((entry) => entry.isFile());

/** Whether the gateway has taken and decided all that it was given. */
export const isIdle = (home) =>
  droppedFiles(home).length + filesIn(home, 'packages-in/received').length === 0;

/** Runs a healthy gateway until it has nothing left to do. */
export async function restart(home) {
  const server = await startServer(home);
  expect(server.url, server.stderr).to.be.a('string');
  await eventually(() => isIdle(home), 'the queue to empty').finally(server.stop);
}

/** What must hold after any fault, once the gateway has been run again. `sealed` are the packages seen before that. */
export async function expectSound(home, sealed: string[] = []) {
  expect((await audited(home, 0)).findings).to.deep.equal([]);
  const working = ['packages-out', 'packages-in', REPLICA].map((store) => `${store}/_partial`);
  for (const folder of [...working, 'packages-out/_pending', 'packages-in/received']) {
    expect(filesIn(home, folder), folder).to.deep.equal([]);
  }
  expect(readdirSync(join(home.home, 'var/tmp')), 'var/tmp').to.deep.equal([]);
  expect(
    filesIn(home, 'certs').filter((name) => name.endsWith('.part')),
    'certs',
  ).to.deep.equal([]);
  const now = new Set(sealedPackages(home));
  expect(
    sealed.filter((digest) => !now.has(digest)),
    'sealed packages that were deleted',
  ).to.deep.equal([]);

  const undecided = (await transfersOf(home)).filter(
    ({ status }) => status !== 'accepted' && status !== 'rejected',
  );
  expect(undecided).to.deep.equal([]);
  for (const key of filesIn(home, 'packages-in/rejected').filter((name) => name.endsWith('.zip'))) {
    expect(filesIn(home, 'packages-in/rejected')).to.include(key.replace('.zip', '.report.json'));
  }
}

/** Loses the index, and sees that a rebuild gives it back. */
export async function expectRebuildable(home) {
  const original = await indexOf(home);
  await loseIndex(home);
  await home.json('rebuild');
  expect(await indexOf(home)).to.deep.equal(original);
}
