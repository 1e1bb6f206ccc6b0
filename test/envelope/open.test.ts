import { randomBytes } from 'node:crypto';
import { deflateRawSync } from 'node:zlib';
import { expect } from 'chai';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { bufferSource, rangeSource, readAll } from '../../src/common/bytes.js';
import { digestOf } from '../../src/common/digest.js';
import { Findings } from '../../src/common/findings.js';
import { checkFile } from '../../src/envelope/check-file.js';
import { buildZip, fileLine, submissionXml } from '../support/zips.js';
import { AWKWARD_NAMES, examine, listing, sign, zipOf } from './support.js';

const gbk = (name) => iconv.encode(name, 'gb18030');
const data = 'the content';

describe('opening a package', () => {
  describe('finds a listed file whose name in the zip', () => {
    const cases = {
      'is GBK': ['照片/一.jpg', { name: gbk('照片/一.jpg') }],
      'is GBK with a backslash, and 0x5C inside a character': ['誠/乗.jpg', { name: gbk('誠\\乗.jpg') }],
      'is GBK that is also valid UTF-8': ['目录.txt', { name: gbk('目录.txt') }],
      'is GBK under a false UTF-8 flag': ['照片.jpg', { name: gbk('照片.jpg'), flags: 0x800 }],
      'is four-byte GB18030': ['𠀀.jpg', { name: gbk('𠀀.jpg') }],
      'is Big5': ['許功蓋.jpg', { name: iconv.encode('許功蓋.jpg', 'big5') }],
      'is code page 437': ['café.jpg', { name: iconv.encode('café.jpg', 'cp437') }],
      'is UTF-8 without the flag': ['照片.jpg', { name: Buffer.from('照片.jpg') }],
      'is in the Unicode path field': ['照片.jpg', { name: Buffer.from('__.jpg'), unicodeName: '照片.jpg' }],
      'is NFD': ['é.jpg', { name: 'é.jpg'.normalize('NFD') }],
      'starts with ./': ['a.jpg', { name: './a.jpg' }],
      'is that of litter': ['Thumbs.db', { name: 'Thumbs.db' }],
      'is package.xml in a folder': ['a/package.xml', { name: 'a/package.xml' }],
      'is __proto__': ['__proto__', { name: '__proto__' }],
      ...Object.fromEntries(AWKWARD_NAMES.map((name) => [`is "${name}"`, [name, { name }]])),
    };
    for (const [title, [path, part]] of Object.entries(cases))
      it(title, async () => {
        const { found, contents } = await examine(await zipOf({ [path]: data }, [{ ...part, data }]));
        expect(found).to.eql([]);
        expect(String(contents.get(path))).to.equal(data);
      });
  });

  it('gives a path that is listed in NFD or with backslashes in NFC with slashes', async () => {
    const { contents } = await examine(
      await zipOf({ ['a\\é'.normalize('NFD')]: data }, [{ name: 'a/é', data }]),
    );
    expect([...contents.keys()]).to.eql(['a/é']);
  });

  for (const [title, encode] of Object.entries({ 'UTF-8': (name) => name, GBK: gbk }))
    it(`looks inside a wrapping folder named in ${title}, and skips folders and litter`, async () => {
      const { found, findings, contents } = await examine(
        buildZip([
          { name: encode('目录/') },
          { name: encode('目录/照片/'), method: 8 },
          { name: encode('目录/照片/1.jpg'), data },
          { name: encode('目录/package.xml'), data: await listing({ '照片/1.jpg': data }) },
          { name: '__MACOSX/x/._package.xml', data },
          { name: '.DS_Store', data },
        ]),
      );
      expect(found).to.eql(['file.litter __MACOSX/x/._package.xml', 'file.litter .DS_Store']);
      expect(findings.hasErrors).to.equal(false);
      expect([...contents.keys()]).to.eql(['照片/1.jpg']);
    });

  for (const size of [0, 10, 3_000_000])
    for (const method of [0, 8])
      it(`reads ${size} bytes by method ${method}, with descriptors, Zip64 and a comment`, async () => {
        const bytes = randomBytes(size);
        const parts = [{ name: 'a', data: bytes, method, descriptor: true }];
        const { found, contents, opened } = await examine(
          await zipOf({ a: bytes }, parts, { zip64: true, comment: '注' }),
        );
        expect(found).to.eql([]);
        expect(contents.get('a').equals(bytes)).to.equal(true);
        const { source } = opened.files.get('a');
        if (method === 8) return expect(source).to.equal(undefined);
        expect(await source.read(3, 4)).to.eql(bytes.subarray(3, 7));
        expect((await readAll(source)).equals(bytes)).to.equal(true);
      });

  it('checks each allowed digest, in either case, and gives the SHA-256', async () => {
    const algorithms = ['sha256', 'sha384', 'sha512', 'sm3'];
    const lines = algorithms.map((algorithm) =>
      fileLine(algorithm, data, { algorithm }).replace(/:\w+/, (hex) => hex.toUpperCase()),
    );
    const manifest = { name: 'package.xml', data: await sign(submissionXml(lines)) };
    const zip = (body) => buildZip([manifest, ...algorithms.map((name) => ({ name, data: body }))]);
    const { opened } = await examine(zip(data));
    expect(opened.digest).to.equal(digestOf(manifest.data));
    for (const name of algorithms)
      expect(await checkFile(opened.files.get(name), new Findings())).to.equal(digestOf(data));
    const { found } = await examine(zip(data.toUpperCase()));
    expect(found).to.eql(algorithms.map((name) => `file.digest-mismatch ${name}`));
  });

  it('reports missing, unlisted, resized and altered files in one run', async () => {
    const { found, findings, contents } = await examine(
      await zipOf({ gone: data, longer: data, altered: 'abc', good: data }, [
        { name: gbk('多余.txt'), data },
        { name: 'longer', data: `${data}!` },
        { name: 'altered', data: 'abd' },
        { name: 'good', data },
      ]),
    );
    expect(found).to.have.members([
      'file.unlisted 多余.txt',
      'file.missing gone',
      'file.size-mismatch longer',
      'file.digest-mismatch altered',
    ]);
    expect([...contents.keys()]).to.eql(['good']);
    expect(findings.checks().find(({ id }) => id === 'digests')).to.include({ examined: 2, skipped: 2 });
  });

  it('does not take a file outside the wrapping folder for a listed one', async () => {
    const manifest = { name: 'w/package.xml', data: await listing({ a: data }) };
    const { found } = await examine(buildZip([manifest, { name: 'a', data }]));
    expect(found).to.have.members(['file.unlisted a', 'file.missing a']);
  });

  describe('refuses a listed file that', () => {
    const cases = {
      'is a link': ['package.link', { mode: 0o120777 }],
      'is a device': ['package.link', { mode: 0o020644 }],
      'is encrypted': ['package.encrypted', { flags: 1 }],
      'is encrypted with AES': ['package.encrypted', { flags: 1, method: 99 }],
      'uses Deflate64': ['package.deflate64', { method: 9 }],
      'uses LZMA': ['package.compression-method', { method: 14 }],
      'has a wrong CRC': ['file.damaged', { crc: 1 }],
      'has broken deflate data': ['file.damaged', { method: 8, stored: Buffer.from([7, 7, 7]) }],
      'has cut deflate data': ['file.damaged', { method: 8, stored: deflateRawSync(data).subarray(0, 5) }],
      'inflates short': ['file.damaged', { method: 8, stored: deflateRawSync('the') }],
      'inflates one byte long': [
        'file.inflates-past-size',
        { method: 8, stored: deflateRawSync(`${data}!`) },
      ],
      'inflates far': ['file.inflates-past-size', { method: 8, stored: deflateRawSync(Buffer.alloc(1e6)) }],
      'stores more than it declares': ['file.inflates-past-size', { stored: Buffer.alloc(99) }],
      'has another name in its own header': ['package.header-mismatch', { localName: '../b' }],
      'has a longer name in its own header': ['package.header-mismatch', { localName: 'ab' }],
    };
    for (const [title, [code, part]] of Object.entries(cases))
      it(title, async () => {
        const { found, contents } = await examine(await zipOf({ a: data }, [{ name: 'a', data, ...part }]));
        expect(found).to.eql([`${code} a`]);
        expect(contents.size).to.equal(0);
      });
  });

  it('finds the same damage in an entry that is too large to read at once', async () => {
    const large = randomBytes(600_000);
    const deflated = deflateRawSync(large);
    for (const [code, part] of [
      ['file.damaged', { crc: 1 }],
      ['file.damaged', { method: 8, crc: 1 }],
      ['file.damaged', { method: 8, stored: deflated.subarray(0, 400_000) }],
      ['file.damaged', { method: 8, stored: Buffer.alloc(600_000, 7) }],
      ['file.damaged', { method: 8, stored: Buffer.alloc(0) }],
      ['package.header-mismatch', { localName: 'b' }],
    ]) {
      const { found } = await examine(await zipOf({ a: large }, [{ name: 'a', data: large, ...part }]));
      expect(found).to.eql([`${code} a`]);
    }
  });

  it('refuses more names than package.xml could list', async () => {
    const parts = Array.from({ length: 10 }, (_, n) => ({ name: `${n}`.repeat(5000) }));
    const { found } = await examine(await zipOf({}, parts), { manifestBytes: 10_000 });
    expect(found).to.eql(['package.names-too-long']);
  });

  it('stops reading a large entry as soon as it passes its size', async () => {
    const declared = Buffer.alloc(300_000);
    const stored = deflateRawSync(Buffer.alloc(30e6), { level: 0 });
    const zip = await zipOf({ a: declared }, [{ name: 'a', data: declared, method: 8, stored }]);
    const { source, count } = counting(zip);
    expect((await examine(source)).found).to.eql(['file.inflates-past-size a']);
    expect(count.bytes).to.be.below(10e6);
  });

  for (const name of [
    '../a',
    'a/../../b',
    '/etc/a',
    'C:/a',
    'c:a',
    '..\\a',
    '\\\\host\\a',
    '../',
    '__MACOSX/../../a',
  ])
    it(`refuses the path ${name} in the zip and in package.xml`, async () => {
      const codes = async (zip) => (await examine(await zip)).findings.list.map(({ code }) => code);
      expect(await codes(zipOf({}, [{ name }]))).to.eql(['package.unsafe-path']);
      expect(await codes(zipOf({ [name]: data }, []))).to.eql(['package.unsafe-path']);
      expect(await codes(buildZip([{ name }]))).to.include('package.unsafe-path');
    });

  it('refuses an unsafe name behind a safe Unicode path', async () => {
    const { found } = await examine(await zipOf({ a: data }, [{ name: '../a', unicodeName: 'a', data }]));
    expect(found).to.eql(['package.unsafe-path a']);
  });

  for (const [title, path, twin] of [
    ['the same bytes', 'a', 'a'],
    ['NFD', 'é', 'é'.normalize('NFD')],
    ['GBK', '照', gbk('照')],
    ['a backslash', 'a/b', 'a\\b'],
  ])
    it(`refuses a name repeated in ${title}`, async () => {
      const { found, contents } = await examine(
        await zipOf({ [path]: data }, [
          { name: path, data },
          { name: twin, data },
        ]),
      );
      expect(found).to.eql([`package.duplicate-name ${path}`]);
      expect(contents.size).to.equal(0);
    });

  it('refuses entries that share their data', async () => {
    const parts = [
      { name: 'a', data },
      { name: 'b', data, sharesWith: 1 },
    ];
    const { found, contents } = await examine(await zipOf({ a: data, b: data }, parts));
    expect(found).to.include('package.overlapping-entries a');
    expect(contents.size).to.equal(0);
  });

  it('names what is wrong with the zip as a whole', async () => {
    const manifest = { name: 'package.xml', data: await listing({}) };
    const good = buildZip([manifest]);
    const cases = [
      ['package.not-a-zip', Buffer.alloc(0)],
      ['package.not-a-zip', Buffer.from('Rar!\x1a\x07 and so on, for more than twenty-two bytes')],
      ['package.zip-damaged', good.subarray(0, -30)],
      ['package.zip-damaged', buildZip([manifest, { name: 'hidden', data }], { count: 1 })],
      ['package.encrypted', buildZip([{ ...manifest, flags: 0x41 }])],
      ['package.encrypted', buildZip([{ ...manifest, flags: 1 }])],
      ['package.manifest-missing', buildZip([])],
      ['package.manifest-missing', buildZip([{ ...manifest, name: 'a/b/package.xml' }])],
      ['package.duplicate-name', buildZip([manifest, manifest])],
      [
        'package.several-manifests',
        buildZip(['a', 'b'].map((top) => ({ ...manifest, name: `${top}/package.xml` }))),
      ],
    ];
    for (const [code, zip] of cases) {
      const { opened, findings } = await examine(zip);
      expect(findings.list.map((finding) => finding.code)).to.eql([code]);
      expect(opened).to.equal(undefined);
    }
  });

  it('holds each limit exactly', async () => {
    const zeros = Buffer.alloc(50_000);
    const manifest = await listing({ 'd/a': zeros, b: data });
    const zip = buildZip([
      { name: 'package.xml', data: manifest },
      { name: 'd/' },
      { name: 'd/a', data: zeros, method: 8 },
      { name: 'b', data },
    ]);
    const manifestBytes = Buffer.byteLength(manifest);
    for (const [limit, value, code] of [
      ['packageFiles', 2, 'package.too-many-files'],
      ['packageBytes', manifestBytes + zeros.length + data.length, 'package.too-large'],
      ['manifestBytes', manifestBytes, 'package.manifest-too-large package.xml'],
    ]) {
      expect((await examine(zip, { [limit]: value })).found).to.eql([]);
      expect((await examine(zip, { [limit]: value - 1 })).found).to.eql([code]);
    }
  });

  it("throws the storage's own failure, wherever it comes, and blames no sender", async () => {
    const big = randomBytes(1_200_000);
    const zip = await zipOf({ a: data, b: big }, [
      { name: 'a', data },
      { name: 'b', data: big, method: 8 },
    ]);
    const { source, count } = counting(zip);
    await examine(source);
    for (let failing = 1; failing <= count.reads; failing++) {
      let reads = 0;
      const flaky = rangeSource(zip.length, async (offset, length) => {
        if (++reads >= failing) throw new Error('disk fault');
        return zip.subarray(offset, offset + length);
      });
      expect(await examine(flaky).then(({ found }) => found, String)).to.equal('Error: disk fault');
    }
  });

  it('reads many small files in few requests', async () => {
    const parts = Array.from({ length: 1000 }, (_, n) => ({ name: `${n}.txt`, data: `${n}` }));
    const { source, count } = counting(
      await zipOf(Object.fromEntries(parts.map((p) => [p.name, p.data])), parts),
    );
    expect((await examine(source)).contents.size).to.equal(1000);
    expect(count.reads).to.be.below(30);
  });

  it('never throws on a changed byte, and never accepts changed content', async () => {
    const files = { 'a.txt': 'first file', '照/b.txt': 'second file '.repeat(9) };
    const parts = Object.entries(files).map(([name, body], n) => ({ name, data: body, method: n * 8 }));
    const zip = await zipOf(files, parts);
    const { manifest } = (await examine(zip)).opened;
    await fc.assert(
      fc.asyncProperty(fc.nat(zip.length - 1), fc.integer({ min: 1, max: 255 }), async (fromEnd, mask) => {
        const changed = Buffer.from(zip);
        changed[zip.length - 1 - fromEnd] ^= mask;
        const { findings, opened, contents } = await examine(bufferSource(changed));
        if (findings.hasErrors) return;
        expect(opened.manifest).to.eql(manifest);
        expect(Object.fromEntries([...contents].map(([path, bytes]) => [path, String(bytes)]))).to.eql(files);
      }),
      { seed: 48, numRuns: 600 },
    );
  });
});

function counting(zip) {
  const count = { reads: 0, bytes: 0 };
  const source = rangeSource(zip.length, async (offset, length) => {
    count.reads += 1;
    count.bytes += length;
    return zip.subarray(offset, offset + length);
  });
  return { source, count };
}
