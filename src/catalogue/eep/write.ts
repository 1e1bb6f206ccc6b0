import type { Content } from '../../common/bytes.js';
import type { Digest } from '../../common/digest.js';
import { GatewayError } from '../../common/errors.js';
import { excerpt } from '../../common/text.js';
import { timestamp } from '../../common/time.js';
import { streamAsListed } from '../../envelope/file-to-pack.js';
import type { Profile, Profiles } from '../../profiles/profile.js';
import type { ArchivalRecord, RecordFile } from '../../profiles/record.js';
import { oidOfScheme } from '../../trust/algorithms.js';
import { signBytes, startSigning, type Signing } from '../../trust/private-key.js';
import type { Signer } from '../../trust/signer.js';
import { leaf, startTag, XML_DECLARATION, type XmlChild } from '../../xml/write.js';
import { encodeBase64 } from './base64.js';
import { Source } from './source.js';
import { LOCK_RULE, NAMESPACE, ROOT, SIGNATURE_RULE, SIGNED_OBJECT, withoutWhiteSpace } from './terms.js';
import { container, type Archive } from './write-description.js';
import { layerContent, markup, type Part } from './write-layer.js';

export interface EepVersion {
  readonly record: ArchivalRecord;
  readonly sealed: string;
  readonly reason?: string | undefined;
  open(file: RecordFile): Content;
}

export interface WriteEepOptions {
  readonly profiles: Profiles;
  readonly signer: Signer;
  readonly archive: Archive;
}

/** Each layer nests three elements deeper. More would pass the default limit of 64 on the depth of XML. */
const MOST_LAYERS = 16;

/** The schema fixes these words. */
const KINDS = {
  original: ['原始型', '本封装包包含电子文件数据及其元数据，原始封装，未经修改'],
  revised: ['修改型', '本封装包包含电子文件数据及其元数据，系修改封装，在保留原封装包的基础上，添加了修改层'],
} as const;

/** The text of a signed object before and after the layer that it wraps. */
interface Layer {
  readonly before: string;
  readonly after: readonly Part[];
}

function refuseUnfit({ code, category, files }: ArchivalRecord): void {
  const shown = excerpt(code);
  if (
    category === 'LX' ||
    files.some(({ format }) => /^(video|audio)\/|\/mxf$/.test(format?.mediaType ?? ''))
  )
    throw new GatewayError(
      'usage',
      `${shown} 是录像或录音档案，而 DA/T 48 只封装文书和照片。请用 --format package 导出。`,
      `${shown} is a video or sound record, and DA/T 48 covers only documents and photographs. Export it with --format package.`,
    );
  if (files.length === 0)
    throw new GatewayError(
      'usage',
      `${shown} 没有电子文件，而封装包至少要有一个。请用 --format package 导出。`,
      `${shown} has no file, and an EEP needs at least one. Export it with --format package.`,
    );
}

function profileNamed(profiles: Profiles, id: string): Profile {
  const profile = profiles.get(id);
  if (profile) return profile;
  throw new GatewayError(
    'usage',
    `找不到元数据方案 ${excerpt(id)}；请把它的文件放回 profiles 目录。`,
    `The profile ${excerpt(id)} is missing; put its file back in the profiles folder.`,
  );
}

function layersOf(versions: readonly EepVersion[], { profiles, archive }: WriteEepOptions): Layer[] {
  const written = new Map<Digest, string>();
  return versions.map((version, number) => {
    const { record, sealed, reason } = version;
    const source = new Source(
      record,
      profileNamed(profiles, record.profile),
      profileNamed(profiles, 'dat46'),
    );
    const open = (file: RecordFile): Content => version.open(file);
    const content = layerContent(source, { number, archive, sealed, reason, open, written });
    const [kind, description] = number === 0 ? KINDS.original : KINDS.revised;
    const heading =
      startTag(SIGNED_OBJECT, { eep版本: 2009 }) +
      markup(
        leaf('封装包类型', kind),
        leaf('封装包类型描述', description),
        leaf('封装包创建时间', sealed),
        leaf('封装包创建单位', archive.name),
      );
    if (number === 0)
      return { before: heading, after: ['<封装内容>', ...content, `</封装内容>\n</${SIGNED_OBJECT}>`] };
    return {
      before: `${heading}<修改封装内容>${markup(leaf('修改标识符', `修改${number}`))}<原封装包>\n`,
      after: ['</原封装包>\n<修订内容>', ...content, `</修订内容>\n</修改封装内容>\n</${SIGNED_OBJECT}>`],
    };
  });
}

function signatureDetails(rule: string, value: string, { certificate, chain, key }: Signer): XmlChild {
  const certificates = [certificate, ...chain].map(({ der }) => leaf('证书', der.toString('base64')));
  return [
    leaf('签名规则', rule),
    leaf('签名时间', timestamp()),
    leaf('签名人', certificate.name),
    leaf('签名结果', value),
    container('证书块', certificates),
    leaf('签名算法标识', oidOfScheme(key.scheme)),
  ];
}

async function* write(layers: readonly Layer[], signer: Signer): AsyncGenerator<Buffer> {
  /** One for each signed object that has begun and not ended. */
  const signings: Signing[] = [];
  const emit = (written: string, signed = withoutWhiteSpace(written)): Buffer => {
    const bytes = Buffer.from(signed);
    for (const signing of signings) signing.update(bytes);
    return Buffer.from(written);
  };

  const format = '本EEP根据中华人民共和国档案行业标准DA/T 48-2009《基于XML的电子文件封装规范》生成';
  yield emit(
    XML_DECLARATION +
      startTag(ROOT, { xmlns: NAMESPACE }) +
      markup(leaf('封装包格式描述', format), leaf('版本', 2009)),
  );
  for (const { before } of layers.toReversed()) {
    signings.push(startSigning(signer.key));
    yield emit(before);
  }
  for (const [number, { after }] of layers.entries()) {
    for (const part of after) {
      if (typeof part === 'string') yield emit(part);
      else
        for await (const { written, signed } of encodeBase64(streamAsListed(part.file, part.content)))
          yield emit(written, signed);
    }
    const id = `修改${number}-签名1`;
    const value = signings.pop()?.finish().toString('base64') ?? '';
    const signature = container(
      '电子签名',
      leaf('签名标识符', id),
      signatureDetails(SIGNATURE_RULE, value, signer),
    );
    yield emit(markup(container('电子签名块', signature)));
    if (signings.length > 0) continue;
    const locking = signBytes(signer.key, value).toString('base64');
    const lock = container(
      '锁定签名',
      leaf('被锁定签名标识符', id),
      signatureDetails(LOCK_RULE, locking, signer),
    );
    yield emit(`${lock.source}\n</${ROOT}>\n`);
  }
}

/**
 * A document or photograph record as a signed DA/T 48 EEP. `versions` run from the oldest; each after the first adds
 * a layer (修改型), which refers to the data that has not changed. A record that cannot be written throws at once.
 */
export function writeEep(versions: readonly EepVersion[], options: WriteEepOptions): AsyncIterable<Buffer> {
  const current = versions.at(-1);
  if (!current) throw new Error('An EEP needs at least one version of the record');
  refuseUnfit(current.record);
  const kept = versions.filter(({ record }) => record.files.length > 0).slice(-MOST_LAYERS);
  return write(layersOf(kept, options), options.signer);
}
