import { expect } from 'chai';
import fc from 'fast-check';
import { HASH_OIDS } from '../../src/trust/algorithms.js';
import { integer, octets, oid, sequence } from '../../src/trust/der-write.js';
import { readToken } from '../../src/trust/timestamp-token.js';
import { addTimestamp } from '../../src/trust/timestamp.js';
import { signCanonicalXml } from '../../src/trust/xmldsig/sign-canonical.js';
import { signXml } from '../../src/trust/xmldsig/sign.js';
import { element } from '../../src/xml/write.js';
import { testAuthority, testSigner } from '../support/identities.js';
import { flipped, refusalOf, verified } from './helpers.js';
import { grant, TIME_STAMPING, withAuthority } from './time-authority.js';

describe('timestamps', () => {
  const root = element('a', {}, element('SignatureValue', {}, 'AAAA'));
  const time = new Date('2026-01-02T03:04:05.678Z');
  let clock, signed;
  before(async () => {
    clock = (await (await testAuthority()).issue('示例时间戳中心', { purposes: [TIME_STAMPING] })).signer;
    signed = signCanonicalXml(root, await testSigner());
  });
  const stamp = (xml, reply = (query) => grant(query, clock, { time })) =>
    withAuthority(reply, (url) => addTimestamp(xml, { url }));

  it('are added without disturbing the signature, and are for its value alone', async () => {
    for (const xml of [signed, await signXml(root.source, await testSigner())]) {
      const { intact, covered, signature } = await verified(await stamp(xml));
      expect({ intact, covered }).to.eql({ intact: true, covered: root.source });
      expect(readToken(signature.timestampToken, signature.value).time).to.eql(time);
      expect(readToken(signature.timestampToken, Buffer.from('other'))).to.equal(undefined);
    }
  });

  it('never give another time or authority after a changed bit', async () => {
    const { timestampToken, value } = (await verified(await stamp(signed))).signature;
    const property = fc.property(fc.nat(timestampToken.length - 1), fc.nat(7), (position, bit) => {
      const token = readToken(flipped(timestampToken, position, bit), value);
      return (
        !token || (+token.time === +time && token.authority.fingerprint === clock.certificate.fingerprint)
      );
    });
    fc.assert(property, { seed: 4, numRuns: 600 });
  });

  const otherImprint = sequence(sequence(oid(HASH_OIDS.sha256)), octets(Buffer.alloc(32)));
  const badReplies = [
    ['an HTTP error', 'HTTP 503', (_, response) => void response.writeHead(503).end()],
    ['a redirect', 'HTTP 307', (_, response) => void response.writeHead(307, { location: '/other' }).end()],
    ['a refusal', 'status 2', () => sequence(sequence(integer(2)))],
    ['a web page', 'not a valid token', () => '<html>'],
    ['a flood', 'request failed', () => Buffer.alloc(300_000)],
    ['an old reply', 'not a valid token', (query) => grant(query, clock, { nonce: integer(5) })],
    [
      'a token for other data',
      'not a valid token',
      (query) => grant(query, clock, { imprint: otherImprint }),
    ],
  ];
  for (const [name, words, reply] of badReplies) {
    it(`are unavailable after ${name}`, async () => {
      const error = await refusalOf(stamp(signed, reply));
      expect(error.kind).to.equal('unavailable');
      expect(error.message).to.contain(words);
    });
  }

  it('are not taken from a certificate that is not for time-stamping', async () => {
    const signer = await testSigner();
    expect((await refusalOf(stamp(signed, (query) => grant(query, signer)))).kind).to.equal('unavailable');
  });

  it('send a password, and keep it out of the message when the authority is silent', async () => {
    const seen = [];
    const silent = (_query, _response, request) => void seen.push(request.headers.authorization);
    const error = await withAuthority(silent, (url) =>
      refusalOf(addTimestamp(signed, { url: url.replace('//', '//user:s%40cret@'), timeoutMs: 1500 })),
    );
    expect(seen).to.eql([`Basic ${btoa('user:s@cret')}`]);
    expect(error.message).to.contain('timeout').and.not.contain('cret');
  });
});
