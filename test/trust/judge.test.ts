import { generateKeyPairSync } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { loadAuthorities } from '../../src/trust/authorities.js';
import { findCertificates } from '../../src/trust/certificate.js';
import { findCrls, REASON } from '../../src/trust/crl.js';
import { encode, integer, NULL, sequence } from '../../src/trust/der-write.js';
import { extension } from '../../src/trust/issue.js';
import { toPrivateKey } from '../../src/trust/private-key.js';
import { EXTENSION } from '../../src/trust/x509.js';
import { daysFromNow, testAuthority, testIdentity } from '../support/identities.js';
import { tempFolder } from '../support/tools.js';
import { ALGORITHMS, flipped, judged, refusalOf } from './helpers.js';

describe('judging a certificate', () => {
  let root, middle, leaf;
  before(async () => {
    root = await testAuthority();
    middle = await root.issue('示例中间机构', { authority: true, pathLength: 0 });
    leaf = await middle.issue('示例单位');
  });
  const underRoot = ({ certificate, signer }, options = {}) =>
    judged(certificate, { authorities: [root.certificate], intermediates: signer.chain, ...options });

  it('trusts a pinned one, and says that chain and revocation were not run', async () => {
    const { certificate } = await testIdentity();
    const result = judged(certificate, { pinned: [certificate], mustBePinned: true });
    expect(result).to.deep.include({ trusted: true, list: [] });
    expect(result.checks).to.include({
      certificate: 'passed',
      'certificate-chain': 'not-run',
      revocation: 'not-run',
    });
  });

  it('does not take an authority, a name or a key for registration', async () => {
    const renewed = await middle.issue('示例单位', { key: leaf.signer.key });
    const result = underRoot(renewed, { pinned: [leaf.certificate], mustBePinned: true });
    expect(result).to.deep.include({ trusted: false, errors: ['certificate.not-registered'] });
  });

  it('lets a pinned certificate vouch for no other', () => {
    expect(judged(leaf.certificate, { pinned: [middle.certificate] }).errors).to.eql([
      'certificate.untrusted',
    ]);
  });

  const ownFaults = {
    'certificate.expired': () => ({ notAfter: daysFromNow(-1) }),
    'certificate.not-yet-valid': () => ({ notBefore: daysFromNow(1) }),
    'certificate.key-usage': () => ({ usage: 0x20 }),
    'certificate.weak-key': () => ({
      key: toPrivateKey(generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey),
    }),
    'certificate.critical-extension': () => ({ extensions: [extension('2.999.1', NULL, true)] }),
  };
  for (const [code, options] of Object.entries(ownFaults)) {
    it(`finds ${code} in a pinned certificate`, async () => {
      const { certificate } = await root.issue('示例单位', options());
      expect(judged(certificate, { pinned: [certificate] })).to.deep.include({
        trusted: false,
        errors: [code],
      });
    });
  }

  it('judges at the time given', async () => {
    const old = await root.issue('示例单位', { notAfter: daysFromNow(-10) });
    expect(underRoot(old, { at: daysFromNow(-20) }).trusted).to.equal(true);
  });

  for (const algorithm of ALGORITHMS) {
    it(`builds a chain and reads its CRLs with ${algorithm}`, async () => {
      const top = await testAuthority('示例根', { algorithm });
      const between = await top.issue('示例中间机构', { authority: true });
      const end = await between.issue('示例单位');
      const options = { authorities: [top.certificate], requireChain: true, requireRevocation: true };
      const good = underRoot(end, { ...options, crls: [top.crl(), between.crl()] });
      expect(good).to.deep.include({ trusted: true, revocation: 'good', list: [] });
      expect(good.chain.map(({ name }) => name)).to.eql(['示例单位', '示例中间机构', '示例根']);
      expect(good.crls).to.have.length(2);
      expect(underRoot(end, { ...options, crls: [top.crl(), between.crl([end])] }).errors).to.eql([
        'certificate.revoked',
      ]);
    });
  }

  it('refuses an issuer of the right name and another key', async () => {
    const forged = await (await testAuthority()).issue('示例单位');
    expect(underRoot(forged).errors).to.eql(['certificate.untrusted']);
  });

  it('refuses an issuer that is no authority, is expired, or lies too deep', async () => {
    const expired = await root.issue('示例过期机构', { authority: true, notAfter: daysFromNow(-1) });
    const cases = [
      [await root.issue('示例单位'), 'certificate.issuer-not-authority'],
      [await root.issue('示例机构', { authority: true, usage: 0x80 }), 'certificate.issuer-not-authority'],
      [expired, 'certificate.expired'],
      [await middle.issue('示例下级机构', { authority: true }), 'certificate.path-length'],
    ];
    for (const [issuer, code] of cases) {
      const end = await issuer.issue('示例下属单位');
      expect(underRoot(end, { pinned: [end.certificate] }).errors).to.eql([code]);
    }
  });

  it('prefers the renewal of an authority to its expired certificate', async () => {
    const old = await root.issue('示例中间机构', {
      authority: true,
      key: middle.signer.key,
      notAfter: daysFromNow(-1),
    });
    expect(underRoot(leaf, { intermediates: [old.certificate, middle.certificate] }).trusted).to.equal(true);
  });

  it('gives up on a crowd of certificates that all issue each other', async () => {
    const crowd = [];
    const first = await testAuthority('示例环');
    for (let i = 0; i < 12; i++) {
      const other = await testAuthority('示例环', { key: first.signer.key });
      const { certificate } = await other.issue('示例环二', { authority: true, key: first.signer.key });
      const back = await (
        await testAuthority('示例环二', { key: first.signer.key })
      ).issue('示例环', { key: first.signer.key });
      crowd.push(certificate, back.certificate);
    }
    expect(underRoot(await first.issue('示例单位'), { intermediates: crowd }).trusted).to.equal(false);
  });

  it('warns of a registered certificate outside the authorities, or refuses it when a chain is required', async () => {
    const identity = await testIdentity();
    const options = { pinned: [identity.certificate], mustBePinned: true };
    expect(underRoot(identity, options)).to.deep.include({
      trusted: true,
      warnings: ['certificate.no-chain'],
    });
    expect(underRoot(identity, { ...options, requireChain: true }).errors).to.eql(['certificate.no-chain']);
    expect(underRoot(identity, { ...options, requireRevocation: true }).errors).to.eql([
      'certificate.crl-missing',
    ]);
  });

  it('never trusts a certificate with a changed bit', () => {
    const { der, signed } = leaf.certificate;
    const position = fc.integer({ min: 4, max: 3 + signed.data.length });
    const property = fc.property(position, fc.nat(7), (at, bit) =>
      findCertificates(flipped(der, at, bit)).every(
        (certificate) => !underRoot({ ...leaf, certificate }).trusted,
      ),
    );
    fc.assert(property, { seed: 4, numRuns: 500 });
  });

  describe('against CRLs', () => {
    const withCrls = (crls, options = {}) => underRoot(leaf, { crls: [root.crl(), ...crls], ...options });
    const point = (name) => encode(0xa0, encode(0xa0, encode(0x86, Buffer.from(name))));
    const partition = (name) => ({
      extensions: [extension(EXTENSION.issuingPoint, sequence(point(name)), true)],
    });

    const unknown = [
      ['is missing', 'certificate.crl-missing', async () => []],
      [
        'is stale',
        'certificate.crl-stale',
        async () => [middle.crl([], { thisUpdate: daysFromNow(-9), nextUpdate: daysFromNow(-2) })],
      ],
      [
        'is forged',
        'certificate.crl-unusable',
        async () => [(await testAuthority('示例中间机构')).crl([leaf])],
      ],
      [
        'is a delta',
        'certificate.crl-unusable',
        async () => [middle.crl([], { extensions: [extension('2.5.29.27', integer(1), true)] })],
      ],
      [
        'is for other certificates',
        'certificate.crl-unusable',
        async () => [middle.crl([], partition('urn:example:2'))],
      ],
    ];
    for (const [name, code, crls] of unknown) {
      it(`says so when the list ${name}, and refuses if revocation is required`, async () => {
        const result = withCrls(await crls());
        expect(result).to.deep.include({ trusted: true, revocation: 'unknown', warnings: [code] });
        expect(result.checks.revocation).to.equal('not-run');
        expect(withCrls(await crls(), { requireRevocation: true }).errors).to.eql([code]);
      });
    }

    it('takes the partition that the certificate names', async () => {
      const extensions = [
        extension(EXTENSION.distributionPoints, sequence(sequence(point('urn:example:1')))),
      ];
      const crls = [root.crl([], partition('urn:example:1'))];
      expect(underRoot(await root.issue('示例单位', { extensions }), { crls }).revocation).to.equal('good');
    });

    it('is revoked by a stale list, and by the revocation of its issuer', () => {
      expect(withCrls([middle.crl([leaf], { nextUpdate: daysFromNow(-0.5) })]).revocation).to.equal(
        'revoked',
      );
      const authorities = [middle.certificate, root.certificate];
      expect(underRoot(leaf, { authorities, crls: [root.crl([middle])] }).errors).to.eql([
        'certificate.revoked',
      ]);
    });

    it('cannot escape revocation by leaving its issuer out', () => {
      const options = { intermediates: [], pinned: [leaf.certificate], mustBePinned: true };
      expect(withCrls([middle.crl([leaf])], options).errors).to.eql(['certificate.revoked']);
    });

    it('was good before its revocation, unless a stolen key could have written the time', () => {
      const crls = [middle.crl([{ ...leaf, reason: REASON.keyCompromise }])];
      const at = daysFromNow(-5);
      expect(withCrls(crls, { at })).to.deep.include({
        trusted: true,
        warnings: ['certificate.revoked-later'],
      });
      expect(withCrls(crls, { at, timeIsClaimed: true }).errors).to.eql(['certificate.revoked']);
      expect(withCrls([middle.crl([{ ...leaf, reason: 4 }])], { at, timeIsClaimed: true }).trusted).to.equal(
        true,
      );
    });

    it('has a hold lifted by a later list, and a revocation by none', () => {
      const earlier = (reason) =>
        middle.crl([{ ...leaf, reason, at: daysFromNow(-9) }], { thisUpdate: daysFromNow(-8) });
      expect(withCrls([earlier(REASON.hold)]).revocation).to.equal('revoked');
      expect(withCrls([earlier(REASON.hold), middle.crl()]).revocation).to.equal('good');
      expect(withCrls([earlier(REASON.keyCompromise), middle.crl()]).revocation).to.equal('revoked');
    });

    it('is never shown good by a list with a changed bit', () => {
      const { der } = middle.crl([leaf]);
      const rootCrl = root.crl();
      const property = fc.property(fc.nat(der.length - 1), fc.nat(7), (at, bit) => {
        const crls = [rootCrl, ...findCrls(flipped(der, at, bit))];
        return underRoot(leaf, { crls }).revocation !== 'good';
      });
      fc.assert(property, { seed: 4, numRuns: 500 });
    });
  });

  describe('with authorities from a folder', () => {
    it('reads PEM and DER, passes over notes, and names a damaged file', async () => {
      const certs = tempFolder();
      expect(await loadAuthorities(certs)).to.eql({ authorities: [], crls: [] });
      for (const folder of ['trusted', 'crl']) mkdirSync(join(certs, folder));
      writeFileSync(join(certs, 'trusted', 'README.md'), 'Notes');
      writeFileSync(join(certs, 'trusted', 'both.pem'), root.certPem + middle.certPem);
      writeFileSync(join(certs, 'crl', 'root.crl'), root.crl().der);
      writeFileSync(join(certs, 'crl', 'middle.pem'), middle.crl().pem);
      expect(judged(leaf.certificate, await loadAuthorities(certs))).to.include({
        trusted: true,
        revocation: 'good',
      });
      writeFileSync(join(certs, 'crl', 'cut.crl'), root.crl().der.subarray(0, 90));
      expect((await refusalOf(loadAuthorities(certs))).message).to.contain('cut.crl');
    });
  });
});
