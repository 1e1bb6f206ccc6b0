import { Findings } from '../../common/findings.js';
import { DEFAULT_LIMITS as limits } from '../../common/limits.js';
import { checkBounds } from '../../xml/canonical-bounds.js';
import { XML_DECLARATION } from '../../xml/write.js';
import type { Signer } from '../signer.js';
import { signatureFor } from './sign-canonical.js';
import { verifyXml } from './verify.js';

/** xmldsigjs needs some fifty times a document's size in memory. */
const XMLDSIGJS_BYTES = 1024 * 1024;

function envelop(document: Buffer, signature: string): string {
  const endTag = checkBounds(document, limits);
  return `${XML_DECLARATION}${document.toString('utf8', 0, endTag)}${signature}${document.toString('utf8', endTag)}\n`;
}

async function isIntact(signed: string): Promise<boolean> {
  const { signature } = await verifyXml(
    Buffer.from(signed),
    { limits, path: '', weak: 'refuse' },
    new Findings(),
  );
  return signature?.intact === true;
}

/**
 * Signs any XML: enveloped, with exclusive C14N, the Signature as the root's last child. The result is UTF-8.
 * xmldsigjs knows no SM2, and its canonical form is wrong for some documents (those with processing
 * instructions, for one), so its work is checked, and libxml2's canonical form is signed where it falls short.
 */
export async function signXml(xml: string, signer: Signer): Promise<string> {
  const { withDocument } = await import('../../xml/canonical.js');
  const undeclared = Buffer.from(xml.replace(/^\ufeff?(<\?xml\s[^>]*>)?\s*/, ''));
  const { whole, covered } = withDocument(undeclared, limits, (document) => ({
    whole: document.canonicalize({ exclusive: false, comments: true }),
    covered: document.canonicalize({ exclusive: true }),
  }));
  if (signer.algorithm !== 'sm2' && covered.length <= XMLDSIGJS_BYTES) {
    const { signatureByXmldsigjs } = await import('./sign-xmldsigjs.js');
    const signature = await signatureByXmldsigjs(covered.toString(), signer);
    const signed = signature && envelop(whole, signature);
    if (signed && (await isIntact(signed))) return signed;
  }
  return envelop(whole, signatureFor(covered, signer).source);
}
