import express, { type RequestHandler, type Router } from 'express';
import { GatewayError } from '../common/errors.js';
import type { Gateway } from '../home/gateway.js';
import { pingDatabase } from '../service/metrics.js';
import type { Services } from '../service/services.js';
import { routeOf } from './request.js';

const QUIET = new Set(['/healthz', '/metrics']);

/** Times and logs each request. */
export function observeRequests({ logger }: Gateway, { metrics }: Services): RequestHandler {
  return (req, res, next) => {
    const started = performance.now();
    res.once('close', () => {
      const seconds = (performance.now() - started) / 1000;
      const route = routeOf(req);
      const labels = { method: req.method, route, status: res.statusCode };
      metrics.requests.observe(labels, seconds);
      if (!QUIET.has(route))
        logger.info({ ...labels, ms: Math.round(seconds * 1000), ip: req.ip }, 'request');
    });
    next();
  };
}

export function operationsRoutes(gateway: Gateway, { metrics }: Services): Router {
  const router = express.Router();
  router.get('/healthz', async (_req, res) => {
    await pingDatabase(gateway).catch((cause: unknown) => {
      throw new GatewayError('unavailable', '无法访问数据库。', 'The database cannot be reached.', { cause });
    });
    res.json({ status: 'ok' });
  });
  router.get('/metrics', async (_req, res) => {
    res.type(metrics.registry.contentType).send(await metrics.registry.metrics());
  });
  return router;
}
