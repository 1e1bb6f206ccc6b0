import { readFile } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import express, { type Request, type Response, type Router } from 'express';
import { errorCode, GatewayError } from '../common/errors.js';
import { excerpt } from '../common/text.js';
import type { Gateway } from '../home/gateway.js';
import type { Profile } from '../profiles/profile.js';
import { ownSchema } from '../publish/crosswalks/own-elements.js';
import { exportCatalogue } from '../publish/exports/catalogue.js';
import { XML_FILE } from '../publish/exports/formats.js';
import { exportRecord } from '../publish/exports/one-record.js';
import { FILTERS, type SearchQuery } from '../publish/search/search.js';
import { audienceOf } from './audience.js';
import { baseUrlOf, queryText } from './request.js';

const SCHEMA_FILES = new Map([
  ['/schemas/package.xsd', new URL('../envelope/package.xsd', import.meta.url)],
  ['/schemas/rdf.xsd', new URL('../publish/crosswalks/rdf.xsd', import.meta.url)],
]);

/** Anyone may ask for an export, and each reads all its records twice. */
const EXPORTS_AT_ONCE = 4;
const STALLED_MS = 120_000;

function requireProfile({ profiles }: Gateway, id: string): Profile {
  const profile = profiles.get(id);
  if (profile) return profile;
  const shown = excerpt(id);
  throw new GatewayError('not-found', `没有元数据方案“${shown}”。`, `There is no profile "${shown}".`);
}

function searchOf(req: Request): SearchQuery {
  const query: SearchQuery = { text: queryText(req, 'q') };
  for (const filter of FILTERS) query[filter] = queryText(req, filter);
  return query;
}

async function sendExport(gateway: Gateway, req: Request, res: Response): Promise<void> {
  const audience = await audienceOf(gateway, req, res);
  const left = new AbortController();
  res.once('close', () => left.abort());
  const request = {
    signal: left.signal,
    format: queryText(req, 'format') ?? '',
    records: searchOf(req),
    structure: queryText(req, 'structure'),
  };
  await exportCatalogue(gateway, request, audience, async ({ mediaType, extension, body }) => {
    res.attachment(`catalogue.${extension}`).type(mediaType);
    res.setTimeout(STALLED_MS, () => res.destroy());
    await pipeline(req.method === 'HEAD' ? [] : body, res).catch((error: unknown) => {
      const visitorLeft = ['ERR_STREAM_PREMATURE_CLOSE', 'ERR_STREAM_UNABLE_TO_PIPE'].includes(
        errorCode(error) ?? '',
      );
      // The connection is cut either way, which tells the caller that the file is not whole.
      if (!visitorLeft) gateway.logger.error({ err: error }, 'an export failed');
    });
  });
}

/** The schemas, one record in each format, and exports of the catalogue. */
export function catalogueRoutes(gateway: Gateway): Router {
  const router = express.Router();

  for (const [path, file] of SCHEMA_FILES) {
    router.get(path, async (_req, res) => {
      res.type(XML_FILE.mediaType).send(await readFile(file));
    });
  }
  router.get('/schemas/profiles/:profile.xsd', (req, res) => {
    res.type(XML_FILE.mediaType).send(ownSchema(requireProfile(gateway, req.params.profile)));
  });

  // The archival code is a parameter, as it may hold a slash, which proxies do not pass on in a path.
  router.get('/catalogue/record', async (req, res) => {
    const audience = await audienceOf(gateway, req, res);
    const wanted = {
      code: queryText(req, 'code') ?? '',
      format: queryText(req, 'format') ?? 'oai_dc',
      baseUrl: baseUrlOf(req, gateway.settings),
    };
    const { mediaType, extension, body } = await exportRecord(gateway, wanted, audience);
    res.set('Content-Disposition', `inline; filename="record.${extension}"`).type(mediaType).send(body);
  });

  let running = 0;
  router.get('/catalogue/export', async (req, res) => {
    if (running >= EXPORTS_AT_ONCE) {
      throw new GatewayError(
        'too-many',
        '正在进行的导出过多，请稍后再试。',
        'Too many exports are under way. Try again shortly.',
      );
    }
    running += 1;
    try {
      await sendExport(gateway, req, res);
    } finally {
      running -= 1;
    }
  });
  return router;
}
