import type { XmlElement } from 'libxml2-wasm';
import { excerpt } from '../../common/text.js';
import type { Canonicalization } from '../../xml/canonical.js';
import type { HashName, Scheme } from '../algorithms.js';
import { algorithmOf, bytesOf, only, Refusal, select } from './elements.js';
import { DIGEST_METHODS, ENVELOPED, EXCLUSIVE, INCLUSIVE, SIGNATURE_METHODS } from './identifiers.js';

export interface SignedInfo {
  /** How SignedInfo itself is canonicalized, and how the document is. */
  readonly form: Canonicalization;
  readonly documentForm: Canonicalization;
  readonly scheme: Scheme;
  readonly hash: HashName;
  readonly digest: Buffer;
}

const FORMS = new Map<string, Canonicalization>([
  [INCLUSIVE, { exclusive: false }],
  [`${INCLUSIVE}#WithComments`, { exclusive: false, comments: true }],
  [EXCLUSIVE, { exclusive: true }],
  [`${EXCLUSIVE}WithComments`, { exclusive: true, comments: true }],
]);
const MAX_PREFIXES = 64;

function formOf(method: XmlElement): Canonicalization | undefined {
  const form = FORMS.get(algorithmOf(method));
  if (!form?.exclusive) return form;
  const list = select(method, 'ec:InclusiveNamespaces[1]')[0]?.attr('PrefixList')?.value ?? '';
  return { ...form, prefixes: list.trim().split(/\s+/, MAX_PREFIXES).filter(Boolean) };
}

function unsupported(method: XmlElement, expected: string): never {
  const found = excerpt(algorithmOf(method), 120);
  throw new Refusal(
    'signature.unsupported-algorithm',
    `签名的 ${method.name} 为“${found}”，不受支持。可用：${expected}。`,
    `The signature's ${method.name} is "${found}", which is not supported. Use one of: ${expected}.`,
  );
}

function theReference(signedInfo: XmlElement): XmlElement {
  if (select(signedInfo, 'ds:Reference[2]').length > 0) {
    throw new Refusal(
      'signature.multiple-references',
      '签名含有不止一个 Reference。只接受一个 URI="" 的 Reference，即对整个文档签名。',
      'The signature has a second Reference. It must have exactly one, with URI="", which signs the whole document.',
    );
  }
  const reference = only(signedInfo, 'Reference');
  const uri = reference.attr('URI')?.value;
  if (uri === '') return reference;
  const found = uri === undefined ? '<Reference>' : `<Reference URI="${excerpt(uri)}">`;
  throw new Refusal(
    'signature.reference',
    `签名的 ${found} 没有指向整个文档。应为 URI=""。`,
    `The signature's ${found} does not name the whole document. It must have URI="".`,
  );
}

/** The enveloped-signature transform, then at most a canonicalization. Any other could hide part of the document. */
function documentFormOf(reference: XmlElement): Canonicalization {
  const transforms = select(reference, '(ds:Transforms/*)[position() <= 5]');
  const [first, second, third] = transforms;
  const form = second ? formOf(second) : { exclusive: false };
  // XML-DSig 4.4.3.3: URI="" drops comments before any transform sees them.
  if (first && algorithmOf(first) === ENVELOPED && form && !third) return { ...form, comments: false };
  const found = transforms.map((transform) => excerpt(algorithmOf(transform), 120)).join(', ');
  throw new Refusal(
    'signature.transform',
    `签名的 Transform（${found || '无'}）不予接受。应为 enveloped-signature，其后至多跟一个 C14N 1.0 或排他式 C14N。`,
    `The signature's transforms (${found || 'none'}) are not accepted. They must be enveloped-signature, followed at most by inclusive or exclusive C14N 1.0.`,
  );
}

/** Throws Refusal for anything but one enveloped signature of the whole document. */
export function readSignedInfo(signedInfo: XmlElement): SignedInfo {
  const reference = theReference(signedInfo);
  const documentForm = documentFormOf(reference);
  const canonicalization = only(signedInfo, 'CanonicalizationMethod');
  const signing = only(signedInfo, 'SignatureMethod');
  const digesting = only(reference, 'DigestMethod');
  return {
    documentForm,
    form: formOf(canonicalization) ?? unsupported(canonicalization, 'C14N 1.0, Exclusive C14N 1.0'),
    scheme:
      SIGNATURE_METHODS.get(algorithmOf(signing)) ??
      unsupported(signing, 'RSA-SHA256/384/512, ECDSA-SHA256/384/512, SM2-SM3'),
    hash:
      DIGEST_METHODS.get(algorithmOf(digesting)) ?? unsupported(digesting, 'SHA-256, SHA-384, SHA-512, SM3'),
    digest: bytesOf(only(reference, 'DigestValue')),
  };
}
