import { XmlElement, XmlXPath, type XmlNode } from 'libxml2-wasm';
import type { FindingCode } from '../../common/findings.js';
import { text, type Text } from '../../common/text.js';
import { fromBase64 } from '../pem.js';
import { DSIG, EXCLUSIVE, TIMESTAMP_NAMESPACE } from './identifiers.js';

/** A signature of a form that the gateway does not take. */
export class Refusal extends Error {
  readonly code: FindingCode;
  readonly text: Text;

  constructor(code: FindingCode, zh: string, en: string) {
    super(en);
    this.code = code;
    this.text = text(zh, en);
  }
}

const NAMESPACES = { ds: DSIG, ec: EXCLUSIVE, ts: TIMESTAMP_NAMESPACE };
const compiled = new Map<string, XmlXPath>();

/** The elements at a path. Paths are the gateway's own, so each is compiled once and kept. */
export function select(from: XmlNode, path: string): XmlElement[] {
  let xpath = compiled.get(path);
  if (!xpath) compiled.set(path, (xpath = XmlXPath.compile(path, NAMESPACES)));
  return from.find(xpath).filter((node) => node instanceof XmlElement);
}

/** The one child of this name. With two, a verifier and a reader might each take a different one. */
export function only(parent: XmlElement, name: string): XmlElement {
  const [first, second] = select(parent, `ds:${name}[position() <= 2]`);
  if (first && !second) return first;
  throw new Refusal(
    'signature.malformed',
    `签名的结构不正确：${parent.name} 中应恰有一个 ${name}。`,
    `The signature is malformed: ${parent.name} must hold exactly one ${name}.`,
  );
}

export function algorithmOf(method: XmlElement): string {
  return method.attr('Algorithm')?.value ?? '';
}

export function bytesOf(element: XmlElement): Buffer {
  const bytes = fromBase64(element.content);
  if (bytes) return bytes;
  throw new Refusal(
    'signature.malformed',
    `签名的 ${element.name} 为空，或不是 Base64 编码。请重新签名。`,
    `The signature's ${element.name} is empty, or is not base64. Sign again.`,
  );
}
