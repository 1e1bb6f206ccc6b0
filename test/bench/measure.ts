import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from '../support/server.js';
import { ROOT, tempFolder, tool } from '../support/tools.js';

export const BIN = join(ROOT, 'dist/cli/bin.js');
export const BASELINES = join(ROOT, 'test/bench/baselines.js');

/** Runs a whole process under GNU time, after flushing what earlier work left to be written. */
export function timed(program: string, args: string[], options = {}) {
  const [figures, output] = ['figures', 'output'].map((name) => join(tempFolder(), name));
  const out = openSync(output, 'w');
  tool('sync', []);
  try {
    tool('/usr/bin/time', ['-f', '%e %M', '-o', figures, program, ...args], {
      stdio: ['ignore', out, 'pipe'],
      ...options,
    });
  } catch (error) {
    throw new Error(readFileSync(output, 'utf8').slice(-2000), { cause: error });
  } finally {
    closeSync(out);
  }
  const [seconds, kib] = readFileSync(figures, 'utf8').trim().split(' ').map(Number);
  return { seconds, mib: Math.round(kib / 1024) };
}

export const timedGateway = (...args: string[]) => timed(process.execPath, [BIN, ...args]);
export const gateway = (...args: string[]) => JSON.parse(tool(process.execPath, [BIN, ...args, '--json']));

let keys;

/** The agency's key and certificate. */
export const agencyKeys = () =>
  (keys ??= gateway('keygen', '--name', '示例单位', '--out', tempFolder(), '--algorithm', 'rsa'));

export function benchHome(folder: string) {
  mkdirSync(folder, { recursive: true });
  gateway('init', '--code', '444001', '--name', '示例档案馆', '--home', folder);
  const { token } = gateway(
    'agency',
    'add',
    'X034',
    '--name',
    '示例单位',
    '--cert',
    agencyKeys().cert,
    '--home',
    folder,
  );
  return { home: folder, token };
}

/** Packs a folder whose catalogue is 目录.csv. */
export function packed(folder: string, profile: string) {
  const { key, cert } = agencyKeys();
  const out = `${folder}.zip`;
  gateway(
    'pack',
    folder,
    '--catalogue',
    '目录.csv',
    '--profile',
    profile,
    '--agency',
    'X034',
    '--archive',
    '444001',
    '--key',
    key,
    '--cert',
    cert,
    '--out',
    out,
  );
  return out;
}

/** Starts a server that prints its address, and runs `use` with that. Its log goes to a file, as in service. */
export async function withServer(args: string[], use: (url: string) => Promise<unknown>) {
  const log = openSync(join(tempFolder(), 'log'), 'w');
  const child = spawn(process.execPath, args, {
    stdio: ['ignore', 'pipe', log],
    env: { ...process.env, LC_ALL: 'C.UTF-8' },
  });
  let output = '';
  child.stdout.on('data', (words) => (output += words));
  try {
    return await use(await eventually(() => /listening on (\S+)\n/.exec(output)?.[1], 'the server', 600));
  } finally {
    child.kill();
    await once(child, 'exit');
    closeSync(log);
  }
}

export const serving = (home: string) => [BIN, 'serve', '--home', home, '--port', '0'];

export function percentile(values: number[], share: number) {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}

export const times = (ratio: number) => `${ratio.toFixed(2)} times`;
export const took = ({ seconds, mib }) => `${seconds.toFixed(1)} s, ${mib} MiB`;
