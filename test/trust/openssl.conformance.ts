import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { bufferSource } from '../../src/common/bytes.js';
import { readCertificates } from '../../src/trust/certificate.js';
import { readCrls } from '../../src/trust/crl.js';
import { ecSpki, readPublicKey, SM2_CURVE, verifyBytes } from '../../src/trust/public-key.js';
import { verifyRecordSignature } from '../../src/trust/record-signature.js';
import { loadSigner } from '../../src/trust/signer.js';
import { readToken } from '../../src/trust/timestamp-token.js';
import { addTimestamp } from '../../src/trust/timestamp.js';
import { DSIG } from '../../src/trust/xmldsig/identifiers.js';
import { signCanonicalXml } from '../../src/trust/xmldsig/sign-canonical.js';
import { signXml } from '../../src/trust/xmldsig/sign.js';
import { element } from '../../src/xml/write.js';
import { testIdentity, testSigner } from '../support/identities.js';
import { shared, tempFolder, tool } from '../support/tools.js';
import { collecting, flipped, judged, refusalOf, verified } from './helpers.js';
import { withAuthority } from './time-authority.js';

const ID = 'distid:1234567812345678';
const KEYS = {
  rsa: '-algorithm RSA',
  p384: '-algorithm EC -pkeyopt ec_paramgen_curve:P-384',
  p521: '-algorithm EC -pkeyopt ec_paramgen_curve:P-521',
  sm2: '-algorithm SM2',
};
const CONFIG = `
[ca]
default_ca = own
[own]
database = index.txt
default_md = default
default_crl_days = 7
[tsa]
default_tsa = clock
[clock]
serial = serial.txt
signer_cert = leaf.pem
signer_key = leaf.key
signer_digest = sha256
default_policy = 2.999.1
digests = sha256
accuracy = secs:1
`;

/** A folder with ca.pem, ca.key, leaf.pem and leaf.key, all made by openssl. */
function workshop(key = KEYS.rsa, signing = '', usage = 'keyUsage=critical,digitalSignature') {
  const cwd = tempFolder();
  const openssl = (words: string) => tool('openssl', words.split(' ').filter(Boolean), { cwd });
  const read = (name: string) => readFileSync(join(cwd, name));
  const write = (name: string, content) => writeFileSync(join(cwd, name), content);
  for (const [name, content] of Object.entries({ config: CONFIG, 'index.txt': '', usage }))
    write(name, content);
  for (const name of ['ca', 'leaf']) openssl(`genpkey ${key} -out ${name}.key`);
  openssl(`req -x509 -new -key ca.key -utf8 -subj /C=CN/CN=示例认证中心 ${signing} -out ca.pem`);
  openssl('req -new -key leaf.key -utf8 -subj /O=示例/CN=示例单位 -out leaf.csr');
  openssl(`x509 -req -in leaf.csr -CA ca.pem -CAkey ca.key -extfile usage ${signing} -out leaf.pem`);
  return { openssl, read, write, certificate: (name: string) => readCertificates(read(name))[0] };
}

describe('trust, against openssl', () => {
  const issuers = {
    RSA: [KEYS.rsa, ''],
    'RSA-PSS': [KEYS.rsa, '-sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:32'],
    'P-384': [KEYS.p384, ''],
    'P-521': [KEYS.p521, ''],
    'SM2 and the standard id': [KEYS.sm2, `-sigopt ${ID}`],
    "SM2 and openssl's default id": [KEYS.sm2, ''],
  };
  for (const [name, [key, signing]] of Object.entries(issuers)) {
    it(`validates its chain and CRLs, and signs with its key, with ${name}`, async () => {
      const { openssl, read, certificate } = workshop(key, signing);
      const ca = `ca -config config -cert ca.pem -keyfile ca.key ${key === KEYS.sm2 ? '-md sm3' : ''} ${signing}`;
      const judge = () => {
        const store = { authorities: [certificate('ca.pem')], crls: readCrls(openssl(`${ca} -gencrl`)) };
        return judged(certificate('leaf.pem'), { ...store, requireChain: true, requireRevocation: true });
      };
      expect(judge()).to.deep.include({ trusted: true, list: [] });
      openssl(`${ca} -revoke leaf.pem -crl_reason keyCompromise`);
      expect(judge().errors).to.eql(['certificate.revoked']);
      const signer = await loadSigner({ key: read('leaf.key'), cert: read('leaf.pem') });
      expect((await verified(await signXml('<a/>', signer))).intact).to.equal(true);
    });
  }

  it('does not rely on a certificate issued with SHA-1, unless it is pinned', () => {
    const { certificate } = workshop(KEYS.rsa, '-sha1');
    const [leaf, authorities] = [certificate('leaf.pem'), [certificate('ca.pem')]];
    expect(judged(leaf, { authorities }).errors).to.eql(['certificate.weak-algorithm']);
    expect(judged(leaf, { authorities, pinned: [leaf] }).warnings).to.include('certificate.weak-algorithm');
  });

  it('reads its PKCS#7 bundle of certificates', () => {
    const { openssl, read } = workshop(KEYS.p384);
    for (const form of ['PEM', 'DER']) {
      openssl(`crl2pkcs7 -nocrl -certfile leaf.pem -certfile ca.pem -outform ${form} -out chain.p7b`);
      expect(readCertificates(read('chain.p7b')).map(({ name }) => name)).to.eql([
        '示例单位',
        '示例认证中心',
      ]);
    }
  });

  for (const algorithm of ['rsa', 'ecdsa', 'sm2']) {
    it(`makes an ${algorithm} key and certificate that it accepts`, async () => {
      const { openssl, write } = workshop(KEYS.p384);
      const { keyPem, certPem, certificate } = await testIdentity('示例单位', algorithm);
      write('own.key', keyPem);
      write('own.pem', certPem);
      expect(openssl('pkey -in own.key -check -noout')).to.contain('is valid');
      expect(openssl('pkey -in own.key -pubout')).to.equal(openssl('x509 -in own.pem -noout -pubkey'));
      // openssl 3.0 gives no id to a trusted certificate, so its `verify` cannot check SM2 self-signatures.
      write('body', certificate.signed.data);
      write('value', certificate.signed.value);
      const hash = algorithm === 'sm2' ? `-sm3 -sigopt ${ID}` : '-sha256';
      expect(openssl(`dgst ${hash} -prverify own.key -signature value body`)).to.contain('OK');
      expect(openssl('verify -x509_strict -CAfile own.pem own.pem')).to.contain('OK');
    });
  }

  describe('key files', () => {
    const exports = {
      'its default PKCS#12': ['', '口令1'],
      'PKCS#12 with RC2 and 3DES': ['-legacy', '口令1'],
      'PKCS#12 with 3DES alone': ['-certpbe PBE-SHA1-3DES -keypbe PBE-SHA1-3DES -macalg sha1', 'secret'],
      'PKCS#12 with SM4 and SM3': ['-certpbe SM4-CBC -keypbe SM4-CBC -macalg sm3', 'secret'],
      'PKCS#12 with a SHA-512 MAC and no encryption': ['-certpbe NONE -keypbe NONE -macalg sha512', 'secret'],
      'PKCS#12 with an empty password': ['-legacy', ''],
    };
    for (const key of ['rsa', 'p384', 'sm2']) {
      it(`opens every export of a ${key} key`, async () => {
        const { openssl, read, certificate } = workshop(KEYS[key]);
        const expected = [certificate('leaf.pem'), certificate('ca.pem')].map(({ pem }) => pem);
        for (const [name, [options, password]] of Object.entries(exports)) {
          openssl(
            `pkcs12 -export -in leaf.pem -inkey leaf.key -certfile ca.pem ${options} -passout pass:${password} -out p12`,
          );
          const signer = await loadSigner({ key: read('p12'), passphrase: password || undefined });
          expect(
            [signer.certificate, ...signer.chain].map(({ pem }) => pem),
            name,
          ).to.eql(expected);
          expect((await refusalOf(loadSigner({ key: read('p12'), passphrase: 'x' }))).message).to.contain(
            'is wrong',
          );
        }
        const old = key === 'rsa' ? 'rsa -traditional' : 'ec';
        for (const options of [
          'pkey',
          old,
          `${old} -aes128`,
          `${old} -outform DER`,
          'pkey -aes256',
          'pkey -des3',
        ]) {
          openssl(
            `${options} -in leaf.key ${/aes|des/.test(options) ? '-passout pass:secret' : ''} -out pem`,
          );
          const signer = await loadSigner({ key: read('pem'), cert: read('leaf.pem'), passphrase: 'secret' });
          expect(signer.certificate.pem, options).to.equal(expected[0]);
        }
      });
    }

    it('opens an SM2 key that follows its parameters', async () => {
      const { openssl, read } = workshop(KEYS.p384);
      openssl('ecparam -genkey -name SM2 -out own.key');
      const cert = openssl('req -x509 -new -key own.key -subj /CN=example');
      expect((await loadSigner({ key: read('own.key'), cert })).algorithm).to.equal('sm2');
    });

    it('names a protection that it does not have', async () => {
      const { openssl, read } = workshop(KEYS.p384);
      openssl(
        'pkcs12 -export -legacy -certpbe PBE-SHA1-RC4-128 -in leaf.pem -inkey leaf.key -passout pass:x -out p12',
      );
      expect((await refusalOf(loadSigner({ key: read('p12'), passphrase: 'x' }))).message).to.contain(
        'Export it again',
      );
    });
  });

  describe('SM2', () => {
    it('verifies the published vectors, raw and DER, and not once they change', () => {
      const vectors = JSON.parse(readFileSync(shared('vectors', 'sm2.json'), 'utf8'));
      expect(vectors).to.have.length(3);
      for (const vector of vectors) {
        const key = readPublicKey(ecSpki(SM2_CURVE, Buffer.from(vector.publicKeyHex, 'hex')));
        const message = Buffer.from(vector.messageBase64, 'base64');
        for (const value of [vector.signatureRawBase64, vector.signatureDerBase64].map((v) =>
          Buffer.from(v, 'base64'),
        )) {
          const verifies = (data, signature) =>
            verifyBytes(key, { key: 'sm2', hash: 'sm3' }, data, signature);
          expect([
            verifies(message, value),
            verifies(flipped(message, 3), value),
            verifies(message, flipped(value, 40)),
          ]).to.eql([true, false, false]);
        }
      }
    });

    it('signs XML that it verifies, and verifies XML that it signs', async () => {
      const { openssl, read, write } = workshop(KEYS.sm2);
      const signer = await loadSigner({ key: read('leaf.key'), cert: read('leaf.pem') });
      const xml = signCanonicalXml(element('a', {}, '档案'), signer);
      const signedInfo = (of) => /<SignedInfo>.*<\/SignedInfo>/.exec(of)[0].replace('>', ` xmlns="${DSIG}">`);
      write('document', '<a>档案</a>');
      openssl('dgst -sm3 -binary -out digest document');
      expect(xml).to.contain(`<DigestValue>${read('digest').toString('base64')}<`);
      write('info', signedInfo(xml));
      write('value', (await verified(xml)).signature.value);
      openssl('pkey -in leaf.key -pubout -out public');
      expect(openssl(`dgst -sm3 -verify public -sigopt ${ID} -signature value info`)).to.contain('OK');

      for (const prefix of [
        DSIG,
        'http://www.w3.org/2007/05/xmldsig-more#',
        'http://www.chinaport.gov.cn/2022/04/xmldsig#',
      ]) {
        const other = xml.replaceAll('http://www.w3.org/2001/04/xmldsig-more#', prefix);
        write('info', signedInfo(other));
        openssl(`dgst -sm3 -sign leaf.key -sigopt ${ID} -out value info`);
        const signed = other.replace(/(<SignatureValue>)[^<]*/, `$1${read('value').toString('base64')}`);
        expect(await verified(signed)).to.deep.include({ intact: true, list: [] });
      }
    });
  });

  describe("records' own signatures", () => {
    const cms = '-sign -binary -in file -signer leaf.pem -inkey leaf.key -outform DER -out value';
    const ways = [
      [KEYS.rsa, 'dgst -sha512 -sign leaf.key -out value file', '1.2.840.113549.1.1.13'],
      [KEYS.p384, 'dgst -sha256 -sign leaf.key -out value file', '1.2.840.10045.4.3.2'],
      [KEYS.sm2, `dgst -sm3 -sign leaf.key -sigopt ${ID} -out value file`, '1.2.156.10197.1.501'],
      [KEYS.rsa, `smime ${cms} -md sha1 -noattr`, 'SHA-1', 'weak'],
      [KEYS.rsa, `cms ${cms} -nodetach -stream`],
      [KEYS.rsa, `cms ${cms} -keyopt rsa_padding_mode:pss`],
      [KEYS.p384, `cms ${cms} -keyid -nocerts`],
      [KEYS.p384, `cms ${cms} -signer ca.pem -inkey ca.key`],
      ['DSA', 'dgst -sha1 -sign leaf.key -out value file', '1.2.840.10040.4.3', 'weak'],
    ];
    for (const [key, command, algorithm, weak] of ways) {
      it(`verifies "${command}" (${key})`, async () => {
        const parameters = join(tempFolder(), 'dsa');
        if (key === 'DSA') tool('openssl', ['dsaparam', '-out', parameters, '1024']);
        const { openssl, read, write } = workshop(key === 'DSA' ? `-paramfile ${parameters}` : key);
        const file = Buffer.alloc(9000, '照片\r\n');
        write('file', file);
        openssl(command);
        const certificates = [read('ca.pem').toString(), read('leaf.pem').toString()];
        const signature = { value: read('value').toString('base64'), certificates, algorithm };
        const check = (bytes) =>
          collecting((findings) => verifyRecordSignature(signature, [bufferSource(bytes)], {}, findings));
        expect(await check(file)).to.deep.include({
          result: 'valid',
          warnings: weak ? ['signature.record-weak'] : [],
        });
        expect((await check(flipped(file, 8000))).result).to.equal('invalid');
      });
    }
  });

  for (const [key, certificateId] of [
    ['rsa', 'sha1'],
    ['p384', 'sha256'],
    ['rsa', 'sha512'],
  ]) {
    it(`takes a timestamp from openssl ts (${key}, ESS ${certificateId}), which then verifies what was stored`, async () => {
      const { openssl, read, write, certificate } = workshop(
        KEYS[key],
        '',
        'extendedKeyUsage=critical,timeStamping',
      );
      write('config', `${CONFIG}ess_cert_id_alg = ${certificateId}\n`);
      const reply = (query) => {
        write('query', query);
        openssl('ts -reply -config config -queryfile query -out reply');
        return read('reply');
      };
      const signed = signCanonicalXml(element('a', {}), await testSigner());
      const { signature } = await verified(
        await withAuthority(reply, (url) => addTimestamp(signed, { url })),
      );
      const { authority, time } = readToken(signature.timestampToken, signature.value);
      expect(judged(authority, { authorities: [certificate('ca.pem')], at: time }).trusted).to.equal(true);
      write('token', signature.timestampToken);
      write('value', signature.value);
      expect(openssl('ts -verify -data value -token_in -in token -CAfile ca.pem')).to.contain('OK');
    });
  }
});
