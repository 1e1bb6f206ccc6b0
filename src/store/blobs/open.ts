import { resolve } from 'node:path';
import type { BlobStore } from './blob-store.js';
import { folderStore } from './folder.js';

/** The store at a location: `s3://bucket/prefix`, or a folder, absolute or relative to `base`. */
export async function openBlobStore(location: string, base: string, writer: string): Promise<BlobStore> {
  if (!location.startsWith('s3://')) return folderStore(resolve(base, location), writer);
  const { bucketStore } = await import('./bucket.js');
  return bucketStore(new URL(location));
}
