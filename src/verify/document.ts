import { readAll, type ByteSource } from '../common/bytes.js';
import { digestOf } from '../common/digest.js';
import { text } from '../common/text.js';
import { PACKAGE_NAMESPACE } from '../envelope/manifest.js';
import { readManifest } from '../envelope/read-manifest.js';
import { verifyXml, type XmlSignature } from '../trust/xmldsig/verify.js';
import { XmlError } from '../xml/error.js';
import { readChildren, type XmlNode } from '../xml/tree.js';
import { judgeManifest, judgeSeal } from './seal.js';
import { judgeNow } from './signature.js';
import { RECEIPT_FIELDS, UNREADABLE, type Examined, type Job } from './verification.js';

const RECEIPT_NAMESPACE = 'urn:archive-gateway:receipt:1';

/** The root, and a receipt's children. Other XML is not the gateway's to read, and may pass its limits. */
async function readTop(covered: string, job: Job): Promise<{ root?: XmlNode; children: XmlNode[] }> {
  const top: { root?: XmlNode; children: XmlNode[] } = { children: [] };
  try {
    for await (const child of readChildren([covered], job.limits, (root) => (top.root = root))) {
      if (top.root?.namespace !== RECEIPT_NAMESPACE) break;
      top.children.push(child);
    }
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
  }
  return top;
}

function examineReceipt(
  children: readonly XmlNode[],
  signature: XmlSignature | undefined,
  job: Job,
): Examined {
  const fields = Object.fromEntries(
    RECEIPT_FIELDS.map((field) => [field, children.find(({ name }) => name === field)?.text]),
  );
  const about = { path: job.name, claimedTime: fields.decided };
  return {
    subject: { kind: 'receipt', fields },
    signatures: signature ? [judgeSeal(signature, about, job)] : [],
  };
}

/** A receipt, a package.xml on its own, or any other XML with an enveloped signature. */
export async function verifyDocument(source: ByteSource, job: Job): Promise<Examined> {
  const { limits, findings, name: path } = job;
  if (source.size > limits.manifestBytes) {
    const message = text(
      `文件有 ${source.size} 字节，超过了签名 XML 的上限（${limits.manifestBytes} 字节）。`,
      `The file has ${source.size} bytes, over the limit of ${limits.manifestBytes} for signed XML.`,
    );
    findings.error('package-structure', 'package.too-large', message, { path });
    return UNREADABLE;
  }
  const bytes = await readAll(source);
  const options = { limits, path, weak: 'warn', candidates: job.store.pinned } as const;
  const { covered, signature } = await verifyXml(bytes, options, findings);
  if (covered === undefined) return UNREADABLE;
  const { root, children } = await readTop(covered, job);
  if (root?.namespace === RECEIPT_NAMESPACE) return examineReceipt(children, signature, job);

  const manifest =
    root?.namespace === PACKAGE_NAMESPACE && (await readManifest(covered, limits, findings))?.manifest;
  if (!manifest) {
    const signatures = signature ? [judgeNow(signature, { role: 'document', path }, job)] : [];
    return { subject: { kind: 'xml', root: root?.name ?? '' }, signatures };
  }
  const { files, ...header } = manifest;
  const message = text(
    `这只是 package.xml，其中列出的 ${files.length} 个文件未经核验。要核验它们，请提供整个信息包。`,
    `This is a package.xml alone: the files that it lists (${files.length}) were not examined. Give the whole package to verify them.`,
  );
  findings.warning('files-present', 'file.not-examined', message, { path });
  return {
    subject: { kind: 'manifest', header, digest: digestOf(bytes) },
    signatures: signature ? [judgeManifest(header, signature, path, job)] : [],
  };
}
