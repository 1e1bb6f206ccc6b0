import express, { type Router } from 'express';
import helmet from 'helmet';
import type { Gateway } from '../../home/gateway.js';
import type { Services } from '../../service/services.js';
import { ownAccountRoutes } from './account/own.js';
import { setupRoutes } from './account/setup.js';
import { signInRoutes } from './account/sign-in.js';
import { accountRoutes } from './admin/accounts.js';
import { agencyRoutes } from './admin/agencies.js';
import { logRoutes } from './admin/log.js';
import { partnerRoutes } from './admin/partners.js';
import { sourceRoutes } from './admin/sources.js';
import { answer } from './answer.js';
import { sendAsset } from './assets.js';
import { checkRoutes } from './clerk/check.js';
import { sendRoutes } from './clerk/send.js';
import { catalogueRoutes } from './public/catalogue.js';
import { harvestedRoutes } from './public/harvested.js';
import { recordRoutes } from './public/record.js';
import { anyone, type Route } from './route.js';
import { auditRoutes } from './staff/audit.js';
import { dashboardRoutes } from './staff/dashboard.js';
import { decideRoutes } from './staff/decide.js';
import { handOutRoutes } from './staff/hand-out.js';
import { heldRecordRoutes } from './staff/held-record.js';
import { holdingsRoutes } from './staff/holdings.js';
import { reviseRoutes } from './staff/revise.js';
import { verifyRoutes } from './staff/verify.js';
import { transferListRoutes } from './transfers/list.js';
import { transferRoutes } from './transfers/transfer.js';
import { noSuchPage, visitOf } from './visit.js';

const ROUTES: readonly Route[] = [
  ...[catalogueRoutes, recordRoutes, harvestedRoutes],
  ...[signInRoutes, setupRoutes, ownAccountRoutes],
  ...[checkRoutes, sendRoutes, transferListRoutes, transferRoutes],
  ...[dashboardRoutes, auditRoutes, verifyRoutes],
  ...[holdingsRoutes, heldRecordRoutes, handOutRoutes, reviseRoutes, decideRoutes],
  ...[agencyRoutes, accountRoutes, sourceRoutes, partnerRoutes, logRoutes],
].flat();

const UNKNOWN = anyone.get('', () => {
  throw noSuchPage();
});

const SELF = ["'self'"];
const NONE = ["'none'"];

const pageHeaders = helmet({
  contentSecurityPolicy: {
    useDefaults: false,
    directives: {
      ...{ defaultSrc: NONE, baseUri: NONE, frameAncestors: NONE },
      ...{ scriptSrc: SELF, styleSrc: SELF, imgSrc: SELF, connectSrc: SELF, formAction: SELF },
    },
  },
  // It would bind every port of the host, which is not the gateway's to decide.
  strictTransportSecurity: false,
  xFrameOptions: { action: 'deny' },
});

/** The web console. It also answers a browser that asks for an address where there is nothing. */
export function consoleRoutes(gateway: Gateway, services: Services): Router {
  const router = express.Router();
  router.get('/assets/:name', sendAsset);
  for (const route of ROUTES) {
    // A form is sent to its own page's path, or to that path with a verb after it.
    const isPage = ROUTES.some(({ method, path }) => method === 'get' && path === route.path);
    router[route.method](route.path, pageHeaders, (req, res) => {
      const address = isPage ? req.url : req.url.replace(/\/[\w-]+\/?(?=\?|$)/, '');
      return answer(route, visitOf(gateway, services, req, res), address);
    });
  }
  router.use((req, res, next) => {
    if (req.method !== 'GET' || req.accepts(['json', 'html']) !== 'html') next();
    else
      pageHeaders(
        req,
        res,
        () => void answer(UNKNOWN, visitOf(gateway, services, req, res), '/').catch(next),
      );
  });
  return router;
}
