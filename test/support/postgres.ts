import { chownSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { freePort } from './ports.js';
import { tool, tryTool } from './tools.js';

let server: Promise<string> | undefined;
let databases = 0;

/** Starts Debian's PostgreSQL on loopback, in a temporary folder, until this process ends. */
async function startPostgres() {
  const bin = join('/usr/lib/postgresql', readdirSync('/usr/lib/postgresql').sort().at(-1), 'bin');
  const folder = mkdtempSync(join(tmpdir(), 'gateway-pg-'));
  const options = { cwd: folder };
  if (process.getuid() === 0) {
    // PostgreSQL refuses to run as root.
    const [uid, gid] = ['-u', '-g'].map((flag) => Number(tool('id', [flag, 'postgres'])));
    chownSync(folder, uid, gid);
    Object.assign(options, { uid, gid });
  }
  const [data, port] = [join(folder, 'data'), await freePort()];
  tool(
    join(bin, 'initdb'),
    ['-D', data, '-U', 'gateway', '-A', 'trust', '-E', 'UTF8', '--locale=C.UTF-8', '-N'],
    options,
  );
  const flags = `-p ${port} -h 127.0.0.1 -k ${folder} -c max_connections=200`;
  tool(join(bin, 'pg_ctl'), ['start', '-w', '-D', data, '-l', join(folder, 'log'), '-o', flags], options);
  process.on('exit', () => {
    tryTool(join(bin, 'pg_ctl'), ['stop', '-D', data, '-m', 'immediate'], options);
    rmSync(folder, { recursive: true, force: true });
  });
  return `postgres://gateway@127.0.0.1:${port}`;
}

/** The URL of a new, empty PostgreSQL database. For conformance tests only. */
export async function newPostgresDatabase() {
  const base = await (server ??= startPostgres());
  const name = `test${++databases}`;
  const client = new pg.Client(`${base}/postgres`);
  await client.connect();
  await client.query(`create database ${name}`);
  await client.end();
  return `${base}/${name}`;
}
