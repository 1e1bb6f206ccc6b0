import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, errorMessage } from '../common/errors.js';
import { formatBytes } from '../common/present.js';
import { excerpt } from '../common/text.js';
import { timestamp } from '../common/time.js';
import type { Settings } from '../home/settings.js';
import { SourceFault } from './fault.js';

export interface Connection {
  readonly url: string;
  readonly token: string | undefined;
  readonly limits: Settings['harvest'];
  /** When the run's time is up, in milliseconds since 1970. */
  readonly deadline: number;
  /** Aborts at the deadline too. */
  readonly signal: AbortSignal;
}

const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const MAX_REDIRECTS = 5;
const PAUSES_AFTER_FAILURE_MS = [250, 1000];
const MAX_WAITS = 10;
/** A longer Retry-After ends the run, so that one source does not hold up the others. */
const LONGEST_WAIT_MS = 10 * 60_000;
const LONGEST_DEFERRAL_MS = 7 * 24 * 3_600_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Runs `work` with a signal that aborts when `outer` does, or after a time. */
export async function withTimeLimit<T>(
  seconds: number,
  outer: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const timer = setTimeout(abort, Math.min(seconds * 1000, LONGEST_TIMER_MS));
  if (outer?.aborted) abort();
  outer?.addEventListener('abort', abort);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    outer?.removeEventListener('abort', abort);
  }
}

function redirectTarget(response: Response, from: URL, hops: number): URL {
  const location = response.headers.get('location');
  const target = location !== null && URL.canParse(location, from) ? new URL(location, from) : undefined;
  if (target && /^https?:$/.test(target.protocol) && !target.username && !target.password) {
    if (hops < MAX_REDIRECTS) return target;
  }
  throw new SourceFault(
    `来源的重定向无法跟随：最多跟随 ${MAX_REDIRECTS} 次，且只能指向不含口令的 http 或 https 地址。`,
    `The source's redirect cannot be followed: there may be ${MAX_REDIRECTS}, each to an http or https address without a password.`,
  );
}

async function follow(first: URL, token: string | undefined, signal: AbortSignal): Promise<Response> {
  let credential = token;
  for (let url = first, hops = 0; ; hops++) {
    // Once another origin has chosen the address, the token is not sent again.
    if (url.origin !== first.origin) credential = undefined;
    const headers = new Headers({
      'user-agent': 'archive-gateway',
      accept: 'text/xml, application/xml, */*',
    });
    if (credential !== undefined) headers.set('authorization', `Bearer ${credential}`);
    const response = await fetch(url, { headers, redirect: 'manual', signal });
    if (!REDIRECTS.has(response.status)) return response;
    await response.body?.cancel();
    url = redirectTarget(response, url, hops);
  }
}

/** fetch has undone any compression, so the limit is on what would be held in memory. */
async function readBody(response: Response, limit: number): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    size += chunk.length;
    if (size > limit) {
      throw new SourceFault(
        `来源的一页响应超过了 ${formatBytes(limit)}（设置 harvest.pageBytes）。`,
        `A page from the source is larger than ${formatBytes(limit)} (the setting harvest.pageBytes).`,
      );
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** RFC 9110, 10.2.3: seconds, or a date, which is on the source's clock. */
function retryAfterMs({ headers }: Response): number | undefined {
  const value = headers.get('retry-after')?.trim() ?? '';
  const now = Date.parse(headers.get('date') ?? '') || Date.now();
  const wait = /^\d+(\.\d+)?$/.test(value) ? Number(value) * 1000 : Date.parse(value) - now;
  return Number.isNaN(wait) ? undefined : Math.min(Math.max(wait, 0), LONGEST_DEFERRAL_MS);
}

interface Setback {
  readonly fault: SourceFault;
  readonly waitMs?: number;
}

/** What may be tried again. Any other refusal is thrown. */
function setbackOf(response: Response): Setback {
  const { status } = response;
  const passing = status === 429 || status >= 500;
  const waitMs = passing ? retryAfterMs(response) : undefined;
  if (waitMs !== undefined) {
    const retryAt = timestamp(new Date(Date.now() + waitMs + 999));
    const zh = `来源正忙（HTTP ${status}），要求在 ${retryAt} 之后再试。`;
    const en = `The source is busy (HTTP ${status}), and asks not to be called before ${retryAt}.`;
    return { fault: new SourceFault(zh, en, { retryAt }), waitMs };
  }
  const [zh, en] =
    status === 401 || status === 403
      ? ['请核对令牌。', 'Check the token.']
      : passing
        ? ['请稍后再试。', 'Try again later.']
        : ['请核对其 OAI-PMH 基地址。', 'Check its OAI-PMH base URL.'];
  const fault = new SourceFault(
    `来源返回 HTTP ${status}。${zh}`,
    `The source answered HTTP ${status}. ${en}`,
    {
      refusal: status,
    },
  );
  if (passing) return { fault };
  throw fault;
}

function attempt(url: URL, { token, limits, signal: run }: Connection): Promise<Buffer | Setback> {
  return withTimeLimit(limits.requestSeconds, run, async (signal) => {
    try {
      const response = await follow(url, token, signal);
      if (response.ok) return await readBody(response, limits.pageBytes);
      await response.body?.cancel();
      return setbackOf(response);
    } catch (error) {
      if (error instanceof SourceFault || run.aborted) throw error;
      if (signal.aborted) {
        throw new SourceFault(
          `来源未在 ${limits.requestSeconds} 秒内完成响应（设置 harvest.requestSeconds）。`,
          `The source did not finish answering within ${limits.requestSeconds} s (the setting harvest.requestSeconds).`,
        );
      }
      const cause = error instanceof Error && error.cause !== undefined ? error.cause : error;
      const why = excerpt(errorCode(cause) ?? errorMessage(cause));
      const zh = `无法连接来源，或连接中断（${why}）。`;
      return { fault: new SourceFault(zh, `The source could not be reached, or broke off (${why}).`) };
    }
  });
}

/** The body of the answer to one OAI-PMH request. Waits as the source asks, and tries again after a failure. */
export async function request(connection: Connection, parameters: Record<string, string>): Promise<Buffer> {
  const url = new URL(connection.url);
  // URLSearchParams would write a space as +, which not every repository reads.
  const added = Object.entries(parameters).map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
  url.search = [url.search.slice(1), ...added].filter(Boolean).join('&');
  for (let failures = 0, waits = 0; ;) {
    const outcome = await attempt(url, connection);
    if (Buffer.isBuffer(outcome)) return outcome;
    const pause = outcome.waitMs ?? PAUSES_AFTER_FAILURE_MS[failures++];
    const longest = Math.min(LONGEST_WAIT_MS, connection.deadline - Date.now());
    if (pause === undefined || pause > longest || ++waits > MAX_WAITS) throw outcome.fault;
    await sleep(pause, undefined, { signal: connection.signal });
  }
}
