import { createPrivateKey, generateKeyPairSync, X509Certificate } from 'node:crypto';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readCertificates, summarise } from '../../src/trust/certificate.js';
import { decryptRc2Cbc } from '../../src/trust/pkcs12/rc2.js';
import { loadSigner } from '../../src/trust/signer.js';
import { cli, cliJson } from '../support/cli.js';
import { testAuthority, testIdentity } from '../support/identities.js';
import { tempFolder } from '../support/tools.js';
import { ALGORITHMS, judged, refusalOf } from './helpers.js';

describe('keygen', () => {
  for (const algorithm of ALGORITHMS) {
    it(`makes a private ${algorithm} key and a certificate that can sign`, async () => {
      const out = join(tempFolder(), 'new');
      const made = await cliJson(['keygen', '--name', '示例水利厅', '--out', out, '--algorithm', algorithm]);
      expect(made).to.include({ key: join(out, 'key.pem'), cert: join(out, 'cert.pem') });
      expect(statSync(made.key).mode & 0o777).to.equal(0o600);
      const { certificate } = await loadSigner({
        key: readFileSync(made.key),
        cert: readFileSync(made.cert),
      });
      expect(certificate).to.include({
        name: '示例水利厅',
        algorithm,
        fingerprint: made.fingerprint,
        isAuthority: false,
      });
      expect(judged(certificate, { pinned: [certificate] }).trusted).to.equal(true);
    });
  }

  for (const [present, absent] of [
    ['key.pem', 'cert.pem'],
    ['cert.pem', 'key.pem'],
  ]) {
    it(`never overwrites ${present}`, async () => {
      const out = tempFolder();
      writeFileSync(join(out, present), 'mine');
      expect((await cli(['keygen', '--name', '示例', '--out', out, '--algorithm', 'ecdsa'])).status).to.equal(
        2,
      );
      expect(readFileSync(join(out, present), 'utf8')).to.equal('mine');
      expect(existsSync(join(out, absent))).to.equal(false);
    });
  }

  it('refuses an unknown algorithm and an empty name', async () => {
    expect(
      (await cli(['keygen', '--name', '示例', '--out', tempFolder(), '--algorithm', 'dsa'])).status,
    ).to.equal(2);
    expect((await cli(['keygen', '--name', ' ', '--out', tempFolder()])).status).to.equal(2);
  });
});

describe('reading certificates', () => {
  it('agrees with Node on what one says', async () => {
    const { certificate } = await (
      await testAuthority()
    ).issue('示例单位', { notAfter: new Date('2060-01-02T03:04:05Z') });
    const node = new X509Certificate(certificate.der);
    expect(summarise(certificate)).to.include({
      subject: node.subject,
      issuer: node.issuer,
      serial: node.serialNumber.toLowerCase(),
      fingerprint: node.fingerprint256.replaceAll(':', '').toLowerCase(),
      notAfter: '2060-01-02T03:04:05Z',
    });
  });

  it('takes one however it was saved', async () => {
    const { certificate, certPem } = await testIdentity();
    const forms = [
      certificate.der,
      certificate.der.toString('base64'),
      `\ufeffBag Attributes\n${certPem}\n\n`,
      certPem.replaceAll('\n', '\r\n'),
      certPem.replaceAll('\n', ' '),
      Buffer.from(`\ufeff${certPem}`, 'utf16le'),
    ];
    for (const form of forms) expect(readCertificates(form)[0].fingerprint).to.equal(certificate.fingerprint);
  });

  it('refuses a key, a cut file and an empty one', async () => {
    const { certificate, keyPem } = await testIdentity();
    for (const input of [keyPem, certificate.der.subarray(0, 200), Buffer.alloc(0)]) {
      expect(() => readCertificates(input)).to.throw('no readable certificate');
    }
  });
});

describe('loading a signer', () => {
  for (const algorithm of ALGORITHMS) {
    it(`opens an encrypted ${algorithm} key, and says when the passphrase is missing or wrong`, async () => {
      const { keyPem, certPem: cert } = await testIdentity('示例单位', algorithm);
      for (const format of ['pem', 'der']) {
        const key = createPrivateKey(keyPem).export({
          type: 'pkcs8',
          format,
          cipher: 'aes-256-cbc',
          passphrase: '口令',
        });
        expect((await loadSigner({ key, cert, passphrase: '口令' })).algorithm).to.equal(algorithm);
        expect((await refusalOf(loadSigner({ key, cert }))).message).to.contain('give its passphrase');
        expect((await refusalOf(loadSigner({ key, cert, passphrase: 'x' }))).message).to.contain('is wrong');
      }
    });
  }

  it('finds its certificate and orders its chain in one file with the key', async () => {
    const root = await testAuthority();
    const middle = await root.issue('示例中间机构', { authority: true });
    const leaf = await middle.issue('示例单位');
    const stranger = await testIdentity('示例其他单位');
    const signer = await loadSigner({ key: root.certPem + stranger.certPem + leaf.keyPem + leaf.chainPem });
    expect([signer.certificate, ...signer.chain].map(({ name }) => name)).to.eql([
      '示例单位',
      '示例中间机构',
      '示例认证中心',
    ]);
  });

  it('says what is wrong with a key that it cannot use', async () => {
    const { keyPem, certPem } = await testIdentity();
    const pem = (type, options?) =>
      generateKeyPairSync(type, options).privateKey.export({ type: 'pkcs8', format: 'pem' });
    const cases = [
      [{ key: keyPem }, 'give the certificate'],
      [{ key: keyPem, cert: (await testIdentity('示例其他单位')).certPem }, 'does not match'],
      [{ key: keyPem, cert: (await testIdentity('示例单位', 'rsa')).certPem }, 'does not match'],
      [{ key: certPem, cert: certPem }, 'no readable private key'],
      [{ key: pem('rsa', { modulusLength: 1024 }), cert: certPem }, 'RSA 1024'],
      [{ key: pem('ed25519'), cert: certPem }, 'ed25519'],
    ];
    for (const [input, words] of cases) {
      const error = await refusalOf(loadSigner(input));
      expect(error.kind).to.equal('usage');
      expect(error.message).to.contain(words);
    }
  });

  it('decrypts RC2 as RFC 2268 has it', () => {
    // The RFC's 128-bit vector decrypts to zeros; the IV turns those into seven letters and their padding.
    const [key, data] = ['88bca90e90875a7f0f79c384627bafb2', '2269552ab0f85ca6'].map((hex) =>
      Buffer.from(hex, 'hex'),
    );
    expect(decryptRc2Cbc(key, Buffer.from('archive\x01'), data).toString()).to.equal('archive');
  });
});
