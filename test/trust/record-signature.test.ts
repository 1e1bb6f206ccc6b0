import { randomBytes, sign } from 'node:crypto';
import { expect } from 'chai';
import fc from 'fast-check';
import { bufferSource } from '../../src/common/bytes.js';
import { signBytes } from '../../src/trust/private-key.js';
import { verifyRecordSignature } from '../../src/trust/record-signature.js';
import { testSigner } from '../support/identities.js';
import { ALGORITHMS, collecting, flipped } from './helpers.js';
import { signedData } from './time-authority.js';

const FILE = Buffer.alloc(2_500_000, '示例照片');
const WHERE = { record: 'X034-ZP-2024-001-0001', element: 'M70' };
const NAMES = { rsa: '1. 2. 840. 113549. 1. 1. 11', ecdsa: 'SHA256withECDSA', sm2: 'SM2' };

const check = (signature, files = [FILE]) =>
  collecting((findings) =>
    verifyRecordSignature({ certificates: [], ...signature }, files.map(bufferSource), WHERE, findings),
  );
const withCertificate = ({ certificate }, value: Buffer) => ({
  value: value.toString('base64'),
  certificates: [certificate.der.toString('base64')],
});

describe("records' own signatures", () => {
  for (const algorithm of ALGORITHMS) {
    const forms = {
      raw: (signer) => ({
        ...withCertificate(signer, signBytes(signer.key, FILE)),
        algorithm: NAMES[algorithm],
      }),
      'PKCS#7': (signer) => ({ value: signedData(FILE, signer).toString('base64') }),
      'PKCS#7 without attributes or certificate': (signer) =>
        withCertificate(signer, signedData(FILE, signer, { attributes: false, certificates: false })),
    };
    for (const [form, make] of Object.entries(forms)) {
      it(`verify as ${form} with ${algorithm} over any one file, and fail over a changed one`, async () => {
        const signature = make(await testSigner('示例单位', algorithm));
        const good = await check(signature, [Buffer.from('other'), FILE]);
        expect(good).to.deep.include({ result: 'valid', list: [] });
        expect(good.checks['record-signatures']).to.equal('passed');
        const bad = await check(signature, [flipped(FILE, 2_400_000)]);
        expect(bad).to.deep.include({ result: 'invalid', errors: ['signature.record-invalid'] });
        expect(bad.list[0]).to.include(WHERE);
      });
    }
  }

  let signer, raw;
  before(async () => {
    signer = await testSigner('示例单位', 'rsa');
    raw = { ...withCertificate(signer, signBytes(signer.key, FILE)), algorithm: NAMES.rsa };
  });

  for (const [hash, algorithm] of [
    ['md5', '1.2.840.113549.1.1.4'],
    ['sha1', 'SHA-1'],
    ['sha1', undefined],
  ]) {
    it(`are weak, and not refused, with ${hash} named as ${algorithm}`, async () => {
      const signature = { ...withCertificate(signer, sign(hash, FILE, signer.key.object)), algorithm };
      expect(await check(signature)).to.deep.include({
        result: 'valid',
        errors: [],
        warnings: ['signature.record-weak'],
      });
    });
  }

  it('are read as hexadecimal, and as wrapped lines', async () => {
    for (const value of [
      Buffer.from(raw.value, 'base64').toString('hex'),
      raw.value.replace(/.{56}/g, '$&\r\n'),
    ]) {
      expect((await check({ ...raw, value })).result).to.equal('valid');
    }
  });

  it('are not run where nothing says how to verify them', async () => {
    const value = randomBytes(256).toString('base64');
    const cases = [
      [{ ...raw, value: '（见纸质件）' }],
      [{ ...raw, certificates: ['无'] }],
      [{ ...raw, value, algorithm: '2.999.1.2' }],
      [{ ...raw, value, rule: '示例厂商的私有规则' }],
      [{ ...raw, value, rule: '采用单位数字证书对封装对象进行签名' }],
      [raw, []],
    ];
    for (const [signature, files] of cases) {
      const outcome = await check(signature, files);
      expect(outcome).to.deep.include({
        result: 'not-run',
        errors: [],
        warnings: ['signature.record-not-verified'],
      });
      expect(outcome.checks['record-signatures']).to.equal('not-run');
    }
  });

  it('fail when PKCS#7 is cut short', async () => {
    const value = signedData(FILE, signer).subarray(0, 600).toString('base64');
    expect((await check({ value })).result).to.equal('invalid');
  });

  it('never verify over other content, whatever bit of the PKCS#7 changes', async () => {
    const value = signedData(Buffer.from('one'), await testSigner());
    const property = fc.asyncProperty(fc.nat(value.length - 1), fc.nat(7), async (position, bit) => {
      const signature = { value: flipped(value, position, bit).toString('base64') };
      return (await check(signature, [Buffer.from('two')])).result !== 'valid';
    });
    await fc.assert(property, { seed: 4, numRuns: 400 });
  });
});
