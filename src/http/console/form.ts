import { createWriteStream } from 'node:fs';
import { mkdtemp, statfs } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import busboy from 'busboy';
import express, { type Request, type RequestHandler, type Response } from 'express';
import { GatewayError } from '../../common/errors.js';
import { formatBytes } from '../../common/present.js';
import { safeSegment } from '../../envelope/paths.js';
import { assertFromConsole, CSRF_FIELD } from './cookies.js';

export interface Upload {
  /** As the browser named it. */
  readonly name: string;
  /** Where it lies until the request has been answered. */
  readonly file: string;
}

/** What a browser sent. */
export interface Form {
  readonly fields: URLSearchParams;
  readonly files: ReadonlyMap<string, Upload>;
}

export const NO_FORM: Form = { fields: new URLSearchParams(), files: new Map() };

const FIELD_BYTES = 1024 ** 2;
/** Room that is left for the database and the logs. */
const RESERVE = 64 * 1024 ** 2;
const parseText: RequestHandler = express.text({
  type: 'application/x-www-form-urlencoded',
  limit: FIELD_BYTES,
});

const unreadable = (): GatewayError =>
  new GatewayError('usage', '无法读取提交的表单。', 'The form could not be read.');

function tooLarge(most: number): GatewayError {
  const limit = formatBytes(most);
  return new GatewayError(
    'too-large',
    `文件超过此页面 ${limit} 的上限。`,
    `The file is over this page's limit of ${limit}.`,
  );
}

/** A field without the spaces around it; undefined where it was left empty. */
export function filled({ fields }: Form, name: string): string | undefined {
  const value = fields.get(name)?.trim();
  return value === '' ? undefined : value;
}

/** A field exactly as it was typed. */
export const typed = ({ fields }: Form, name: string): string => fields.get(name) ?? '';

export function requireUpload({ files }: Form, name: string): Upload {
  const upload = files.get(name);
  if (upload) return upload;
  throw new GatewayError('usage', '请选择一个文件。', 'Choose a file.');
}

/** Reads a form without files. */
export async function readForm(req: Request, res: Response): Promise<Form> {
  const fault = await new Promise<unknown>((resolve) => void parseText(req, res, resolve));
  if (fault instanceof Error) throw fault;
  const fields = new URLSearchParams(typeof req.body === 'string' ? req.body : '');
  assertFromConsole(req, fields.get(CSRF_FIELD) ?? undefined);
  return { ...NO_FORM, fields };
}

async function assertRoom(req: Request, scratch: string, most: number): Promise<void> {
  const size = Number(req.get('content-length') ?? 0);
  if (size > most + FIELD_BYTES) throw tooLarge(most);
  const { bavail, bsize } = await statfs(scratch);
  if (size + RESERVE > bavail * bsize) {
    throw new GatewayError(
      'no-space',
      '网关的临时空间放不下此文件。',
      'The gateway has no room for this file at present.',
    );
  }
}

function parserFor({ headers }: Request): busboy.Busboy {
  try {
    return busboy({
      headers,
      defParamCharset: 'utf8',
      limits: { files: 2, fields: 20, fieldSize: FIELD_BYTES },
    });
  } catch {
    throw unreadable();
  }
}

/** Reads a form whose files, of `most` bytes in all, stream into `scratch`. None is stored before the CSRF field. */
export async function readUploads(req: Request, res: Response, scratch: string, most: number): Promise<Form> {
  if (!req.is('multipart/form-data')) return readForm(req, res);
  await assertRoom(req, scratch, most);
  const [parser, fields, files] = [parserFor(req), new URLSearchParams(), new Map<string, Upload>()];
  const assertOwn = (): void => assertFromConsole(req, fields.get(CSRF_FIELD) ?? undefined);
  const saving: Promise<void>[] = [];
  let size = 0;

  async function* counted(stream: Readable): AsyncGenerator<Buffer> {
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > most) throw tooLarge(most);
      yield chunk;
    }
  }

  async function save(field: string, name: string | undefined, stream: Readable): Promise<void> {
    stream.on('error', () => undefined); // Raised where it is read.
    assertOwn();
    if (!name) return void stream.resume(); // A file box that was left empty.
    const file = join(await mkdtemp(join(scratch, 'upload')), safeSegment(name));
    await pipeline(counted(stream), createWriteStream(file));
    files.set(field, { name, file });
  }

  try {
    await new Promise<void>((resolve, reject) => {
      parser.on('field', (name, value) => fields.append(name, value));
      parser.on('file', (field, stream, { filename }) => {
        const saved = save(field, filename, stream);
        saved.catch(reject);
        saving.push(saved);
      });
      parser.on('error', () => reject(unreadable())).on('close', resolve);
      req.once('close', () => req.complete || reject(unreadable()));
      req.pipe(parser);
    });
    await Promise.all(saving);
  } finally {
    req.unpipe(parser);
    parser.destroy(unreadable());
    await Promise.allSettled(saving);
  }
  assertOwn();
  return { fields, files };
}
