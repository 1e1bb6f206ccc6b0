import { buffer } from 'node:stream/consumers';
import { expect } from 'chai';
import fc from 'fast-check';
import { writeEep } from '../../src/catalogue/eep/write.js';
import { bufferSource } from '../../src/common/bytes.js';
import { digestOf } from '../../src/common/digest.js';
import { timestamp } from '../../src/common/time.js';
import { loadProfiles } from '../../src/profiles/load.js';
import { REASON } from '../../src/trust/crl.js';
import { addTimestamp } from '../../src/trust/timestamp.js';
import { signXml } from '../../src/trust/xmldsig/sign.js';
import { daysFromNow, testAuthority, testIdentity } from '../support/identities.js';
import { buildZip } from '../support/zips.js';
import { flipped } from '../trust/helpers.js';
import { grant, TIME_STAMPING, withAuthority } from '../trust/time-authority.js';
import {
  PHOTO,
  receipt,
  recordPackage,
  SOME_DIGEST,
  submission,
  transferPackage,
  verifying,
} from './packages.js';

const GOOD = { intact: true, trusted: true, errors: [] };
const UNTRUSTED = { intact: true, trusted: false };

describe('verifying', () => {
  let root, agency, seal, sent;
  before(async () => {
    root = await testAuthority();
    agency = await root.issue('示例水利厅');
    seal = await testIdentity('示例档案馆');
    sent = await submission(agency.signer);
  });
  const rezipped = (manifest, files = {}) =>
    buildZip(
      Object.entries({ 'package.xml': manifest, '目录.xml': '<目录/>', [PHOTO]: 'the picture', ...files })
        .filter(([, data]) => data !== undefined)
        .map(([name, data]) => ({ name, data })),
    );

  describe('a submission', () => {
    it('is trusted through its certificate or its authority, and not by itself', async () => {
      expect(await verifying(sent.zip, [agency])).to.deep.include(GOOD);
      const { words, signatures } = await verifying(sent.zip, [root]);
      expect(signatures[0]).to.include({ role: 'agency', trustedBy: 'authority', timeSource: 'now' });
      expect(words).to.contain('It is submission T-1').and.contain('示例水利厅 → 示例认证中心');
      const alone = await verifying(sent.zip, [seal]);
      expect(alone).to.deep.include({ ...UNTRUSTED, errors: ['certificate.untrusted'] });
      expect(alone.words).to.contain('It presents itself as submission T-1');
    });

    it('is judged now, whatever time it gives', async () => {
      const expired = await root.issue('示例水利厅', { notAfter: daysFromNow(-5) });
      const { zip } = await submission(expired.signer, timestamp(daysFromNow(-10)));
      expect(await verifying(zip, [root])).to.deep.include({ ...UNTRUSTED, errors: ['certificate.expired'] });
    });

    it('names the file that differs, is missing or is extra', async () => {
      expect(await verifying(rezipped(sent.manifestBytes), [agency])).to.deep.include(GOOD);
      for (const data of ['the pictura', undefined]) {
        const result = await verifying(rezipped(sent.manifestBytes, { [PHOTO]: data }), [agency]);
        expect(result.intact).to.equal(false);
        expect(result.words).to.contain('1 of 2').and.contain(`\n  ${PHOTO}`);
      }
      expect((await verifying(rezipped(sent.manifestBytes, { 'extra.txt': 'x' }), [agency])).intact).to.equal(
        false,
      );
    });

    it('accepts no change to a listed file', async () => {
      const original = Buffer.from('the picture');
      const changes = fc.oneof(
        fc.tuple(fc.nat(), fc.nat(7)).map(([position, bit]) => flipped(original, position, bit)),
        fc.nat(original.length - 1).map((length) => original.subarray(0, length)),
        fc.uint8Array({ minLength: 1 }).map((more) => Buffer.concat([original, more])),
      );
      const property = fc.asyncProperty(changes, async (data) => {
        return !(await verifying(rezipped(sent.manifestBytes, { [PHOTO]: data }), [agency])).intact;
      });
      await fc.assert(property, { seed: 4, numRuns: 150 });
    });

    it('accepts no change to a signed value', async () => {
      const xml = sent.manifestBytes.toString();
      const signedPart = xml.slice(0, xml.search(/<(ds:)?Signature/));
      const positions = [...signedPart.matchAll(/(?<==")[^"]+|(?<=>)[^<]+/g)]
        .filter(({ index }) => index > xml.indexOf('<package'))
        .flatMap((value) => [...value[0]].map((_, offset) => value.index + offset));
      const edits = fc.tuple(
        fc.constantFrom(...positions),
        fc.constantFrom('', '0', 'a', ' ', '档'),
        fc.nat(1),
      );
      const property = fc.asyncProperty(edits, async ([at, inserted, removed]) => {
        const changed = xml.slice(0, at) + inserted + xml.slice(at + removed);
        fc.pre(changed !== xml);
        return !(await verifying(rezipped(changed), [agency])).intact;
      });
      await fc.assert(property, { seed: 4, numRuns: 300 });
    });

    it('says of a package.xml alone that its files were not examined', async () => {
      expect(await verifying(sent.manifestBytes, [agency])).to.deep.include(GOOD);
      expect((await verifying(sent.manifestBytes, [agency])).warnings).to.eql(['file.not-examined']);
    });
  });

  describe("the archive's own", () => {
    const makers = {
      record: async (signer, sealed?) => (await recordPackage(signer, { sealed })).zip,
      "record's package.xml": async (signer, sealed?) =>
        (await recordPackage(signer, { sealed })).manifestBytes,
      transfer: async (signer, received?) => (await transferPackage(signer, sent, { received })).zip,
      receipt: async (signer, decided?) => receipt(signer, decided),
    };
    for (const [kind, make] of Object.entries(makers)) {
      it(`${kind} outlives its seal, and cannot be dated outside it`, async () => {
        const old = await root.issue('示例档案馆', { notAfter: daysFromNow(-5) });
        const result = await verifying(await make(old.signer, daysFromNow(-10)), [old]);
        expect(result).to.deep.include(GOOD);
        expect(result.words).to.contain("rests on the signer's word alone");
        expect((await verifying(await make(old.signer), [old])).errors).to.include('certificate.expired');
      });

      it(`${kind} cannot be made by an agency, or by anyone whom the home's authority certifies`, async () => {
        const store = {
          pinned: [seal.certificate, agency.certificate],
          authorities: [root.certificate],
          crls: [],
        };
        const home = { store, seals: [seal.certificate] };
        expect(await verifying(await make(seal.signer), [], { home })).to.deep.include(GOOD);
        const namesake = await root.issue('示例档案馆');
        for (const [forger, named] of [
          [agency, []],
          [namesake, []],
          [agency, [agency, root]],
        ]) {
          const result = await verifying(await make(forger.signer), named, { home });
          expect(result).to.deep.include({ ...UNTRUSTED, errors: ['certificate.not-a-seal'] });
        }
      });
    }

    it('record is trusted under a named authority, with a reminder to read the name', async () => {
      const { zip } = await recordPackage((await root.issue('示例档案馆')).signer);
      const result = await verifying(zip, [root], { crls: [root.crl()] });
      expect(result).to.deep.include({ ...GOOD, warnings: ['certificate.seal-by-authority'] });
    });

    it('record says which files lie in an earlier version', async () => {
      const references = [{ path: 'data/old.jpg', size: 1, digest: SOME_DIGEST, package: SOME_DIGEST }];
      const result = await verifying((await recordPackage(seal.signer, { references })).zip, [seal]);
      expect(result).to.deep.include({ ...GOOD, warnings: ['file.reference-not-followed'] });
      expect(result.words).to.contain('cannot be followed offline');
    });

    it('record, with any bit of its zip changed, is refused or says just what it said', async () => {
      const { zip } = await recordPackage(seal.signer);
      const { header, files } = (await verifying(zip, [seal])).subject;
      const property = fc.asyncProperty(fc.nat(zip.length - 1), fc.nat(7), async (position, bit) => {
        const { intact, subject } = await verifying(flipped(zip, position, bit), [seal]);
        if (intact) expect(subject).to.deep.include({ header, files, digest: digestOf(manifestIn(zip)) });
      });
      const manifestIn = (bytes) => bytes.subarray(bytes.indexOf('<?xml'), bytes.indexOf('</package>') + 11);
      await fc.assert(property, { seed: 4, numRuns: 400 });
    });

    it('receipt is read out, and broken by a changed decision', async () => {
      const xml = receipt(seal.signer);
      expect((await verifying(xml, [seal])).words).to.match(
        /receipt c1 from archive 444001: transfer T-1 .* accepted/,
      );
      expect(await verifying(xml.replace('accepted', 'rejected'), [seal])).to.include({
        intact: false,
        trusted: false,
      });
    });

    it("export vouches for the agency's signature, if that is the one the record names", async () => {
      const result = await verifying((await recordPackage(seal.signer, { evidence: sent })).zip, [seal]);
      expect(result).to.deep.include(GOOD);
      expect(result.signatures[1]).to.include({ role: 'agency', trustedBy: 'seal' });
      const { zip } = await recordPackage(seal.signer, { evidence: sent, submission: SOME_DIGEST });
      expect(await verifying(zip, [seal])).to.deep.include({
        intact: false,
        errors: ['package.evidence-mismatch'],
      });
    });
  });

  describe("the agency's signature in a transfer package", () => {
    const received = daysFromNow(-100);
    let old, oldSent, chain;
    before(async () => {
      old = await root.issue('示例水利厅', { notAfter: daysFromNow(-50) });
      oldSent = await submission(old.signer);
      chain = [old.certificate, root.certificate];
    });

    it('is judged at receipt, with the chain and CRLs that were kept', async () => {
      const crls = [root.crl([], { thisUpdate: daysFromNow(-101), nextUpdate: daysFromNow(-90) })];
      const result = await verifying(
        (await transferPackage(seal.signer, oldSent, { received, chain, crls })).zip,
        [seal],
      );
      expect(result).to.deep.include({ ...GOOD, warnings: [] });
      const expected = {
        trustedBy: 'seal',
        revocation: 'good',
        timeSource: 'seal',
        judgedAt: timestamp(received),
      };
      expect(result.signatures[1]).to.include(expected);
    });

    it('is spoiled by a revocation before receipt, and not by one after', async () => {
      const { zip } = await transferPackage(seal.signer, oldSent, { received, chain });
      const revoked = (days) => ({
        crls: [root.crl([{ ...old, at: daysFromNow(days), reason: REASON.keyCompromise }])],
      });
      expect(await verifying(zip, [seal], revoked(-60))).to.deep.include(GOOD);
      expect(await verifying(zip, [seal], revoked(-110))).to.deep.include({
        ...UNTRUSTED,
        errors: ['certificate.revoked'],
      });
    });

    it('gains nothing from a seal that is not trusted', async () => {
      const { zip } = await transferPackage(seal.signer, oldSent, { received, chain });
      const { signatures } = await verifying(zip, [old]);
      expect(signatures.map(({ trusted }) => trusted)).to.eql([false, false]);
    });

    it('must itself be intact', async () => {
      const manifestBytes = Buffer.from(sent.manifestBytes.toString().replace('T-1', 'T-2'));
      const { zip } = await transferPackage(seal.signer, { manifestBytes });
      expect(await verifying(zip, [seal])).to.deep.include({
        intact: false,
        errors: ['signature.digest-mismatch'],
      });
    });
  });

  describe('a timestamp', () => {
    let clock;
    before(async () => (clock = await root.issue('示例时间戳中心', { purposes: [TIME_STAMPING] })));
    const stamp = (xml, time) =>
      withAuthority(
        (query) => grant(query, clock.signer, { time }),
        (url) => addTimestamp(xml, { url }),
      );
    const stamped = async (signer, received, time = received) =>
      (await transferPackage(signer, sent, { received, afterSigning: (xml) => stamp(xml, time) })).zip;

    it('is relied on only when its authority is trusted', async () => {
      const zip = await stamped(seal.signer, daysFromNow(-3));
      const result = await verifying(zip, [seal, root]);
      expect(result.signatures[0]).to.include({ trusted: true, timeSource: 'timestamp' });
      expect(result.words).to.contain('The trusted time authority "示例时间戳中心" attests');
      const without = await verifying(zip, [seal]);
      expect(without).to.deep.include({ ...GOOD, warnings: ['certificate.timestamp-untrusted'] });
      expect(without.signatures[0].timeSource).to.equal('signer');
    });

    it('saves what was sealed before the key was stolen, and nothing dated back afterwards', async () => {
      const stolen = await root.issue('示例档案馆');
      const crls = [root.crl([{ ...stolen, at: daysFromNow(-5), reason: REASON.keyCompromise }])];
      const trusted = async (zip) => (await verifying(zip, [stolen, root], { crls })).trusted;
      const before = daysFromNow(-10);
      expect(await trusted(await stamped(stolen.signer, before))).to.equal(true);
      expect(await trusted(await stamped(stolen.signer, before, new Date()))).to.equal(false);
      expect(await trusted((await transferPackage(stolen.signer, sent, { received: before })).zip)).to.equal(
        false,
      );
    });

    it('taken from another signature is an error', async () => {
      const [object] = /<Object.*<\/Object>/.exec(await stamp(receipt(seal.signer), new Date()));
      const moved = receipt(seal.signer, daysFromNow(-1)).replace('</Signature>', `${object}$&`);
      expect(await verifying(moved, [seal, root])).to.deep.include({
        intact: false,
        errors: ['signature.timestamp-invalid'],
      });
    });
  });

  describe('an EEP', () => {
    async function eep(signer, sealed = new Date(), count = 1) {
      const file = { path: 'a.pdf', size: 7, digest: digestOf('content') };
      const record = {
        ...{
          code: 'X034-WS-2024-0001',
          profile: 'dat46',
          level: 'item',
          fonds: 'X034',
          category: 'WS',
          year: '2024',
        },
        values: [{ element: 'M22', name: '题名', value: '示例题名', origin: 'declared' }],
        markers: { access: [], classification: [], declassification: [] },
        ...{ groups: [], unknown: [], files: [file] },
      };
      const version = {
        record,
        sealed: timestamp(sealed),
        reason: '更正',
        open: () => bufferSource('content'),
      };
      const options = {
        profiles: await loadProfiles(),
        signer,
        archive: { code: '444001', name: '示例档案馆' },
      };
      return (await buffer(writeEep(Array(count).fill(version), options))).toString();
    }

    it('has every signature checked, those of earlier layers too', async () => {
      const xml = await eep(seal.signer, new Date(), 2);
      const result = await verifying(xml, [seal]);
      expect(result).to.deep.include(GOOD);
      expect(result.signatures.map(({ role }) => role)).to.include.members(['eep', 'eep-lock']);
      expect(await verifying(xml)).to.include(UNTRUSTED);
      expect((await verifying(xml.replace('示例题名', '另一题名'), [seal])).intact).to.equal(false);
    });

    it('that was submitted by itself is judged at receipt, inside its transfer package', async () => {
      const old = await root.issue('示例水利厅', { notAfter: daysFromNow(-5) });
      const kept = { received: daysFromNow(-10), chain: [old.certificate] };
      const inTransfer = async (xml) =>
        verifying((await transferPackage(seal.signer, { eep: xml }, kept)).zip, [seal]);
      const result = await inTransfer(await eep(old.signer));
      expect(result).to.deep.include(GOOD);
      expect(result.signatures[1]).to.include({ role: 'agency', trustedBy: 'seal', timeSource: 'seal' });
      expect((await inTransfer(await eep(agency.signer))).errors).to.eql(['signature.invalid']);
    });

    it('outlives a trusted seal', async () => {
      const old = await root.issue('示例档案馆', { notAfter: daysFromNow(-5) });
      expect(await verifying(await eep(old.signer, daysFromNow(-10)), [old])).to.deep.include(GOOD);
    });

    it('cannot be verified, and is never valid, where no rule fits', async () => {
      const xml = (await eep(seal.signer)).replace(/(<签名结果>)[^<]*/g, `$1${'a1'.repeat(16)}`);
      const result = await verifying(xml, [seal]);
      expect(result).to.include({ intact: false, trusted: false });
      expect(result.words)
        .to.contain('cannot be verified')
        .and.not.match(/\bvalid\b|is intact/);
    });
  });

  describe('anything else', () => {
    it('is verified if it is signed XML, even with values past the limits of a package', async () => {
      const result = await verifying(
        await signXml(`<note><p>${'x'.repeat(100_000)}</p></note>`, agency.signer),
        [agency],
      );
      expect(result).to.deep.include({ ...GOOD, subject: { kind: 'xml', root: 'note' } });
    });

    const others = [
      ['<note/>', 'signature.missing'],
      ['<note>', 'package.malformed'],
      ['', 'package.unrecognised'],
      ['%PDF-1.7', 'package.unrecognised'],
    ];
    for (const [content, code] of others) {
      it(`such as "${content}" is ${code}`, async () => {
        expect(await verifying(content, [seal])).to.deep.include({
          intact: false,
          trusted: false,
          errors: [code],
        });
      });
    }
  });
});
