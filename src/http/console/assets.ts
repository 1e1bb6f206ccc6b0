import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { extname } from 'node:path';
import type { RequestHandler } from 'express';
import { unlessMissing } from '../../common/errors.js';

const NAME = /^[a-z-]+\.(css|js|svg)$/;

function fileOf(name: string): string | URL {
  return name === 'tus.js'
    ? createRequire(import.meta.url).resolve('tus-js-client/dist/tus.min.js')
    : new URL(`./assets/${name}`, import.meta.url);
}

/** Serves the styles and scripts. They are tagged by content, as npm gives every release's files one date. */
export const sendAsset: RequestHandler<{ name: string }> = async (req, res, next) => {
  const { name } = req.params;
  const body = NAME.test(name) ? await unlessMissing(readFile(fileOf(name))) : undefined;
  if (!body) {
    next();
    return;
  }
  const tag = createHash('sha256').update(body).digest('base64url');
  res
    .set({ 'Cache-Control': 'no-cache', ETag: `"${tag}"` })
    .type(extname(name))
    .send(body);
};
