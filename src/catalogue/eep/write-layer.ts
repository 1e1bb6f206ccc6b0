import { posix } from 'node:path';
import type { Content } from '../../common/bytes.js';
import type { Digest } from '../../common/digest.js';
import type { Group, RecordFile } from '../../profiles/record.js';
import { leaf, lines, startTag, type XmlChild } from '../../xml/write.js';
import type { Source } from './source.js';
import { DATA } from './terms.js';
import { container, describeRecord, type Archive } from './write-description.js';
import { describeHistory } from './write-history.js';

/** Markup, or a file whose Base64 goes at this place. */
export type Part = string | { readonly file: RecordFile; readonly content: Content };

export interface LayerFacts {
  /** 0 for the original. */
  readonly number: number;
  readonly archive: Archive;
  readonly sealed: string;
  readonly reason: string | undefined;
  readonly open: (file: RecordFile) => Content;
  /** The id of the data already written in earlier layers, by digest. This layer adds its own. */
  readonly written: Map<Digest, string>;
}

const ENCODING_DESCRIPTION =
  '“编码数据”元素中是计算机文件的 Base64 编码（见 IETF RFC 2045）。提取文件时先解码，再按“反编码关键字”还原扩展名。';

export const markup = (...children: XmlChild[]): string => lines(...children).source;

function digitisation(source: Source, group: Group | undefined): XmlChild {
  const read = (name: string): XmlChild => leaf(name, source.within(group, name));
  const [resolution, colour] = [read('扫描分辨率'), read('扫描色彩模式')];
  if (resolution === undefined || colour === undefined) return undefined;
  return container('数字化属性', read('数字化对象形态'), resolution, colour, read('图像压缩方案'));
}

/** Each file is one document (文档). */
function documents(source: Source, { number, open, written }: LayerFacts): Part[] {
  const { files, groups } = source.record;
  const groupOf = new Map(groups.map((group) => [group.file, group]));
  const earlier = new Map(written);
  return files.flatMap((file, index): Part[] => {
    const group = groupOf.get(file.path);
    const id = `修改${number}-文档${index + 1}`;
    const [dataId, reference] = [`${id}-文档数据1-编码1编码数据`, earlier.get(file.digest)];
    if (!written.has(file.digest)) written.set(file.digest, dataId);
    const heading = markup(
      leaf('文档标识符', id),
      leaf('文档序号', source.within(group, '文档序号') ?? index + 1),
      files.length > 1 && leaf('文档主从声明', index === 0 ? '主文档' : '附属文档'),
    );
    const properties = markup(
      container(
        '电子属性',
        leaf('格式信息', file.format?.name),
        leaf('计算机文件名', posix.basename(file.path)),
        leaf('计算机文件大小', `${file.size}字节`),
        leaf('文档创建程序', source.within(group, '文档创建程序', '软件信息')),
      ),
      digitisation(source, group),
      leaf('编码描述', ENCODING_DESCRIPTION),
      leaf('反编码关键字', `base64-${posix.extname(file.path).slice(1)}`),
    );
    return [
      `<文档>${heading}${startTag('文档数据', { 文档数据ID: `${id}-文档数据1` })}\n`,
      startTag('编码', { 编码ID: `${id}-文档数据1-编码1` }) + properties,
      startTag(DATA, { 编码数据ID: dataId, 引用编码数据ID: reference }),
      reference === undefined ? { file, content: open(file) } : '',
      `</${DATA}>\n</编码>\n</文档数据>\n</文档>\n`,
    ];
  });
}

/** The three blocks of entities that 封装内容 and 修订内容 hold. */
export function layerContent(source: Source, facts: LayerFacts): Part[] {
  const { archive, sealed, reason } = facts;
  const { code } = source.record;
  const id = source.one('电子文件号', 'identifier') ?? code;
  const data = documents(source, facts);
  const { relations, blocks } = describeHistory(source, { id, archive, time: sealed, reason });
  return [
    `\n<文件实体块>\n<文件实体>${markup(describeRecord(source, { id, sealed, archive }))}<文件数据>\n`,
    ...data,
    `</文件数据>\n</文件实体>${markup(relations)}</文件实体块>${markup(blocks)}`,
  ];
}
