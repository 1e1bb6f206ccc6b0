import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { openGateway } from '../../src/home/gateway.js';
import { startServer } from '../../src/http/server.js';
import { spawnCli } from './cli.js';

/** Polls until `probe` gives something truthy, and gives that. */
export async function eventually(probe: () => unknown, what = 'the condition', seconds = 90) {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(25)) {
    const result = await probe();
    if (result) return result;
  }
  throw new Error(`Gave up waiting for ${what}`);
}

function client(url: string, home) {
  const request = (path: string, { token = home.token, headers = {}, ...init } = {}) =>
    fetch(url + path, {
      ...init,
      headers: { ...(token && { authorization: `Bearer ${token}` }), ...headers },
    });
  return {
    url,
    /** A request with the home's agency token, or with `token` (null for none). */
    request,
    /** Posts a package, and by default waits for its report. */
    async post(file: string, { wait = true, ...options } = {}) {
      const response = await request(`/api/transfers?wait=${wait}`, {
        method: 'POST',
        body: readFileSync(file),
        ...options,
      });
      return { status: response.status, headers: response.headers, body: await response.json() };
    },
    /** An OAI-PMH answer to the public. */
    oai: async (query: string) => (await fetch(`${url}/oai?${query}`)).text(),
  };
}

/** Serves a home from `newHome` in this process, on a free loopback port. */
export async function serve(home) {
  const gateway = await openGateway(home.home, { env: home.env });
  const server = await startServer(gateway, { port: 0 }).catch(async (error) => {
    await gateway.close();
    throw error;
  });
  const stop = () => server.stop().then(() => gateway.close());
  return { ...client(server.url, home), gateway, stop };
}

/** Serves a home from a process of its own. `stop` takes a signal, and gives how the process ended. */
export async function spawnServer(home, { args = [], env = {}, preload = [] } = {}) {
  const { child, output, ended } = spawnCli(['serve', '--home', home.home, '--port', '0', ...args], {
    env: { ...home.env, ...env },
    preload,
  });
  const url = await eventually(() => {
    if (child.exitCode !== null || child.signalCode !== null)
      throw new Error(`serve ended: ${output.stderr}`);
    return /listening on (\S+)\n/.exec(output.stdout)?.[1];
  }, 'serve to start');
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => {
    child.kill(signal);
    return ended;
  };
  return { ...client(url, home), child, output, ended, stop };
}
