import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import iconv from 'iconv-lite';
import { addTimestamp } from '../../src/trust/timestamp.js';
import { DSIG, ENVELOPED, EXCLUSIVE, INCLUSIVE } from '../../src/trust/xmldsig/identifiers.js';
import { signCanonicalXml } from '../../src/trust/xmldsig/sign-canonical.js';
import { signXml } from '../../src/trust/xmldsig/sign.js';
import { element } from '../../src/xml/write.js';
import { testAuthority, testIdentity } from '../support/identities.js';
import { assertValidXml, tempFolder, tool } from '../support/tools.js';
import { verified } from './helpers.js';
import { grant, TIME_STAMPING, withAuthority } from './time-authority.js';

/** `@` is where the signature goes, and each holds a 7 to change. */
const DOCUMENTS = {
  plain: '<a xmlns="urn:a">\n  <b c="1">7</b>\n  @\n</a>',
  'signature first': '<a>@<b>7</b></a>',
  'signature nested': '<a xml:lang="zh"><b xml:space="preserve" xmlns:n="urn:n">7@</b></a>',
  'line ends': '<a v="x&#10;y&#9;z\n">7\r\n&#13;\u2028\u0085@</a>',
  'unused namespaces': '<p:a xmlns:p="urn:p" xmlns:u="urn:u" xmlns="urn:d"><b xmlns="">7</b><u:c/>@</p:a>',
  'attribute order': `<a xmlns:y="urn:a" xmlns:x="urn:b" x:b='"' y:c="&lt;>" z="7" 档="">@</a>`,
  instructions: '<?first a?><!-- c --><a><?in b?>7<!-- c -->@<?after?></a><!-- c --><?last?>',
  'CDATA and references': '<a><![CDATA[<7>&]]>&#x20BB7;&amp;&apos;@</a>',
  Chinese: '<目录 题名="𠮷祥"><件>7 €㐀</件>@</目录>',
};
const FORMS = {
  'the default C14N': [INCLUSIVE, ''],
  'inclusive C14N': [INCLUSIVE, INCLUSIVE],
  'exclusive C14N': [EXCLUSIVE, EXCLUSIVE],
  'C14N with comments': [`${INCLUSIVE}#WithComments`, `${EXCLUSIVE}WithComments`],
  InclusiveNamespaces: [
    EXCLUSIVE,
    EXCLUSIVE,
    `<ec:InclusiveNamespaces xmlns:ec="${EXCLUSIVE}" PrefixList="u #default n"/>`,
  ],
};

function template(algorithm, [own, transform, list = '']: string[], prefix = '') {
  const xml = `<Signature xmlns="${DSIG}" Id="s"><SignedInfo><!-- note -->
    <CanonicalizationMethod Algorithm="${own}">${list}</CanonicalizationMethod>
    <SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#${algorithm}-sha384"/>
    <Reference URI=""><Transforms><Transform Algorithm="${ENVELOPED}"/>
      ${transform && `<Transform Algorithm="${transform}">${list}</Transform>`}</Transforms>
      <DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha512"/><DigestValue/></Reference>
    </SignedInfo><SignatureValue/><KeyInfo><X509Data/></KeyInfo></Signature>`;
  return prefix
    ? xml.replace(/<(\/?)([A-Z])/g, `<$1${prefix}:$2`).replace('xmlns=', `xmlns:${prefix}=`)
    : xml;
}

function saved(content: string | Buffer) {
  const file = join(tempFolder(), 'file');
  writeFileSync(file, content);
  return file;
}

function xmlsecSigns(xml: string | Buffer, { keyPem, certPem }) {
  const output = saved('');
  tool('xmlsec1', [
    '--sign',
    '--privkey-pem',
    `${saved(keyPem)},${saved(certPem)}`,
    '--output',
    output,
    saved(xml),
  ]);
  return readFileSync(output);
}

const xmlsecVerifies = (xml: string, certPem: string) =>
  tool('xmlsec1', ['--verify', '--trusted-pem', saved(certPem), saved(xml)]);

describe('XML signatures, against xmlsec1', () => {
  for (const [name, document] of Object.entries(DOCUMENTS)) {
    for (const [form, methods] of Object.entries(FORMS)) {
      it(`verifies its signature on "${name}" with ${form}`, async () => {
        for (const [algorithm, prefix] of [
          ['rsa', ''],
          ['ecdsa', 'ds'],
        ]) {
          const identity = await testIdentity('示例单位', algorithm);
          const signed = xmlsecSigns(document.replace('@', template(algorithm, methods, prefix)), identity);
          expect(await verified(signed)).to.deep.include({ intact: true, list: [] });
          const changed = signed.toString().replace(/([>"<])7(?=[<>"\s])/, '$18');
          expect((await verified(changed)).errors).to.eql(['signature.digest-mismatch']);
        }
      });
    }

    it(`signs "${name}" so that it verifies`, async () => {
      for (const algorithm of ['rsa', 'ecdsa']) {
        const { signer, certPem } = await testIdentity('示例单位', algorithm);
        xmlsecVerifies(await signXml(document.replace('@', ''), signer), certPem);
      }
    });
  }

  for (const encoding of ['GB18030', 'GBK', 'UTF-16', 'Big5']) {
    it(`verifies its signature on a document in ${encoding}`, async () => {
      const value = { GBK: '档案', Big5: '檔案' }[encoding] ?? '𠮷㐀档案';
      const xml = `<?xml version="1.0" encoding="${encoding}"?><a>${value}${template('rsa', FORMS['exclusive C14N'])}</a>`;
      const signed = xmlsecSigns(iconv.encode(xml, encoding), await testIdentity('示例单位', 'rsa'));
      expect(await verified(signed)).to.include({ intact: true, covered: `<a>${value}</a>` });
    });
  }

  it('refuses its signature with a transform that leaves part of the document out', async () => {
    const xpath = ['http://www.w3.org/TR/1999/REC-xpath-19991116', '<XPath>not(ancestor-or-self::b)</XPath>'];
    const signature = template('rsa', [EXCLUSIVE, xpath[0]]).replace('</Transform>', `${xpath[1]}$&`);
    const signed = xmlsecSigns(`<a><b>7</b>${signature}</a>`, await testIdentity('示例单位', 'rsa'));
    expect((await verified(signed)).errors).to.eql(['signature.transform']);
  });

  for (const algorithm of ['rsa', 'ecdsa']) {
    it(`seals with ${algorithm}, a chain and a timestamp so that it verifies, and is valid against the schema`, async () => {
      const root = await testAuthority('示例认证中心', { algorithm });
      const { signer } = await (await root.issue('示例中间机构', { authority: true })).issue('示例档案馆');
      const clock = await root.issue('示例时间戳中心', { purposes: [TIME_STAMPING] });
      const signed = signCanonicalXml(element('a', { xmlns: 'urn:a', v: '\t\r\n"' }, '<\r\u2028𠮷>'), signer);
      const stamped = await withAuthority(
        (query) => grant(query, clock.signer),
        (url) => addTimestamp(signed, { url }),
      );
      xmlsecVerifies(stamped, root.certPem);
      assertValidXml(/<Signature .*<\/Signature>/s.exec(stamped)[0]);
    });
  }
});
