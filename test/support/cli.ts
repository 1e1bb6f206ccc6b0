import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { run } from '../../src/cli/run.js';
import { ROOT } from './tools.js';

function outcome(status: number, stdout: string, stderr: string) {
  return {
    status,
    stdout,
    stderr,
    /** Standard output as JSON, for a run with --json. */
    get json() {
      return JSON.parse(stdout);
    },
  };
}

/** Runs the command line in this process, in English, with only the given environment. */
export async function cli(args: string[], options: { env?: object; terminal?: boolean } = {}) {
  let [stdout, stderr] = ['', ''];
  const status = await run(args, {
    env: { LANG: 'en_US.UTF-8', ARCHIVE_GATEWAY_DEBUG: '1', ...options.env },
    out: (words) => (stdout += words),
    err: (words) => (stderr += words),
    terminal: options.terminal ?? false,
  });
  return outcome(status, stdout, stderr);
}

/** Runs a command that must succeed, and gives its JSON. */
export async function cliJson(args: string[], options = {}) {
  const result = await cli([...args, '--json'], options);
  if (result.status !== 0) {
    throw new Error(`${args.join(' ')} exited with ${result.status}\n${result.stderr}${result.stdout}`);
  }
  return result.json;
}

/** Starts the command line as a process of its own. `preload` names modules to load before it. */
export function spawnCli(args: string[], options: { env?: object; preload?: string[] } = {}) {
  const imports = [join(ROOT, 'test/support/typescript.js'), ...(options.preload ?? [])];
  const child = spawn(
    process.execPath,
    [...imports.map((path) => `--import=${pathToFileURL(path)}`), join(ROOT, 'src/cli/bin.ts'), ...args],
    { env: { PATH: process.env.PATH, LANG: 'en_US.UTF-8', ...options.env } },
  );
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (words) => (output.stdout += words));
  child.stderr.setEncoding('utf8').on('data', (words) => (output.stderr += words));
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  /** Settles when the process has ended; `status` is null if a signal ended it. */
  const ended = new Promise<ReturnType<typeof outcome>>((resolve) =>
    child.on('close', (status) => {
      process.off('exit', kill);
      resolve(outcome(status, output.stdout, output.stderr));
    }),
  );
  return { child, output, ended };
}
