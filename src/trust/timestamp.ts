import { createHash, randomBytes } from 'node:crypto';
import { errorMessage, GatewayError } from '../common/errors.js';
import { element } from '../xml/write.js';
import { HASH_OIDS } from './algorithms.js';
import { childrenOf, numberOf, readDer, unlessMalformed } from './der.js';
import { integer, NULL, octets, oid, sequence, TRUE } from './der-write.js';
import { readToken } from './timestamp-token.js';
import { DSIG, TIMESTAMP_NAMESPACE } from './xmldsig/identifiers.js';

export interface TimestampAuthority {
  /** A user name and password in it are sent as HTTP basic authentication. */
  readonly url: string;
  readonly timeoutMs?: number;
}

const MAX_REPLY_BYTES = 256 * 1024;
const [GRANTED, GRANTED_WITH_CHANGES] = [0, 1];

async function post({ url, timeoutMs = 30_000 }: TimestampAuthority, query: Buffer): Promise<Buffer> {
  const address = new URL(url);
  const headers = new Headers({ 'content-type': 'application/timestamp-query' });
  if (address.username !== '') {
    const credentials = decodeURIComponent(`${address.username}:${address.password}`);
    headers.set('authorization', `Basic ${Buffer.from(credentials).toString('base64')}`);
    address.username = address.password = '';
  }
  const signal = AbortSignal.timeout(timeoutMs);
  const body = new Uint8Array(query);
  const response = await fetch(address, { method: 'POST', headers, body, redirect: 'manual', signal });
  if (!response.ok || !response.body) {
    await response.body?.cancel();
    throw new Error(`HTTP ${response.status}`);
  }
  let reply = Buffer.alloc(0);
  for await (const chunk of response.body) {
    reply = Buffer.concat([reply, chunk]);
    if (reply.length > MAX_REPLY_BYTES) throw new Error(`> ${MAX_REPLY_BYTES} B`);
  }
  return reply;
}

/** RFC 3161, 2.4. The reply is checked before it is kept: a bad token in a sealed package could never be mended. */
async function requestToken(data: Buffer, authority: TimestampAuthority): Promise<Buffer> {
  const unavailable = (zh: string, en: string, cause?: unknown): GatewayError => {
    const { origin } = new URL(authority.url);
    const lead = [`未能从 ${origin} 取得时间戳：`, `No timestamp could be had from ${origin}: `] as const;
    return new GatewayError('unavailable', lead[0] + zh, lead[1] + en, { cause });
  };
  const nonce = Buffer.concat([Buffer.of(1), randomBytes(8)]);
  const digest = createHash('sha256').update(data).digest();
  const imprint = sequence(sequence(oid(HASH_OIDS.sha256), NULL), octets(digest));
  const reply = await post(authority, sequence(integer(1), imprint, integer(nonce), TRUE)).catch(
    (error: unknown) => {
      const detail = errorMessage(error instanceof Error ? (error.cause ?? error) : error);
      throw unavailable(`请求失败（${detail}）。`, `the request failed (${detail}).`, error);
    },
  );
  const [statusInfo, token] = unlessMalformed(() => childrenOf(readDer(reply))) ?? [];
  const status = unlessMalformed(() => numberOf(childrenOf(statusInfo)[0]));
  if (status !== undefined && status !== GRANTED && status !== GRANTED_WITH_CHANGES) {
    throw unavailable(`对方拒绝了请求（状态 ${status}）。`, `it refused the request (status ${status}).`);
  }
  if (token && readToken(token.bytes, data)?.nonce?.equals(nonce)) return token.bytes;
  throw unavailable('答复不是针对本次请求的有效时间戳。', 'its reply is not a valid token for this request.');
}

/** Adds a token over the signature value, in a ds:Object, to XML that `signXml` or `signCanonicalXml` wrote. */
export async function addTimestamp(signedXml: string, authority: TimestampAuthority): Promise<string> {
  const valueEnd = signedXml.lastIndexOf('SignatureValue>');
  const signatureEnd = signedXml.lastIndexOf('</', signedXml.indexOf('Signature>', valueEnd));
  const valueStart = signedXml.lastIndexOf('>', valueEnd) + 1;
  if (valueEnd === -1 || signatureEnd < valueEnd) throw new Error('Only signed XML can be given a timestamp');
  const value = Buffer.from(signedXml.slice(valueStart, signedXml.indexOf('<', valueStart)), 'base64');
  const token = await requestToken(value, authority);
  const holder = element('timestamp', { xmlns: TIMESTAMP_NAMESPACE }, token.toString('base64'));
  const object = element('Object', { xmlns: DSIG }, holder).source;
  return signedXml.slice(0, signatureEnd) + object + signedXml.slice(signatureEnd);
}
