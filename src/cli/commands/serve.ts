import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { linkUrl, setupLink } from '../../accounts/links.js';
import { listAgencies } from '../../agencies/agencies.js';
import { createLogger } from '../../common/logger.js';
import { text, type Text } from '../../common/text.js';
import { requireSettings, withGateway, type Gateway } from '../../home/gateway.js';
import { initHome } from '../../home/init.js';
import { isHome } from '../../home/paths.js';
import type { Environment } from '../../home/read-settings.js';
import { startServer } from '../../http/server.js';
import type { Context, DefineCommand } from '../command.js';
import { wholeNumber } from '../options.js';

interface Options {
  port?: number;
  host?: string;
  demo?: boolean;
}

/** What a home that `serve` makes by itself is called, until gateway.json is edited. */
const UNNAMED = { code: '000000', name: '档案馆' };
const DEMO = { code: '999001', name: '示例市档案馆' };

function stopRequested(): Promise<void> {
  return new Promise((resolve) => {
    // A terminal and npm each pass on Ctrl-C, so a second signal must not cut the stop short.
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => resolve());
  });
}

async function greeting({ db, settings, paths }: Gateway, url: string, site: string): Promise<Text[]> {
  const { name, code } = settings.archive;
  const next = text(
    '下一步：登记移交单位 archive-gateway agency add CODE --name NAME --cert FILE（见 README）',
    'Next: register an agency with "archive-gateway agency add CODE --name NAME --cert FILE" (see the README)',
  );
  return [
    text(`${name}（${code}）的网关已启动：${url}`, `The gateway of ${name} (${code}) is listening on ${url}`),
    text(`  控制台：${site}/`, `  Console:     ${site}/`),
    text(`  OAI-PMH：${url}/oai?verb=Identify`, `  OAI-PMH:     ${url}/oai?verb=Identify`),
    text(`  主目录：${paths.root}`, `  Home:        ${paths.root}`),
    text(`  投递目录：${paths.drop}`, `  Drop folder: ${paths.drop}`),
    ...((await listAgencies(db)).length === 0 ? [next] : []),
  ];
}

/** The link is a secret: it goes to standard output, and never to the log. */
function invitation(setup: string | undefined): (Text | string)[] {
  const words = text(
    '尚无管理员。请在浏览器中打开此链接来设立（只能用一次）：',
    'There is no administrator yet. Open this link, which works once, to set one up:',
  );
  return setup === undefined ? [] : [words, `  ${setup}`];
}

async function serve(context: Context, home: string, env: Environment, options: Options): Promise<void> {
  const stop = stopRequested();
  const settings = await requireSettings(home, env);
  const logger = await createLogger(settings.log.level);
  const run = async (gateway: Gateway): Promise<void> => {
    const server = await startServer(gateway, options);
    try {
      const { url } = server;
      const demo = options.demo
        ? await (await import('../../demo/fill.js')).fillDemo(gateway, url, context.progress)
        : undefined;
      const site = settings.server.baseUrl?.replace(/\/+$/, '') ?? url;
      // A database that cannot be written to must not keep the catalogue from being served.
      const link = await setupLink(gateway).catch((err: unknown) => {
        logger.error({ err }, 'no set-up link could be made');
        return undefined;
      });
      const setup = link && linkUrl(site, link);
      const lines = [...(await greeting(gateway, url, site)), ...invitation(setup), ...(demo?.lines ?? [])];
      const result = { url, console: `${site}/`, setup, home, archive: settings.archive.code };
      context.result({ ...result, demo: demo?.summary }, () => lines);
      await stop;
      logger.info({}, 'stopping');
    } finally {
      await server.stop();
    }
  };
  await withGateway(home, run, { env, settings, logger });
}

async function serveDemo(context: Context, options: Options): Promise<void> {
  const home = await mkdtemp(join(tmpdir(), 'archive-gateway-demo-'));
  // No variable may point the demo at a real database or store.
  const env = {
    ARCHIVE_GATEWAY_LOG_LEVEL: 'warn',
    ARCHIVE_GATEWAY_PUBLISH_CONTENT: 'thumbnails',
    ARCHIVE_GATEWAY_SERVER_PORT: context.env.ARCHIVE_GATEWAY_SERVER_PORT,
  };
  try {
    await initHome(home, DEMO, env);
    await serve(context, home, env, options);
  } finally {
    await rm(home, { recursive: true, force: true });
  }
}

const define: DefineCommand = (command, context, say) => {
  command
    .description(say('运行网关', 'Run the gateway'))
    .option('--port <n>', say('端口（默认 8080）', 'the port (default: 8080)'), wholeNumber(0, 65535))
    .option(
      '--host <host>',
      say('监听地址（默认 127.0.0.1）', 'the address to listen on (default: 127.0.0.1)'),
    )
    .option(
      '--demo',
      say('使用一次性的主目录，并填入示例移交', 'use a throw-away home, filled with example transfers'),
    )
    .action(async (options: Options) => {
      if (options.demo) return serveDemo(context, options);
      const { home, env } = context;
      if (!isHome(home)) {
        const {
          ARCHIVE_GATEWAY_ARCHIVE_CODE: code = UNNAMED.code,
          ARCHIVE_GATEWAY_ARCHIVE_NAME: name = UNNAMED.name,
        } = env;
        await initHome(home, { code, name }, env);
      }
      return serve(context, home, env, options);
    });
};

export default define;
