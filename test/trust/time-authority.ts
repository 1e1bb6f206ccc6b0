import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { HASH_OIDS, oidOfScheme } from '../../src/trust/algorithms.js';
import { childrenOf, readDer, TAG } from '../../src/trust/der.js';
import { encode, integer, octets, oid, sequence } from '../../src/trust/der-write.js';
import { signBytes } from '../../src/trust/private-key.js';

export const TIME_STAMPING = '1.3.6.1.5.5.7.3.8';
const TST_INFO = '1.2.840.113549.1.9.16.1.4';
const set = (...parts: Buffer[]) => encode(TAG.set, ...parts);

/** PKCS#7 signed data over `content`, detached unless it has a `type`. */
export function signedData(
  content: Buffer,
  signer,
  { type = '', attributes = true, certificates = true } = {},
) {
  const { key, certificate } = signer;
  const hash = sequence(oid(HASH_OIDS[key.scheme.hash]));
  const certificateId = sequence(octets(createHash('sha256').update(certificate.der).digest()));
  const signed = [
    sequence(oid('1.2.840.113549.1.9.4'), set(octets(createHash(key.scheme.hash).update(content).digest()))),
    sequence(oid('1.2.840.113549.1.9.16.2.47'), set(sequence(sequence(certificateId)))),
  ];
  const [, serial, , issuer] = childrenOf(readDer(certificate.signed.data));
  const signerInfo = sequence(
    integer(1),
    sequence(issuer.bytes, serial.bytes),
    hash,
    ...(attributes ? [encode(TAG.context, ...signed)] : []),
    sequence(oid(oidOfScheme(key.scheme))),
    octets(signBytes(key, attributes ? set(...signed) : content)),
  );
  const body = sequence(
    integer(1),
    set(hash),
    type ? sequence(oid(type), encode(TAG.context, octets(content))) : sequence(oid('1.2.840.113549.1.7.1')),
    ...(certificates ? [encode(TAG.context, certificate.der)] : []),
    set(signerInfo),
  );
  return sequence(oid('1.2.840.113549.1.7.2'), encode(TAG.context, body));
}

/** An RFC 3161 reply to a query. `imprint` and `nonce` replace the query's own. */
export function grant(query: Buffer, signer, { time = new Date(), ...other } = {}) {
  const [, imprint, nonce] = childrenOf(readDer(query));
  const when = encode(TAG.generalizedTime, Buffer.from(time.toISOString().replace(/[-:T]/g, '')));
  const info = sequence(
    integer(1),
    oid('2.999.1'),
    other.imprint ?? imprint.bytes,
    integer(7),
    when,
    other.nonce ?? nonce.bytes,
  );
  return sequence(sequence(integer(0)), signedData(info, signer, { type: TST_INFO }));
}

/** Runs `use` with the address of a loopback server that answers each query with `reply`. */
export async function withAuthority(reply, use: (url: string) => Promise<unknown>) {
  const server = createServer(async (request, response) => {
    const body = reply(await buffer(request), response, request);
    if (body !== undefined) response.end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    return await use(`http://127.0.0.1:${server.address().port}/tsa`);
  } finally {
    server.closeAllConnections();
    server.close();
  }
}
