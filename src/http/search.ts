import express, { type Request, type Router } from 'express';
import { GatewayError } from '../common/errors.js';
import { excerpt } from '../common/text.js';
import type { Gateway } from '../home/gateway.js';
import { PUBLIC } from '../publish/audience.js';
import { FILTERS, search, type SearchQuery } from '../publish/search/search.js';
import { answerSru } from '../publish/sru/answer.js';
import { baseUrlOf, langOf, queryText } from './request.js';

function wholeNumber(req: Request, name: string): number | undefined {
  const value = queryText(req, name) ?? '';
  if (value === '') return undefined;
  if (/^\d{1,9}$/.test(value)) return Number(value);
  throw new GatewayError(
    'usage',
    `参数 ${name} 应是不超过 9 位的非负整数，而不是“${excerpt(value)}”。`,
    `The parameter ${name} must be a whole number of up to 9 digits, not "${excerpt(value)}".`,
  );
}

/** The search in a request's parameters: `q`, the filters, `offset` and `limit`. */
export function searchQueryOf(req: Request): SearchQuery {
  return {
    text: queryText(req, 'q'),
    ...Object.fromEntries(FILTERS.map((filter) => [filter, queryText(req, filter)])),
    offset: wholeNumber(req, 'offset'),
    limit: wholeNumber(req, 'limit'),
  };
}

/** The public catalogue as JSON at /api/search, and as SRU at /sru. No credential shows more of it. */
export function searchRoutes(gateway: Gateway): Router {
  const router = express.Router();
  // A record can close at any moment, so a cache must ask again.
  const revalidate = { 'Cache-Control': 'no-cache' };

  router.get('/api/search', async (req, res) => {
    res.set(revalidate).json(await search(gateway, searchQueryOf(req), PUBLIC));
  });

  router.get('/sru', async (req, res) => {
    const start = req.url.indexOf('?');
    const parameters = new URLSearchParams(start < 0 ? '' : req.url.slice(start + 1));
    const base = baseUrlOf(req, gateway.settings);
    const address = new URL(`${URL.canParse(base) ? base : 'http://localhost'}/sru`);
    const xml = await answerSru(gateway, { parameters, address, lang: langOf(req) });
    res.set(revalidate).type('text/xml').send(xml);
  });
  return router;
}
