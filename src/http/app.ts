import express, { type Express } from 'express';
import { GatewayError } from '../common/errors.js';
import type { Gateway } from '../home/gateway.js';
import type { Services } from '../service/services.js';
import { transferRoutes } from './api/transfers.js';
import { createUploadGate } from './api/upload-gate.js';
import { uploadRoutes } from './api/uploads.js';
import { catalogueRoutes } from './catalogue.js';
import { consoleRoutes } from './console/routes.js';
import { oaiRoutes } from './oai.js';
import { openApiRoutes } from './openapi.js';
import { observeRequests, operationsRoutes } from './operations.js';
import { handleErrors } from './problem.js';
import { searchRoutes } from './search.js';

/** Only the two routes that take a package decide for themselves whether the sender may go on. */
const UPLOADS = /^\/api\/(transfers$|uploads)/;

export function createApp(gateway: Gateway, services: Services): Express {
  const { settings, logger } = gateway;
  const app = express()
    .disable('x-powered-by')
    .disable('etag')
    .set('trust proxy', settings.server.trustProxy);
  const gate = createUploadGate(settings.limits.uploadsPerAgency);

  app.use(observeRequests(gateway, services));
  app.use((req, res, next) => {
    // What needs to be active content, or may be cached, says so itself.
    res.set({
      'Content-Security-Policy': "default-src 'none'; frame-ancestors 'none'",
      'X-Content-Type-Options': 'nosniff',
      'Cache-Control': 'no-store',
    });
    if (req.get('expect') !== undefined && !UPLOADS.test(req.path)) res.writeContinue();
    next();
  });
  app.use(oaiRoutes(gateway));
  app.use(searchRoutes(gateway));
  app.use(catalogueRoutes(gateway));
  app.use(operationsRoutes(gateway, services));
  app.use(transferRoutes(gateway, services, gate));
  app.use(uploadRoutes(gateway, services, gate));
  app.use(openApiRoutes(gateway));
  app.use(consoleRoutes(gateway, services));
  app.use(() => {
    throw new GatewayError('not-found', '没有这个地址。', 'There is nothing at this address.');
  });
  app.use(handleErrors(logger));
  return app;
}
