import { Readable } from 'node:stream';
import { S3, S3ServiceException } from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { openFile, rangeSource, withSource, type OpenSource } from '../../common/bytes.js';
import { forEach } from '../../common/concurrency.js';
import { digestOfStream } from '../../common/digest.js';
import { errorCode, unlessMissing } from '../../common/errors.js';
import type { BlobStore, Body } from './blob-store.js';

const MIB = 1024 ** 2;
/** S3 takes at most 10,000 parts. A body of unknown size gets parts that reach 625 GB. */
const partSizeFor = (size: number | undefined): number =>
  size === undefined ? 64 * MIB : Math.max(8 * MIB, Math.ceil(size / 9_000));
/** An object up to this size is fetched once, and not range by range. */
const SMALL = MIB;

function systemError(code: string, key: string): Error {
  return Object.assign(new Error(`${code}: ${key}`), { code });
}

function statusOf(error: unknown): number | undefined {
  return error instanceof S3ServiceException ? error.$metadata.httpStatusCode : undefined;
}

/**
 * A store in an S3-compatible bucket: `s3://bucket/prefix?endpoint=URL&region=NAME&profile=NAME&style=host`.
 * Credentials come from the `AWS_ACCESS_KEY_ID` and `AWS_SECRET_ACCESS_KEY` variables, or the named profile.
 */
export function bucketStore(url: URL): BlobStore {
  const Bucket = url.hostname;
  const prefix = decodeURIComponent(url.pathname)
    .replace(/^\/+/, '')
    .replace(/([^/])$/, '$1/');
  const endpoint = url.searchParams.get('endpoint') ?? undefined;
  // Without credentials the SDK would go on to ask a cloud's metadata address for some.
  process.env.AWS_EC2_METADATA_DISABLED ??= 'true';
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const client = new S3({
    endpoint,
    region: url.searchParams.get('region') ?? process.env.AWS_REGION ?? 'us-east-1',
    profile: url.searchParams.get('profile') ?? undefined,
    forcePathStyle: endpoint !== undefined && url.searchParams.get('style') !== 'host',
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout: 10_000, socketTimeout: 300_000 },
  });

  async function sizeOf(key: string): Promise<number> {
    try {
      return (await client.headObject({ Bucket, Key: prefix + key })).ContentLength ?? 0;
    } catch (error) {
      throw statusOf(error) === 404 ? systemError('ENOENT', key) : error;
    }
  }

  async function* range(key: string, start: number, end: number): AsyncGenerator<Buffer> {
    if (start >= end) return;
    const { Body, ContentRange } = await client
      .getObject({ Bucket, Key: prefix + key, Range: `bytes=${start}-${end - 1}` })
      .catch((error: unknown) => {
        throw statusOf(error) === 404 ? systemError('ENOENT', key) : error;
      });
    // A server may answer with more than the range, or with the whole object (RFC 9110, 14.2).
    let offset = Number(/^bytes (\d+)-/.exec(ContentRange ?? '')?.[1] ?? 0);
    for await (const chunk of Body as AsyncIterable<Buffer>) {
      const wanted = chunk.subarray(Math.max(0, start - offset), Math.max(0, end - offset));
      if (wanted.length > 0) yield wanted;
      offset += chunk.length;
      if (offset > end) return;
    }
  }

  async function open(key: string): Promise<OpenSource> {
    const size = await sizeOf(key);
    const fetchRange = async (offset: number, length: number): Promise<Buffer> => {
      const chunks: Buffer[] = [];
      for await (const chunk of range(key, offset, offset + length)) chunks.push(chunk);
      return Buffer.concat(chunks);
    };
    const close = (): Promise<void> => Promise.resolve();
    if (size > SMALL) {
      const stream = (start = 0, end = size): AsyncIterable<Buffer> => range(key, start, Math.min(end, size));
      return { ...rangeSource(size, fetchRange), stream, close };
    }
    let whole: Promise<Buffer> | undefined;
    const read = async (offset: number, length: number): Promise<Buffer> =>
      (await (whole ??= fetchRange(0, size))).subarray(offset, offset + length);
    return { ...rangeSource(size, read), close };
  }

  async function put(key: string, body: Body, size?: number): Promise<void> {
    // Not every server honours If-None-Match, so look first as well.
    if ((await unlessMissing(sizeOf(key))) !== undefined) throw systemError('EEXIST', key);
    const Body =
      typeof body === 'string' || Buffer.isBuffer(body) ? body : Readable.from(body, { objectMode: false });
    const params = { Bucket, Key: prefix + key, Body, IfNoneMatch: '*' };
    try {
      await new Upload({ client, params, partSize: partSizeFor(size), queueSize: 2 }).done();
    } catch (error) {
      // Why the body broke off matters more than a failure to abandon its upload.
      if (Body instanceof Readable && Body.errored && Body.errored.name !== 'AbortError') throw Body.errored;
      throw statusOf(error) === 412 ? systemError('EEXIST', key) : error;
    }
  }

  async function remove(key: string): Promise<void> {
    await client.deleteObject({ Bucket, Key: prefix + key });
  }

  const digestAt = (key: string): Promise<string> => withSource(open(key), (s) => digestOfStream(s.stream()));

  return {
    location: `s3://${Bucket}/${prefix}`,
    create: () => Promise.resolve(),
    async probe() {
      await client.listObjects({ Bucket, Prefix: prefix, MaxKeys: 1 });
    },
    put,
    putAll: (files) => forEach(files, 8, ({ key, bytes }) => put(key, bytes)),
    putFile: (key, file) => withSource(openFile(file), (source) => put(key, source.stream(), source.size)),
    open,
    async *list(folder) {
      // The first version of the call, as more servers page it correctly.
      for (let Marker: string | undefined, more = true; more;) {
        const page = await client.listObjects({ Bucket, Prefix: prefix + folder, Marker });
        for (const { Key = '', Size = 0 } of page.Contents ?? []) {
          Marker = Key;
          if (!Key.endsWith('/')) yield { key: Key.slice(prefix.length), size: Size };
        }
        more = page.IsTruncated === true;
      }
    },
    async move(from, to) {
      try {
        // Copied through the gateway, as a server copies at most 5 GB in one call.
        await withSource(open(from), (source) => put(to, source.stream(), source.size));
      } catch (error) {
        if (errorCode(error) !== 'EEXIST' || (await digestAt(from)) !== (await digestAt(to))) throw error;
      }
      await remove(from);
    },
    remove,
    freeBytes: () => Promise.resolve(undefined),
    // The parts of an unfinished upload are not objects; the bucket's lifecycle rule drops them.
    clearPartials: () => Promise.resolve(),
  };
}
