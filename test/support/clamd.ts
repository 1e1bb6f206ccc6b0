import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from './ports.js';
import { tempFolder } from './tools.js';

/** Harmless text that this clamd, and no other, takes for a virus wherever it lies in a file. */
export const TEST_VIRUS = 'archive-gateway-home-made-test-signature';
export const TEST_VIRUS_NAME = 'Gateway.Test.Signature';

function listening(port: number) {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => socket.end('zPING\0'));
    socket.on('data', () => resolve(true)).on('error', () => resolve(false));
    socket.on('close', () => resolve(false));
  });
}

/** Starts Debian's clamd on loopback, with settings added from clamd.conf. For conformance tests only. */
export async function startClamd(settings: Record<string, string | number> = {}) {
  const folder = tempFolder();
  const [database, socketPath, file] = ['signatures', 'clamd.sock', 'clamd.conf'].map((name) =>
    join(folder, name),
  );
  mkdirSync(database);
  writeFileSync(
    join(database, 'test.ndb'),
    `${TEST_VIRUS_NAME}:0:*:${Buffer.from(TEST_VIRUS).toString('hex')}\n`,
  );
  const all = {
    Foreground: 'yes',
    DatabaseDirectory: database,
    TemporaryDirectory: folder,
    LocalSocket: socketPath,
    TCPAddr: '127.0.0.1',
    TCPSocket: await freePort(),
    ...settings,
  };
  writeFileSync(
    file,
    Object.entries(all)
      .map(([name, value]) => `${name} ${value}\n`)
      .join(''),
  );

  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
  const child = spawn('clamd', ['--config-file', file], { env });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
  await once(child, 'spawn');
  const exited = once(child, 'exit');
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  while (!(await listening(all.TCPSocket))) {
    if (child.exitCode !== null || child.signalCode) throw new Error(`clamd did not start\n${output}`);
    await sleep(50);
  }
  return {
    address: `127.0.0.1:${all.TCPSocket}`,
    socketPath,
    async stop() {
      process.off('exit', kill);
      kill();
      await exited;
    },
  };
}
