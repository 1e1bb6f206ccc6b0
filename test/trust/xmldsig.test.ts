import { expect } from 'chai';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { signCanonicalXml } from '../../src/trust/xmldsig/sign-canonical.js';
import { signXml } from '../../src/trust/xmldsig/sign.js';
import { element, xmlDocument } from '../../src/xml/write.js';
import { testAuthority, testIdentity, testSigner } from '../support/identities.js';
import { ALGORITHMS, flipped, verified } from './helpers.js';

const ROOT = element('a', { xmlns: 'urn:example', kind: '照片' }, element('b', {}, '𠮷祥 100\n元'));
const signatureIn = (xml: string) => /<Signature .*<\/Signature>/s.exec(xml)[0];

describe('XML signatures', () => {
  let signed: string;
  before(async () => (signed = signCanonicalXml(ROOT, await testSigner())));

  for (const algorithm of ALGORITHMS) {
    it(`are written both ways, and verified, with ${algorithm}`, async () => {
      const signer = await testSigner('示例单位', algorithm);
      for (const xml of [signCanonicalXml(ROOT, signer), await signXml(xmlDocument(ROOT), signer)]) {
        const { intact, covered, signature, list, checks } = await verified(xml);
        expect({ intact, covered, list }).to.eql({ intact: true, covered: ROOT.source, list: [] });
        expect(signature.certificate.fingerprint).to.equal(signer.certificate.fingerprint);
        expect(checks.signature).to.equal('passed');
      }
    });

    it(`never accept a changed bit as other content or another signer, with ${algorithm}`, async () => {
      const signer = await testSigner('示例单位', algorithm);
      const bytes = Buffer.from(signCanonicalXml(ROOT, signer));
      const [from, to] = [bytes.indexOf('<a '), bytes.indexOf('</SignatureValue>') - 4];
      const property = fc.asyncProperty(
        fc.integer({ min: from, max: to }),
        fc.nat(7),
        async (position, bit) => {
          const { intact, errors } = await verified(flipped(bytes, position, bit));
          expect(intact).to.equal(false);
          expect(errors).not.to.eql([]);
        },
      );
      await fc.assert(property, { seed: 4, numRuns: algorithm === 'sm2' ? 100 : 400 });
    });
  }

  it('cover any text exactly', async () => {
    const signer = await testSigner();
    const words = fc.string({ unit: fc.constantFrom(...'\r\n\t <>&"\']\u0085\u2028\ufeff档𠮷') });
    const property = fc.asyncProperty(words, words, async (attribute, content) => {
      const root = element('a', { v: attribute }, content);
      for (const xml of [signCanonicalXml(root, signer), await signXml(root.source, signer)]) {
        expect(await verified(xml)).to.include({ intact: true, covered: root.source });
      }
    });
    await fc.assert(property, { seed: 2, numRuns: 60 });
  });

  it('keep characters whole in a long document', async () => {
    const root = element('a', {}, '档𠮷x'.repeat(20_000));
    expect((await verified(signCanonicalXml(root, await testSigner()))).covered).to.equal(root.source);
  });

  it('give the same results on a document large enough for a thread of its own', async () => {
    const root = element('a', {}, '档'.repeat(1_500_000));
    const signer = await testSigner();
    const xml = signCanonicalXml(root, signer);
    const { intact, covered, signature } = await verified(xml);
    expect([intact, covered === root.source]).to.eql([true, true]);
    expect(signature.certificate.pem).to.equal(signer.certificate.pem);
    expect((await verified(xml.replace('档', '案'))).errors).to.eql(['signature.digest-mismatch']);
  });

  it('are added to documents with instructions, comments and other declarations', async () => {
    const xml =
      '<?xml version="1.0" encoding="GBK"?><?style a?><p:a xmlns:p="urn:p"><?b c?></p:a><!-- </p:a> -->';
    const result = await signXml(xml, await testSigner());
    expect(result).to.contain('<!-- </p:a> -->');
    expect(await verified(result)).to.include({
      intact: true,
      covered: '<?style a?>\n<p:a xmlns:p="urn:p"><?b c?></p:a>',
    });
  });

  const savedAs = {
    'a byte-order mark': (xml) => `\ufeff${xml}`,
    CRLF: (xml) => xml.replaceAll('\n', '\r\n'),
    'no declaration': (xml) => xml.slice(xml.indexOf('<a')),
    GB18030: (xml) => iconv.encode(xml.replace('UTF-8', 'GB18030'), 'gb18030'),
    'UTF-16LE': (xml) => iconv.encode(xml.replace('UTF-8', 'UTF-16'), 'utf16le', { addBOM: true }),
    'UTF-16BE': (xml) => iconv.encode(xml.replace('UTF-8', 'UTF-16'), 'utf16be', { addBOM: true }),
    'a comment inside a value': (xml) => xml.replace('100', '1<!-- x -->00'),
    CDATA: (xml) => xml.replace('100', '<![CDATA[100]]>'),
    'wrapped base64': (xml) => xml.replace(/(<SignatureValue>.{20})/, '$1&#13;\n  '),
  };
  for (const [name, save] of Object.entries(savedAs)) {
    it(`verify when saved with ${name}`, async () => {
      expect(await verified(save(signed))).to.include({ intact: true, covered: ROOT.source });
    });
  }

  const refusals = [
    ['a changed value', 'signature.digest-mismatch', (xml) => xml.replace('100', '900')],
    [
      'an added instruction',
      'signature.digest-mismatch',
      (xml) => xml.replace('<a ', '<?xml-stylesheet href="x"?><a '),
    ],
    ['a changed SignedInfo', 'signature.invalid', (xml) => xml.replace('<SignedInfo>', '<SignedInfo> ')],
    ['no signature', 'signature.missing', (xml) => xml.replace(signatureIn(xml), '')],
    ['a second signature', 'signature.multiple', (xml) => xml.replace('</b>', `</b>${signatureIn(xml)}`)],
    [
      'a signature in the signature',
      'signature.multiple',
      (xml) => xml.replace('</KeyInfo>', `$&<Object>${signatureIn(xml)}</Object>`),
    ],
    [
      'a second reference',
      'signature.multiple-references',
      (xml) => xml.replace(/<Reference.*<\/Reference>/, '$&$&'),
    ],
    [
      'a second SignedInfo',
      'signature.malformed',
      (xml) => xml.replace(/<SignedInfo.*<\/SignedInfo>/, '$&$&'),
    ],
    ['a reference to a part', 'signature.reference', (xml) => xml.replace('URI=""', 'URI="#b"')],
    ['a reference to a file', 'signature.reference', (xml) => xml.replace('URI=""', 'URI="other.xml"')],
    ['a reference with no URI', 'signature.reference', (xml) => xml.replace(' URI=""', '')],
    ['no transforms', 'signature.transform', (xml) => xml.replace(/<Transforms.*<\/Transforms>/, '')],
    [
      'an XPath transform',
      'signature.transform',
      (xml) =>
        xml.replace(
          '</Transforms>',
          '<Transform Algorithm="http://www.w3.org/TR/1999/REC-xpath-19991116"/>$&',
        ),
    ],
    ['HMAC', 'signature.unsupported-algorithm', (xml) => xml.replace('ecdsa-sha256', 'hmac-sha256')],
    ['a key of another kind', 'signature.invalid', (xml) => xml.replace('ecdsa-sha256', 'rsa-sha256')],
    ['an empty value', 'signature.malformed', (xml) => xml.replace(/(<SignatureValue>)[^<]*/, '$1')],
    ['a cut certificate', 'signature.malformed', (xml) => xml.replace(/(<X509Certificate>.{40})[^<]*/, '$1')],
  ];
  for (const [name, code, change] of refusals) {
    it(`refuse ${name} as ${code}, and still give the content`, async () => {
      const { intact, errors, covered } = await verified(change(signed));
      expect({ intact, errors }).to.eql({ intact: false, errors: [code] });
      expect(covered).to.contain('祥').and.not.contain('Signature');
    });
  }

  const many = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');
  const unreadable = [
    ['a DOCTYPE', 'package.doctype', '<!-- x --><!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>'],
    ['a DOCTYPE in UTF-16', 'package.doctype', Buffer.from('\ufeff<!DOCTYPE a><a/>', 'utf16le')],
    ['an open element', 'package.malformed', '<a><b></a>'],
    ['an empty file', 'package.malformed', ''],
    ['a relative namespace', 'package.malformed', '<a xmlns="example"/>'],
    ['deep nesting', 'package.too-deep', '<a>'.repeat(65) + '</a>'.repeat(65)],
    ['a flood of attributes', 'package.value-too-long', `<a${many(300, (i) => ` a${i}=""`)}/>`],
    [
      'a flood of namespaces',
      'package.value-too-long',
      many(40, (i) => `<a xmlns:a${i}="urn:a" xmlns:b${i}="urn:b">`),
    ],
    ['a very long namespace', 'package.value-too-long', `<a xmlns:p="urn:${'p'.repeat(9000)}"/>`],
    [
      'a swelling canonical form',
      'package.value-too-long',
      `<a xmlns:p="urn:${'p'.repeat(4000)}">${'<p:b/>'.repeat(9000)}</a>`,
    ],
    ['a flood of elements', 'package.value-too-long', `<a>${'<b/>'.repeat(1_600_001)}</a>`],
  ];
  for (const [name, code, xml] of unreadable) {
    it(`refuse ${name} as ${code}`, async () => {
      expect(await verified(xml)).to.deep.include({ intact: false, errors: [code] });
    });
  }

  it('take markup inside comments, CDATA and attributes for what it is', async () => {
    const xml = `<a v="/>" w='">'><!-- <!DOCTYPE a> --><![CDATA[<!DOCTYPE a>${'<b>'.repeat(99)}]]></a>`;
    expect((await verified(await signXml(xml, await testSigner()))).intact).to.equal(true);
  });

  it('refuse a file over the limit', async () => {
    const limits = { ...DEFAULT_LIMITS, manifestBytes: 100 };
    expect((await verified(signed, { limits })).errors).to.eql(['package.manifest-too-large']);
  });

  it('leave what is wrapped inside the signature out of the content', async () => {
    const wrapped = signed.replace('</KeyInfo>', '$&<Object><b xmlns="urn:example">900</b></Object>');
    expect(await verified(wrapped)).to.include({ intact: true, covered: ROOT.source });
  });

  it('name the certificate whose key signed, wherever it stands', async () => {
    const [other, { certificate }] = [await testIdentity('示例其他单位'), await testIdentity()];
    const decoy = `<X509Certificate>${other.certificate.der.toString('base64')}</X509Certificate>`;
    const { signature } = await verified(signed.replace('<X509Data>', `$&${decoy}`), {
      candidates: [other.certificate],
    });
    expect(signature.certificate.fingerprint).to.equal(certificate.fingerprint);
  });

  it('name a renewed certificate as itself, and not as the registered one with the same key', async () => {
    const authority = await testAuthority();
    const old = await authority.issue('示例单位');
    const renewed = await authority.issue('示例单位', { key: old.signer.key });
    const { signature } = await verified(signCanonicalXml(ROOT, renewed.signer), {
      candidates: [old.certificate],
    });
    expect(signature.certificate.fingerprint).to.equal(renewed.certificate.fingerprint);
  });

  it('find the signer among the candidates when no certificate is embedded', async () => {
    const bare = signed.replace(/<KeyInfo>.*<\/KeyInfo>/, '');
    const [other, { certificate }] = [await testIdentity('示例其他单位'), await testIdentity()];
    expect(await verified(bare, { candidates: [other.certificate, certificate] })).to.include({
      intact: true,
    });
    const unknown = await verified(bare, { candidates: [other.certificate] });
    expect(unknown).to.deep.include({ intact: false, errors: ['certificate.missing'] });
    expect(unknown.checks.signature).to.equal('not-run');
  });

  it('are intact under a bare key, whose owner is unknown', async () => {
    const signer = await testSigner('示例单位', 'rsa');
    const { n } = signer.key.object.export({ format: 'jwk' });
    const modulus = Buffer.from(n, 'base64url').toString('base64');
    const value = `<KeyValue><RSAKeyValue><Modulus>${modulus}</Modulus><Exponent>AQAB</Exponent></RSAKeyValue></KeyValue>`;
    const xml = signCanonicalXml(ROOT, signer).replace(/<X509Data>.*<\/X509Data>/, value);
    expect(await verified(xml)).to.deep.include({ intact: true, errors: ['certificate.missing'] });
  });

  for (const hash of ['sha1', 'md5']) {
    it(`refuse ${hash}, or warn of it, as asked`, async () => {
      const signer = await testSigner('示例单位', 'rsa');
      const xml = signCanonicalXml(ROOT, { ...signer, key: { ...signer.key, scheme: { key: 'rsa', hash } } });
      const weak = ['signature.weak-algorithm'];
      expect(await verified(xml)).to.deep.include({ errors: weak });
      expect(await verified(xml, { weak: 'warn' })).to.deep.include({
        intact: true,
        errors: [],
        warnings: weak,
      });
    });
  }
});
