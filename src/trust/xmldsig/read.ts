import type { XmlDocument, XmlElement } from 'libxml2-wasm';
import type { Limits } from '../../common/limits.js';
import { canonicalize, withDocument } from '../../xml/canonical.js';
import type { Certificate } from '../certificate.js';
import type { PublicKey } from '../public-key.js';
import { bytesOf, only, Refusal, select } from './elements.js';
import { bareKey, embeddedCertificates } from './key-info.js';
import { readSignedInfo, type SignedInfo } from './signed-info.js';

/** What a Signature element says. None of it has been checked yet. */
export interface SignatureParts extends SignedInfo {
  /** SignedInfo in canonical form: what the key signed. */
  readonly signedBytes: Buffer;
  readonly value: Buffer;
  readonly embedded: Certificate[];
  readonly bareKey: PublicKey | undefined;
  readonly timestampToken: Buffer | undefined;
}

export interface SignedDocument {
  /** The canonical form of the document less its Signature. */
  readonly covered: Buffer;
  readonly signature: SignatureParts | Refusal;
}

function readParts(document: XmlDocument, [signature, second]: readonly XmlElement[]): SignatureParts {
  if (!signature) {
    throw new Refusal(
      'signature.missing',
      '文件没有数字签名。应带有一个封内式（enveloped）XML 签名。',
      'The file is not signed. It must carry one enveloped XML signature.',
    );
  }
  if (second) {
    throw new Refusal(
      'signature.multiple',
      '文件含有不止一个 Signature。只接受一个签名；请删除旧签名后重新签名。',
      'The file has a second Signature. Only one is accepted: remove the old signature before signing again.',
    );
  }
  const element = only(signature, 'SignedInfo');
  const signedInfo = readSignedInfo(element);
  const [token] = select(signature, '(ds:Object/ts:timestamp)[1]');
  return {
    ...signedInfo,
    signedBytes: canonicalize(document, signedInfo.form, element),
    value: bytesOf(only(signature, 'SignatureValue')),
    embedded: embeddedCertificates(signature),
    bareKey: bareKey(signature),
    timestampToken: token && bytesOf(token),
  };
}

function partsOrRefusal(document: XmlDocument, signatures: readonly XmlElement[]): SignatureParts | Refusal {
  try {
    return readParts(document, signatures);
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

/** Takes a document apart into its signature and what that covers. Throws XmlError. */
export function readSignedDocument(bytes: Buffer, limits: Limits): SignedDocument {
  return withDocument(bytes, limits, (document) => {
    const signatures = select(document.root, 'descendant::ds:Signature');
    const signature = partsOrRefusal(document, signatures);
    // Innermost first: removing an element frees all that is inside it.
    for (const element of signatures.reverse()) element.remove();
    const form = signature instanceof Refusal ? { exclusive: true } : signature.documentForm;
    return { covered: canonicalize(document, form), signature };
  });
}
