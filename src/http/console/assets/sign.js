// An enveloped XML signature, made with WebCrypto.
import { element } from './manifest.js';
import { Refusal, setup } from './page.js';

const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';
const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
const KEY_BYTES = 64 * 1024;

const SCHEMES = [
  { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256', method: `${MORE}rsa-sha256` },
  ...['P-256', 'P-384', 'P-521'].map((namedCurve) => ({
    name: 'ECDSA',
    namedCurve,
    hash: 'SHA-256',
    method: `${MORE}ecdsa-sha256`,
  })),
];

const utf8 = (text) => new TextEncoder().encode(text);
const toBase64 = (bytes) => btoa(String.fromCharCode(...new Uint8Array(bytes)));
const fromBase64 = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
const importKey = (format, base64, scheme, use) =>
  Promise.resolve()
    .then(() => crypto.subtle.importKey(format, fromBase64(base64), scheme, false, [use]))
    .catch(() => undefined);

/** The agency's registered certificate whose public key verifies what `key` signs. */
async function certificateOf(key, scheme) {
  const probe = crypto.getRandomValues(new Uint8Array(32));
  const signature = await crypto.subtle.sign(scheme, key, probe);
  for (const certificate of setup.certificates) {
    const publicKey = await importKey('spki', certificate.spki, scheme, 'verify');
    if (publicKey && (await crypto.subtle.verify(scheme, publicKey, signature, probe))) return certificate;
  }
  throw new Refusal(
    '此私钥与本单位在档案馆登记的任何证书都不匹配。请另选私钥，或请档案馆登记新证书。',
    'This key matches none of the certificates that the archive has for the agency. Choose another, or have the new certificate registered.',
  );
}

/** The start of a file as PEM. Notepad may have saved it as UTF-16, which is ASCII with zeros between. */
export const pemIn = async (file) => (await file.slice(0, KEY_BYTES).text()).replaceAll('\0', '');

export async function loadSigner(file) {
  if (!crypto.subtle) {
    throw new Refusal(
      '浏览器只在 HTTPS 页面上提供签名功能。请档案馆启用 HTTPS，或用本页的命令打包。',
      'A browser signs only on HTTPS pages. Ask the archive to turn HTTPS on, or use the command on this page.',
    );
  }
  const pem = await pemIn(file);
  const [, base64 = ''] = /-----BEGIN PRIVATE KEY-----([^-]*)-----END/.exec(pem) ?? [];
  for (const scheme of SCHEMES) {
    const key = await importKey('pkcs8', base64, scheme, 'sign');
    if (key) return { key, scheme, chain: (await certificateOf(key, scheme)).chain };
  }
  throw new Refusal(
    '浏览器只能使用未加密的 RSA 或 ECDSA 私钥（以 BEGIN PRIVATE KEY 开头的 PEM 文件）。其他密钥请用本页的命令打包。',
    'A browser can use only an unencrypted RSA or ECDSA key (a PEM file that says BEGIN PRIVATE KEY). For any other, use the command on this page.',
  );
}

/** The whole document, with the signature as the last child of `root`, which is in canonical form. */
export async function sign(root, { key, scheme, chain }) {
  const method = (name, Algorithm) => element(name, { Algorithm });
  const signed = [
    method('CanonicalizationMethod', EXCLUSIVE),
    method('SignatureMethod', scheme.method),
    element(
      'Reference',
      { URI: '' },
      element(
        'Transforms',
        {},
        method('Transform', `${DSIG}enveloped-signature`),
        method('Transform', EXCLUSIVE),
      ),
      method('DigestMethod', 'http://www.w3.org/2001/04/xmlenc#sha256'),
      element('DigestValue', {}, toBase64(await crypto.subtle.digest('SHA-256', utf8(root)))),
    ),
  ];
  // On its own, SignedInfo declares the namespace that it inherits in the document.
  const value = await crypto.subtle.sign(
    scheme,
    key,
    utf8(element('SignedInfo', { xmlns: DSIG }, ...signed)),
  );
  const signature = element(
    'Signature',
    { xmlns: DSIG },
    element('SignedInfo', {}, ...signed),
    element('SignatureValue', {}, toBase64(value)),
    element(
      'KeyInfo',
      {},
      element('X509Data', {}, ...chain.map((der) => element('X509Certificate', {}, der))),
    ),
  );
  const end = root.lastIndexOf('</');
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root.slice(0, end)}${signature}${root.slice(end)}\n`;
}
