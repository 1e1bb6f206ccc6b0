import { randomBytes } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import { expect } from 'chai';
import { bufferSource, readAll } from '../../src/common/bytes.js';
import { GatewayError } from '../../src/common/errors.js';
import { assemblePackage, textFile, writePackage } from '../../src/envelope/write.js';
import { AWKWARD_NAMES, examine, failure, fileOf, HEADERS, identity } from './support.js';

const BAG = { bag: { folder: 'bag', info: { 'Source-Organization': '示例档案馆\nPayload-Oxum: 0.0' } } };

describe('writing a package', () => {
  let signer;
  before(async () => ({ signer } = await identity()));

  for (const [kind, header] of Object.entries(HEADERS))
    for (const algorithm of ['rsa', 'ecdsa', 'sm2'])
      it(`reads back a ${kind} package signed with ${algorithm}`, async () => {
        const files = AWKWARD_NAMES.slice(0, 4).map((name) => textFile(name, 'content', name));
        files.push(fileOf('empty', Buffer.alloc(0)), fileOf('large', randomBytes(1_500_000), 'sm3'));
        const written = await writePackage(header, files, (await identity(algorithm)).signer);
        const zip = await readAll(written);
        const { found, opened, contents } = await examine(zip);
        expect(found).to.eql([]);
        expect(zip.length).to.equal(written.size);
        expect(opened.manifest).to.eql({ ...header, files: files.map(({ listed }) => listed) });
        expect(opened.digest).to.equal(written.digest);
        expect(contents.size).to.equal(files.length);
      });

  it('keeps a name that looks like a drive', async () => {
    const written = await writePackage(HEADERS.submission, [textFile('ab:c.txt', 'other', 'x')], signer);
    expect((await examine(await readAll(written))).contents).to.have.keys('ab:c.txt');
  });

  it('writes a small bag in one chunk, with its tag files listed', async () => {
    const files = [textFile('data/a', 'content', 'abc'), textFile('metadata/b', 'metadata', 'de')];
    const chunks = [];
    for await (const chunk of (await writePackage(HEADERS.export, files, signer, BAG)).stream())
      chunks.push(chunk);
    expect(chunks).to.have.length(1);
    const { found, contents } = await examine(chunks[0]);
    const paths = (name) => String(contents.get(name)).match(/(?<= {2}).+/g);
    expect(found).to.eql([]);
    expect(paths('manifest-sha256.txt')).to.eql(['data/a']);
    expect(paths('tagmanifest-sha256.txt')).to.eql([
      'bagit.txt',
      'bag-info.txt',
      'manifest-sha256.txt',
      'metadata/b',
    ]);
    expect(String(contents.get('bag-info.txt')).match(/^Payload-Oxum.*/gm)).to.eql(['Payload-Oxum: 3.1']);
  });

  it('names the package by package.xml as it is after afterSigning', async () => {
    const afterSigning = async (xml) => `${xml}<!-- later -->`;
    const written = await writePackage(HEADERS.transfer, [], signer, { afterSigning });
    const { opened } = await examine(await readAll(written));
    expect(String(opened.manifestBytes)).to.include('later');
    expect(opened.digest).to.equal(written.digest);
  });

  for (const kind of ['submission', 'export'])
    it(`fails to stream a ${kind} whose file is not the listed one`, async () => {
      for (const size of [10, 1_500_000])
        for (const actual of [size - 1, size, size + 1]) {
          const file = { ...fileOf('a', randomBytes(size)), content: bufferSource(randomBytes(actual)) };
          const error = await failure(await writePackage(HEADERS[kind], [file], signer));
          expect(error).to.be.instanceOf(GatewayError).and.include({ kind: 'damaged' });
        }
    });

  it('reads a large file once when its CRC is given, and refuses a wrong CRC', async () => {
    const bytes = randomBytes(1_500_000);
    const { listed, content } = fileOf('a', bytes);
    let passes = 0;
    const counted = { size: content.size, stream: () => (passes++, content.stream()) };
    const write = (crc) => writePackage(HEADERS.export, [{ listed, content: counted, crc32: crc }], signer);
    await readAll(await write(crc32(bytes)));
    expect(passes).to.equal(1);
    expect(String(await failure(await write(1)))).to.include('CRC');
  });

  it('does not read files far ahead of a slow consumer', async () => {
    const { listed, content } = fileOf('a', Buffer.alloc(2_000_000));
    let opened = 0;
    const counted = { size: content.size, stream: () => (opened++, content.stream()) };
    const files = Array.from({ length: 30 }, (_, n) => ({
      listed: { ...listed, path: `${n}` },
      content: counted,
    }));
    const chunks = (await writePackage(HEADERS.submission, files, signer)).stream();
    await chunks.next();
    await setTimeout(200);
    expect(opened).to.be.below(8);
    await chunks.return();
  });

  it('refuses paths that the reader would refuse', async () => {
    for (const paths of [['../a'], ['package.xml'], ['é', 'e\u0301'], ['bagit.txt'], ['a', 'a/b']]) {
      const files = paths.map((path) => textFile(path, 'other', ''));
      const error = await writePackage(HEADERS.export, files, signer, BAG).catch((thrown) => thrown);
      expect(error, paths.join()).to.be.instanceOf(GatewayError);
    }
  });

  it("reassembles a submission so that the sender's signature still verifies", async () => {
    const files = [textFile('照片/a.jpg', 'content', 'abc')];
    const original = await writePackage(HEADERS.submission, files, signer);
    const { found, opened } = await examine(await readAll(assemblePackage(original.manifestBytes, files)));
    expect(found).to.eql([]);
    expect(opened.digest).to.equal(original.digest);
  });
});
