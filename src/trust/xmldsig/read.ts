import type { XmlElement } from 'libxml2-wasm';
import type { FindingCode } from '../../common/findings.js';
import type { Limits } from '../../common/limits.js';
import type { Text } from '../../common/text.js';
import { withDocument, type ParsedXml } from '../../xml/canonical.js';
import { XmlError } from '../../xml/error.js';
import { bytesOf, only, Refusal, select } from './elements.js';
import { bareKey, embeddedCertificates } from './key-info.js';
import { readSignedInfo, type SignedInfo } from './signed-info.js';

/** What a Signature element says. None of it has been checked yet. */
export interface SignatureParts extends SignedInfo {
  /** SignedInfo in canonical form: what the key signed. */
  readonly signedBytes: Buffer;
  readonly value: Buffer;
  readonly embedded: Buffer[];
  readonly bareKey: Buffer | undefined;
  readonly timestampToken: Buffer | undefined;
}

interface Fault {
  readonly code: FindingCode;
  readonly text: Text;
  readonly line?: number;
}

/** Plain data, so that it can come from another thread. `covered` is the canonical document less its Signature. */
export type Reading =
  | { readonly covered: Buffer; readonly parts: SignatureParts }
  | { readonly covered: Buffer; readonly refusal: Fault }
  | { readonly unreadable: Fault };

function readParts(document: ParsedXml, [signature, second]: readonly XmlElement[]): SignatureParts {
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
    signedBytes: document.canonicalize(signedInfo.form, element),
    value: bytesOf(only(signature, 'SignatureValue')),
    embedded: embeddedCertificates(signature),
    bareKey: bareKey(signature),
    timestampToken: token && bytesOf(token),
  };
}

function read(document: ParsedXml): Reading {
  const signatures = select(document.root, 'descendant::ds:Signature');
  const removeSignatures = (): void => {
    // Innermost first: removing an element frees all that is inside it.
    for (const element of signatures.toReversed()) element.remove();
  };
  let parts: SignatureParts;
  try {
    parts = readParts(document, signatures);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    removeSignatures();
    return {
      covered: document.canonicalize({ exclusive: true }),
      refusal: { code: error.code, text: error.text },
    };
  }
  removeSignatures();
  return { covered: document.canonicalize(parts.documentForm), parts };
}

/** Takes a document apart into its signature and what that covers. */
export function readSignedDocument(bytes: Buffer, limits: Limits): Reading {
  try {
    return withDocument(bytes, limits, read);
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    return { unreadable: { code: `package.${error.reason}`, text: error.text, line: error.line } };
  }
}
