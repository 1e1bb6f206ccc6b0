import type { Content } from '../../common/bytes.js';
import type { Certificate } from '../../trust/certificate.js';
import { startVerifying } from '../../trust/public-key.js';
import { decodeXmlStream } from '../../xml/decode.js';
import { likelySigners, type SignatureBlock } from './signature-block.js';
import { withoutWhiteSpace } from './terms.js';

/** What a signature may have been made over: a stretch of the document less its white space, or a given text. */
export type Subject = { readonly start: number; readonly end: number } | string;

/**
 * The certificate under whose key each signature verifies over one of its subjects. This is a second pass over the
 * document, because an EEP gives its keys and algorithms after the data, and SM2 needs the key before the first byte.
 */
export async function findSigners(
  content: Content,
  subjects: ReadonlyMap<SignatureBlock, readonly Subject[]>,
): Promise<Map<SignatureBlock, Certificate>> {
  const attempts = [...subjects].flatMap(([block, candidates]) => {
    const { scheme } = block;
    if (!scheme || !/^[A-Za-z0-9+/]+={0,2}$/.test(block.value)) return [];
    return likelySigners(block).flatMap((certificate) =>
      candidates.map((subject) => {
        const verifying = startVerifying(certificate.publicKey, scheme);
        if (typeof subject === 'string') verifying.update(subject);
        return { block, certificate, subject, verifying };
      }),
    );
  });

  let offset = 0;
  const needsDocument = attempts.some(({ subject }) => typeof subject !== 'string');
  for await (const piece of needsDocument ? decodeXmlStream(content) : []) {
    let whole: Buffer | undefined;
    for (const { subject, verifying } of attempts) {
      if (typeof subject === 'string') continue;
      const [from, to] = [Math.max(0, subject.start - offset), Math.min(piece.length, subject.end - offset)];
      if (to - from === piece.length) verifying.update((whole ??= Buffer.from(withoutWhiteSpace(piece))));
      else if (from < to) verifying.update(withoutWhiteSpace(piece.slice(from, to)));
    }
    offset += piece.length;
  }

  const signers = new Map<SignatureBlock, Certificate>();
  for (const { block, certificate, verifying } of attempts)
    if (!signers.has(block) && verifying.matches(Buffer.from(block.value, 'base64')))
      signers.set(block, certificate);
  return signers;
}
