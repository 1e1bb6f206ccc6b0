import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import yauzl from 'yauzl';

/** The files of a zip by name, read without the product's reader. */
export async function unzip(file: string) {
  const zip = await promisify(yauzl.open)(file, { lazyEntries: true });
  const files = new Map<string, Buffer>();
  await new Promise((resolve, reject) => {
    zip.on('end', resolve).on('error', reject);
    zip.on('entry', async (entry) => {
      const stream = await promisify(zip.openReadStream).call(zip, entry);
      files.set(entry.fileName, await buffer(stream));
      zip.readEntry();
    });
    zip.readEntry();
  });
  return files;
}

/** The files of a bag, by their paths inside its top folder. */
export async function unzipBag(file: string) {
  return new Map([...(await unzip(file))].map(([name, bytes]) => [name.slice(name.indexOf('/') + 1), bytes]));
}
