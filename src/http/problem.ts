import { STATUS_CODES } from 'node:http';
import type { ErrorRequestHandler, Request, Response } from 'express';
import { errorCode, GatewayError, type ErrorKind } from '../common/errors.js';
import type { Logger } from '../common/logger.js';
import { text, type Text } from '../common/text.js';
import { langOf, routeOf } from './request.js';

const STATUSES: Readonly<Record<ErrorKind, number>> = {
  usage: 400,
  unauthenticated: 401,
  forbidden: 403,
  'not-found': 404,
  conflict: 409,
  'too-large': 413,
  'too-many': 429,
  damaged: 500,
  unavailable: 503,
  'no-space': 507,
};

export interface Problem {
  readonly status: number;
  readonly kind: ErrorKind | 'failed';
  readonly messages: Text;
}

const FULL = new Set(['ENOSPC', 'EDQUOT', 'EFBIG', 'SQLITE_FULL']);
/** How long a refused upload may go on, so that its sender reads the answer before the connection is cut. */
const LINGER_MS = 5000;

/** What a caller is told of an error. The cause of an unexpected one stays in the log, as it may name paths. */
export function problemOf(error: unknown): Problem {
  if (error instanceof GatewayError)
    return { status: STATUSES[error.kind], kind: error.kind, messages: error.text };
  if (FULL.has(errorCode(error) ?? '')) {
    return {
      status: 507,
      kind: 'no-space',
      messages: text(
        '档案馆的存储空间已满，未保存任何内容。',
        "The archive's storage is full, and nothing was stored.",
      ),
    };
  }
  // Express and its body parsers mark a bad request with a status.
  const status =
    error instanceof Error && 'status' in error && typeof error.status === 'number' ? error.status : 500;
  if (status === 413)
    return { status, kind: 'too-large', messages: text('请求过大。', 'The request is too large.') };
  if (status >= 400 && status < 500)
    return { status, kind: 'usage', messages: text('无法理解该请求。', 'The request could not be read.') };
  return {
    status: 500,
    kind: 'failed',
    messages: text(
      '网关出错，请稍后再试。详情见网关日志。',
      'The gateway failed; try again later. Its log has the cause.',
    ),
  };
}

/** Answers with an RFC 9457 problem document. */
export function sendProblem(req: Request, res: Response, { status, kind, messages }: Problem): void {
  if (status === 401) res.set('WWW-Authenticate', 'Bearer');
  if (status === 429 || status === 503) res.set('Retry-After', '30');
  const problem = {
    type: `urn:archive-gateway:problem:${kind}`,
    title: STATUS_CODES[status],
    status,
    detail: messages[langOf(req)],
    messages,
  };
  res.status(status).type('application/problem+json').send(JSON.stringify(problem));
}

export function handleErrors(logger: Logger): ErrorRequestHandler {
  return (error: unknown, req, res, next) => {
    if (req.socket.destroyed) return; // The caller has gone, which is no fault of the gateway's.
    const problem = problemOf(error);
    if (problem.status >= 500) logger.error({ err: error, route: routeOf(req) }, 'a request failed');
    if (res.headersSent) {
      next(error);
      return;
    }
    res.removeHeader('Content-Disposition');
    sendProblem(req, res, problem);
    if (req.complete) return;
    req.resume();
    setTimeout(() => req.complete || req.socket.destroy(), LINGER_MS).unref();
  };
}
