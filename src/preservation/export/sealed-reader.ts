import type { Content, OpenSource } from '../../common/bytes.js';
import type { Digest } from '../../common/digest.js';
import { excerpt, text } from '../../common/text.js';
import { streamAsListed } from '../../envelope/file-to-pack.js';
import { DamagedEntry } from '../../envelope/zip/errors.js';
import { GatewayError } from '../../common/errors.js';
import type { BlobStore } from '../../store/blobs/blob-store.js';
import { damaged, openSealed, openStored, sealedFile, type Sealed } from '../read-sealed.js';

/** A sealed package, by its key in the store and its digest. */
export interface Address {
  readonly package: string;
  readonly digest: Digest;
}

/** Reads from any number of sealed packages, one after another, with one open at a time. */
export interface SealedReader {
  /** Its files can be read until another package is opened. */
  open(address: Address): Promise<Sealed>;
  /** A file whose package is opened when it is streamed. The stream throws unless it is what was sealed. */
  content(locate: () => Address | Promise<Address>, path: string, size: number): Content;
  close(): Promise<void>;
}

export function sealedReader(store: BlobStore): SealedReader {
  let source: OpenSource | undefined;
  let current: Sealed | undefined;

  async function close(): Promise<void> {
    const last = source;
    source = current = undefined;
    await last?.close();
  }

  async function open(address: Address): Promise<Sealed> {
    if (current?.key === address.package) return current;
    await close();
    source = await openStored(store, address.package);
    return (current = await openSealed(source, address.package, address));
  }

  async function* stream(address: Address | Promise<Address>, path: string): AsyncGenerator<Buffer> {
    const sealed = await open(await address);
    const file = sealedFile(sealed, path);
    try {
      yield* streamAsListed(file.listed, file);
    } catch (error) {
      if (!(error instanceof DamagedEntry || error instanceof GatewayError)) throw error;
      const name = excerpt(path, 200);
      throw damaged(sealed.key, text(`其中的 ${name} 已损坏`, `${name} in it is damaged`));
    }
  }

  return { open, close, content: (locate, path, size) => ({ size, stream: () => stream(locate(), path) }) };
}
