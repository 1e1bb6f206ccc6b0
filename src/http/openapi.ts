import { readFile } from 'node:fs/promises';
import express, { type Router } from 'express';
import type { Gateway } from '../home/gateway.js';
import { baseUrlOf } from './request.js';

async function readDescription(): Promise<object> {
  const { parse } = await import('yaml');
  return parse(await readFile(new URL('./openapi.yaml', import.meta.url), 'utf8')) as object;
}

/** The API's description, with this gateway as its server. */
export function openApiRoutes({ settings }: Gateway): Router {
  let description: object | undefined;
  return express.Router().get('/api/openapi.json', async (req, res) => {
    description ??= await readDescription();
    res.json({ ...description, servers: [{ url: baseUrlOf(req, settings) }] });
  });
}
