import { spawn } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { eventually } from '../support/server.js';
import { ROOT, tempFolder } from '../support/tools.js';

/**
 * What happens at a step of a process: `kill` is SIGKILL; `once` fails that step alone; `full` and `read-only` fail
 * it and those after it, until the file `until` exists; `count` does nothing. With `under`, only the steps in that
 * folder of the home count.
 */
export interface Fault {
  action: 'count' | 'kill' | 'once' | 'full' | 'read-only';
  step?: number;
  under?: string;
  until?: string;
}

let program: string | undefined;

/** The product as plain JavaScript, which starts several times sooner than its source does. */
function compile() {
  const folder = tempFolder();
  const [src, outdir] = [join(ROOT, 'src'), join(folder, 'dist')];
  cpSync(src, outdir, { recursive: true, filter: (path) => !path.endsWith('.ts') });
  const entryPoints = readdirSync(src, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join(src, name));
  // The compiler that tsx runs the other tests with.
  createRequire(import.meta.resolve('tsx'))('esbuild').buildSync({
    entryPoints,
    outdir,
    format: 'esm',
    target: 'node20',
  });
  for (const name of ['package.json', 'node_modules', 'docs'])
    symlinkSync(join(ROOT, name), join(folder, name));
  return join(folder, 'dist/cli/bin.js');
}

/** Starts a command on a home, as a process of its own. */
export function start(home, args: string[], fault: Fault = { action: 'count' }) {
  const child = spawn(
    process.execPath,
    [
      '--import',
      new URL('./inject.js', import.meta.url).href,
      (program ??= compile()),
      ...args,
      '--home',
      home.home,
    ],
    { env: { LANG: 'en_US.UTF-8', ...home.env, FAULT: JSON.stringify({ home: home.home, ...fault }) } },
  );
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  const self = {
    child,
    kill,
    stdout: '',
    stderr: '',
    running: true,
    steps: () => self.stderr.match(/^step .*/gm) ?? [],
    /** `status` is null if it was killed. */
    ended: new Promise<{ status: number | null }>((resolve) =>
      child.on('close', (status) => {
        process.off('exit', kill);
        self.running = false;
        resolve({ status });
      }),
    ),
  };
  child.stdout.setEncoding('utf8').on('data', (words) => (self.stdout += words));
  child.stderr.setEncoding('utf8').on('data', (words) => (self.stderr += words));
  return self;
}

/** Starts `serve` on loopback. `url` is undefined if it died first. A request to a dead server gives undefined. */
export async function startServer(home, fault?: Fault) {
  const server = start(home, ['serve', '--port', '0'], fault);
  const address = () => /listening on (\S+)\n/.exec(server.stdout)?.[1];
  await eventually(() => address() ?? !server.running, 'serve to start', 300);
  async function request(path: string, init = {}) {
    try {
      const response = await fetch(address() + path, {
        ...init,
        headers: { authorization: `Bearer ${home.token}` },
      });
      return { status: response.status, body: await response.json() };
    } catch {
      return undefined;
    }
  }
  return Object.assign(server, {
    url: address(),
    request,
    post: (file: string, wait = false) =>
      request(`/api/transfers?wait=${wait}`, { method: 'POST', body: readFileSync(file) }),
    stop() {
      server.child.kill('SIGTERM');
      return server.ended;
    },
  });
}
