import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readAll, withSource } from '../../src/common/bytes.js';
import { forEach } from '../../src/common/concurrency.js';
import { hasBlob, readBlobText, replaceBlob } from '../../src/store/blobs/blob-store.js';
import { openBlobStore } from '../../src/store/blobs/open.js';
import { newS3Location } from '../support/s3.js';
import { tempFolder } from '../support/tools.js';

const MIB = 1024 ** 2;
const storeAt = (location: string) => openBlobStore(location, '/', 'writer');
const failureOf = (work: Promise<unknown>) =>
  work.then(
    () => 'none',
    (error) => error.code ?? error.message,
  );

async function listed(store, folder = '') {
  const found = {};
  for await (const { key, size } of store.list(folder)) found[key] = size;
  return found;
}

async function* inChunks(bytes: Buffer, failure?: string) {
  for (let start = 0; start < bytes.length; start += 700_000) yield bytes.subarray(start, start + 700_000);
  if (failure) throw new Error(failure);
}

const BACK_ENDS = {
  folder: { empty: async () => tempFolder(), absent: async () => join(tempFolder(), 'unmounted') },
  bucket: { empty: () => newS3Location(), absent: () => newS3Location('absent') },
};

for (const [name, { empty, absent }] of Object.entries(BACK_ENDS)) {
  describe(`a store in a ${name}`, () => {
    let store;
    beforeEach(async () => (store = await storeAt(await empty())));

    it('stores many small files at once, and replaces none', async () => {
      const files = Array.from({ length: 30 }, (_, n) => ({
        key: `全宗/${n % 3}/${n}/v1`,
        bytes: Buffer.from(`档${n}`),
      }));
      await store.putAll(files);
      expect(await listed(store)).to.deep.equal(
        Object.fromEntries(files.map(({ key, bytes }) => [key, bytes.length])),
      );
      expect(await failureOf(store.putAll([{ key: files[7].key, bytes: Buffer.from('other') }]))).to.equal(
        'EEXIST',
      );
      expect(await readBlobText(store, files[7].key)).to.equal('档7');
    });

    it('gives back text, bytes, streams and files, empty ones too, under awkward keys', async () => {
      const file = join(tempFolder(), 'local');
      writeFileSync(file, 'from a file');
      await store.put('全宗/a+b #1 %2F&=?.zip', '正文');
      await store.put('empty', Buffer.alloc(0));
      await store.put('empty stream', inChunks(Buffer.alloc(0)));
      await store.putFile('a/b/c', file);
      expect(await listed(store)).to.deep.equal({
        '全宗/a+b #1 %2F&=?.zip': 6,
        empty: 0,
        'empty stream': 0,
        'a/b/c': 11,
      });
      expect(await readBlobText(store, '全宗/a+b #1 %2F&=?.zip')).to.equal('正文');
      expect([await readBlobText(store, 'empty'), await readBlobText(store, 'a/b/c')]).to.deep.equal([
        '',
        'from a file',
      ]);
      expect([await listed(store, 'a/'), await listed(store, 'none/')]).to.deep.equal([{ 'a/b/c': 11 }, {}]);
    });

    // A bucket takes the larger in three parts.
    for (const size of [1000, 17 * MIB + 1]) {
      it(`reads any range of ${size} bytes`, async () => {
        const bytes = randomBytes(size);
        await store.put('file', inChunks(bytes), size);
        await withSource(store.open('file'), async (source) => {
          expect((await readAll(source)).equals(bytes)).to.equal(true);
          for (const [start, end] of [
            [0, 1],
            [5, 900],
            [size - 10, size + 10],
            [size, size + 1],
          ]) {
            const streamed = await readAll({ size: 0, stream: () => source.stream(start, end) });
            expect([streamed, await source.read(start, end - start)]).to.deep.equal(
              Array(2).fill(bytes.subarray(start, end)),
            );
          }
        });
      });

      it(`keeps nothing of ${size} bytes that break off, and says why`, async () => {
        expect(
          await failureOf(store.put('file', inChunks(Buffer.alloc(size), 'cut off'), size + 1)),
        ).to.equal('cut off');
        expect(await listed(store)).to.deep.equal({});
      });
    }

    it('replaces nothing unless told to', async () => {
      await store.put('a', 'first');
      await store.put('b', 'second');
      expect([await failureOf(store.put('a', 'other')), await failureOf(store.move('b', 'a'))]).to.deep.equal(
        ['EEXIST', 'EEXIST'],
      );
      expect([await readBlobText(store, 'a'), await readBlobText(store, 'b')]).to.deep.equal([
        'first',
        'second',
      ]);
      await replaceBlob(store, 'a', 'third');
      expect(await readBlobText(store, 'a')).to.equal('third');
    });

    it('says ENOENT of what is absent, and removes it quietly', async () => {
      expect([await failureOf(store.open('a/b')), await failureOf(store.move('a/b', 'c'))]).to.deep.equal([
        'ENOENT',
        'ENOENT',
      ]);
      await store.remove('a/b');
      expect(await hasBlob(store, 'a/b')).to.equal(false);
    });

    it('moves a file, and finishes a move that was interrupted', async () => {
      for (const key of ['from/a', 'from/b', 'to/b']) await store.put(key, 'same');
      await store.move('from/a', 'to/a');
      await store.move('from/b', 'to/b');
      expect(await listed(store)).to.deep.equal({ 'to/a': 4, 'to/b': 4 });
    });

    it('lists more than a page, written many at a time', async () => {
      const keys = Array.from({ length: 1010 }, (_, n) => `${n % 7}/${n}`);
      await forEach(keys, 16, (key) => store.put(key, 'x'));
      expect(Object.keys(await listed(store)).sort()).to.deep.equal(keys.sort());
    });

    it('tells an empty place from one that is not there, and writes nothing to the second', async () => {
      await store.probe();
      const gone = await storeAt(await absent());
      expect([await failureOf(gone.probe()), await failureOf(gone.put('a', 'x'))]).to.not.include('none');
    });
  });
}

describe('a folder', () => {
  it('lets one of many writers have a key', async () => {
    const folder = tempFolder();
    const stores = await Promise.all(
      ['a', 'b', 'c', 'd'].map((writer) => openBlobStore(folder, '/', writer)),
    );
    const outcomes = await Promise.all(stores.map((store, n) => failureOf(store.put('x/key', `${n}`))));
    expect(outcomes.toSorted()).to.deep.equal(['EEXIST', 'EEXIST', 'EEXIST', 'none']);
    expect(await readBlobText(stores[0], 'x/key')).to.equal(`${outcomes.indexOf('none')}`);
  });

  it('clears the half-written files of the dead only, and lists none', async () => {
    const folder = tempFolder();
    mkdirSync(join(folder, '_partial'));
    for (const name of ['dead.1', 'alive.1']) writeFileSync(join(folder, '_partial', name), '');
    const store = await storeAt(folder);
    expect(await listed(store)).to.deep.equal({});
    await store.clearPartials(async (writer) => writer === 'dead');
    expect(readdirSync(join(folder, '_partial'))).to.deep.equal(['alive.1']);
  });

  it('refuses a key that leaves it', async () => {
    const parent = tempFolder();
    const store = await storeAt(join(parent, 'store'));
    await store.create();
    expect(await failureOf(store.put('../outside', 'x'))).to.include('leaves the store');
    expect(existsSync(join(parent, 'outside'))).to.equal(false);
  });
});
