import { text, type Text } from '../common/text.js';
import type { FileFormat } from '../profiles/record.js';
import type { CaptureKey } from './properties.js';

/** What looking inside a file showed. */
export type Condition =
  | { readonly state: 'decoded' | 'encrypted' | 'archive' }
  | { readonly state: 'not-decoded' | 'damaged'; readonly reason: Text };

/** Captured values. One that is undefined is absent. */
export type Properties = Partial<Record<CaptureKey, string | undefined>>;

/** What a format's reader makes of a file. It states facts; `inspectFile` turns them into findings. */
export interface Examination {
  readonly format?: FileFormat;
  readonly condition: Condition;
  readonly properties?: Properties;
  /** A departure from the format that programs read past. */
  readonly irregularity?: Text;
}

export type Verdict = Pick<Examination, 'condition' | 'irregularity'>;

export const DECODED: Condition = { state: 'decoded' };
export const ENCRYPTED: Condition = { state: 'encrypted' };

export function damaged(zh: string, en: string): Condition {
  return { state: 'damaged', reason: text(zh, en) };
}

export function notDecoded(zh: string, en: string): Condition {
  return { state: 'not-decoded', reason: text(zh, en) };
}

export function cutOff(size: number, needed: number): Condition {
  return damaged(
    `文件被截断，按其结构至少应有 ${needed} 字节，实际只有 ${size} 字节`,
    `it is cut off: its structure calls for at least ${needed} bytes, and it has ${size}`,
  );
}

export const BROKEN_HEADER = damaged('文件头不完整或有误', 'its header is incomplete or wrong');

export const NO_DECODER = notDecoded(
  '网关不能解码这种格式或编码方式',
  'The gateway has no decoder for this format or coding',
);

export const STRUCTURE_ONLY = notDecoded(
  '文档、音视频、RAW 和 JPEG 2000 文件只检查结构，不解码内容',
  'Documents, audio, video, RAW and JPEG 2000 files are checked for structure, but not decoded',
);
