import { startTag, Xml, type XmlAttributes } from '../../xml/write.js';

/** XML in pieces. Stored oai_dc stays in bytes: decoding it only to encode it again would double a page's cost. */
export type Answer = readonly (Xml | Buffer | undefined)[];

export function wrap(name: string, attributes: XmlAttributes, content: Answer): Answer {
  return [Xml.trusted(startTag(name, attributes)), ...content, Xml.trusted(`</${name}>\n`)];
}

export function bytesOf(answer: Answer): Buffer {
  const pieces = answer.map((piece = Xml.trusted('')) => (piece instanceof Xml ? piece.source : piece));
  const bytes = Buffer.allocUnsafe(pieces.reduce((size, piece) => size + Buffer.byteLength(piece), 0));
  let at = 0;
  for (const piece of pieces)
    at += typeof piece === 'string' ? bytes.write(piece, at) : piece.copy(bytes, at);
  return bytes.subarray(0, at);
}
