import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type Server } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { resolve } from 'node:path';
import type { Gateway } from '../home/gateway.js';
import { startServices } from '../service/services.js';
import { createApp } from './app.js';

export interface RunningServer {
  /** Where it can be reached from this machine. */
  readonly url: string;
  /** Stops taking requests, lets those under way end, and stops the work behind them. */
  stop(): Promise<void>;
}

/** An upload may take days, so only silence ends a connection. */
const TIMEOUTS = { requestTimeout: 0, headersTimeout: 60_000 };
const SILENCE_MS = 300_000;
const GRACE_MS = 10_000;

async function bareServer({ settings, paths }: Gateway): Promise<Server> {
  const { tlsKey, tlsCert } = settings.server;
  if (tlsKey === undefined || tlsCert === undefined) return createServer(TIMEOUTS);
  const [key, cert] = await Promise.all([tlsKey, tlsCert].map((file) => readFile(resolve(paths.root, file))));
  return createTlsServer({ ...TIMEOUTS, key, cert });
}

export async function startServer(
  gateway: Gateway,
  listen: { host?: string; port?: number } = {},
): Promise<RunningServer> {
  const { server: settings } = gateway.settings;
  const { host = settings.host, port = settings.port } = listen;
  const server = (await bareServer(gateway)).setTimeout(SILENCE_MS);
  const services = await startServices(gateway);
  try {
    const app = createApp(gateway, services);
    await once(server.on('request', app).on('checkContinue', app).listen(port, host), 'listening');
  } catch (error) {
    await services.stop();
    throw error;
  }
  const reachable =
    host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host.includes(':') ? `[${host}]` : host;
  return {
    url: `${settings.tlsKey === undefined ? 'http' : 'https'}://${reachable}:${(server.address() as AddressInfo).port}`,
    async stop() {
      const closed = once(server.close(), 'close');
      const idle = setInterval(() => server.closeIdleConnections(), 100);
      const deadline = setTimeout(() => server.closeAllConnections(), GRACE_MS);
      await Promise.all([closed, services.stop()]);
      clearInterval(idle);
      clearTimeout(deadline);
    },
  };
}
