import { GatewayError } from '../common/errors.js';
import {
  childrenOf,
  eachChild,
  expectTag,
  numberOf,
  readDer,
  TAG,
  tagged,
  timeOf,
  unlessMalformed,
  unsignedOf,
  type Der,
} from './der.js';
import { derBlocks, toPem } from './pem.js';
import {
  EXTENSION,
  extensionValue,
  readExtensions,
  readName,
  readSigned,
  type Extensions,
  type Signed,
} from './x509.js';

/** A certificate revocation list (证书吊销列表; RFC 5280, 5). */
export interface Crl {
  readonly der: Buffer;
  readonly pem: string;
  readonly issuer: string;
  readonly issuerKey: string;
  readonly thisUpdate: Date;
  readonly nextUpdate: Date | undefined;
  readonly signed: Signed;
  readonly extensions: Extensions;
  readonly entries: Der | undefined;
}

export const REASON = { keyCompromise: 1, authorityCompromise: 2, hold: 6, removed: 8 } as const;

export interface CrlEntry {
  /** The revocation, or the earlier moment from which the issuer holds the key to be unsafe. */
  readonly since: Date;
  readonly reason: number | undefined;
}

function readEntry(entry: Der): CrlEntry {
  const [, date, list] = childrenOf(entry);
  const extensions = readExtensions(list);
  const reason = extensionValue(extensions, EXTENSION.reason);
  const invalid = extensionValue(extensions, EXTENSION.invalidityDate);
  const since = invalid && timeOf(invalid) < timeOf(date) ? timeOf(invalid) : timeOf(date);
  return { since, reason: reason && numberOf(reason) };
}

function parse(bytes: Buffer): Crl {
  const der = readDer(bytes).bytes;
  const { signed, fields } = readSigned(der);
  const [, issuerName, thisUpdate, ...rest] = fields.slice(fields[0]?.tag === TAG.integer ? 1 : 0);
  const issuer = readName(issuerName);
  const nextUpdate = rest.find(({ tag }) => tag === TAG.utcTime || tag === TAG.generalizedTime);
  const entries = rest.find(({ tag }) => tag === TAG.sequence);
  for (const entry of entries ? eachChild(entries) : []) expectTag(readDer(entry.body), TAG.integer);
  const list = tagged(rest, 0);
  return {
    der,
    pem: toPem('X509 CRL', der),
    issuer: issuer.written,
    issuerKey: issuer.key,
    thisUpdate: timeOf(thisUpdate),
    nextUpdate: nextUpdate && timeOf(nextUpdate),
    signed,
    extensions: readExtensions(list && childrenOf(list)[0]),
    entries,
  };
}

/** Every CRL in PEM, DER or bare base64; none if any of them is damaged. */
export function findCrls(bytes: Buffer | string): Crl[] {
  return unlessMalformed(() => derBlocks(bytes, /CRL$/).map(parse)) ?? [];
}

export function readCrls(bytes: Buffer | string): Crl[] {
  const crls = findCrls(bytes);
  if (crls.length > 0) return crls;
  throw new GatewayError(
    'usage',
    '文件中没有可读的证书吊销列表（CRL）。应为 PEM 或 DER 格式。',
    'The file holds no readable certificate revocation list (CRL). Give one as PEM or DER.',
  );
}

/** What a CRL says of a serial number. An entry whose details cannot be read revokes from the start. */
export function entryFor(crl: Crl, serial: string): CrlEntry | undefined {
  const wanted = Buffer.from(serial, 'hex');
  if (!crl.entries?.body.includes(wanted)) return undefined;
  for (const entry of eachChild(crl.entries)) {
    if (!unsignedOf(readDer(entry.body)).equals(wanted)) continue;
    return unlessMalformed(() => readEntry(entry)) ?? { since: new Date(0), reason: undefined };
  }
  return undefined;
}
