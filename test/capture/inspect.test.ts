import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import fc from 'fast-check';
import sharp from 'sharp';
import { DEFAULT_ACCEPTED_FORMATS } from '../../src/capture/formats.js';
import { thumbnail } from '../../src/capture/thumbnail.js';
import { bufferSource, rangeSource } from '../../src/common/bytes.js';
import { illegalCharacter } from '../../src/xml/write.js';
import {
  cameraJpeg,
  docx,
  fields,
  jpeg,
  noise,
  ofd,
  pdf,
  picture,
  png,
  tiff,
  wav,
  windowsProgram,
  zip,
} from '../support/media.js';
import { box, cut, inspect, latin1, overwrite, scratch } from './inspecting.js';

describe('inspecting a file', () => {
  it('passes a good photograph on all three checks', async () => {
    const { checks, codes } = await inspect('照片/a.JPG', await cameraJpeg());
    expect(codes).to.eql([]);
    for (const id of ['format-accepted', 'content-decodes', 'no-encryption'])
      expect(checks[id].outcome).to.equal('passed');
  });

  it('gives each fault its own code, with the path', async () => {
    const cases = {
      'file.empty': ['a.jpg', ''],
      'file.wrong-extension': ['a.jpg', await png()],
      'file.format-not-accepted': ['a.gif', await picture().gif().toBuffer()],
      'file.format-unknown': ['a.jpg', noise(4000)],
      'file.executable': ['a.jpg', windowsProgram()],
      'file.nested-archive': ['a.docx', zip({ 'a.txt': 'a' })],
      'file.encrypted': ['a.pdf', pdf({ trailer: '/Encrypt 9 0 R' })],
      'file.damaged': ['a.jpg', cut(await jpeg())],
    };
    for (const [code, [path, bytes]] of Object.entries(cases)) {
      const { findings, decodes } = await inspect(path as string, bytes);
      expect(findings, code).to.have.length(1);
      expect(findings[0]).to.include({ code, path, severity: 'error' });
      if (code !== 'file.wrong-extension') expect(decodes, code).not.to.equal('passed');
    }
  });

  it('follows the policy that it is given', async () => {
    const gif = await picture().gif().toBuffer();
    expect((await inspect('a.gif', gif, { accepted: [...DEFAULT_ACCEPTED_FORMATS, 'gif'] })).codes).to.eql(
      [],
    );
    const { findings } = await inspect('a.png', await png(), { accepted: ['jpeg', 'tiff'] });
    expect(findings[0].messages.en).to.contain('is PNG').and.contain('JPEG, TIFF');
  });

  it('only warns of an extension that promises no other format, or under which the file opens', async () => {
    for (const [path, bytes] of [
      ['a', await jpeg()],
      ['a.0001', await jpeg()],
      ['a.doc', '{\\rtf1 a}'],
      ['a.wps', docx()],
    ]) {
      expect((await inspect(path as string, bytes)).codes).to.eql(['file.wrong-extension?']);
    }
    expect((await inspect('a.jpg', 'only words')).codes).to.eql(['file.wrong-extension']);
  });

  it('refuses programs in every role', async () => {
    const programs = [
      ['a.txt', windowsProgram()],
      ['a.txt', latin1('\x7fELF\x02\x01\x01\0')],
      ['a.txt', latin1('\xcf\xfa\xed\xfe\x07\0\0\x01')],
      ['a.txt', '#!/bin/sh\necho a\n'],
      ['a.txt', '@ECHO OFF\r\ndir\r\n'],
      ['a.jpg.VBS', 'MsgBox 1'],
      ['a.jar', zip({ 'a.class': 'a' })],
    ];
    for (const role of ['content', 'other', 'catalogue']) {
      for (const [path, bytes] of programs) {
        expect((await inspect(path as string, bytes, { role })).codes).to.eql(['file.executable']);
      }
    }
  });

  it('asks nothing else of a file that is not content', async () => {
    for (const bytes of ['', zip({ a: 'a' }), noise(100), 'MZ,XM\n汉族,张三\n']) {
      const { codes, decodes } = await inspect('a.csv', bytes, { role: 'other' });
      expect([codes, decodes]).to.eql([[], 'not-run']);
    }
  });

  it('knows archives other than zip', async () => {
    const sevenZip = Buffer.concat([latin1("7z\xbc\xaf'\x1c"), noise(99)]);
    for (const bytes of [gzipSync('a'), sevenZip, latin1('Rar!\x1a\x07\0\0\0'), zip({})]) {
      expect((await inspect('a.pdf', bytes)).codes).to.eql(['file.nested-archive']);
    }
  });

  it('says why a format was not decoded', async () => {
    for (const [path, bytes] of Object.entries({ 'a.pdf': pdf(), 'a.ofd': ofd(), 'a.wav': wav() })) {
      const { codes, checks } = await inspect(path, bytes);
      expect(codes).to.eql([]);
      expect(checks['content-decodes']).to.include({ outcome: 'not-run', skipped: 1 });
      expect(checks['content-decodes'].reason.en).to.contain('not decoded');
    }
  });

  it('throws a failure to read, and never blames the file for it', async () => {
    const large = noise(400_000);
    const files = {
      'a.docx': docx({ large }),
      'a.txt': Buffer.alloc(400_000, 'a'),
      'a.jpg': await jpeg({ width: 2000, height: 1500 }),
    };
    for (const [path, bytes] of Object.entries(files)) {
      const failing = rangeSource(bytes.length, async (offset, length) => {
        if (offset < 200_000 && offset + length > 200_000) throw new Error('the disk failed');
        return bytes.subarray(offset, offset + length);
      });
      expect(await inspect(path, failing).catch((error) => error.message), path).to.equal('the disk failed');
    }
  });

  it('reads little of a five-gigabyte recording', async () => {
    const size = 5 * 1024 ** 3;
    const header = Buffer.concat([
      latin1('RF64\xff\xff\xff\xffWAVEds64'),
      fields([4, 28], [8, size - 8], [8, size - 80], [8, (size - 80) / 4], [4, 0]),
      wav(0).subarray(12, 40),
      latin1('\xff\xff\xff\xff'),
    ]);
    let read = 0;
    const source = rangeSource(size, async (offset, length) => {
      read += length;
      return Buffer.concat([header.subarray(offset, offset + length)], length);
    });
    const { codes, properties } = await inspect('a.wav', source);
    expect([codes, properties.duration]).to.eql([[], '08:27:15']);
    expect(read).to.be.below(8 * 1024 ** 2);
  });

  it('keeps the properties of recordings apart when they are inspected at once', async () => {
    const results = await Promise.all([1, 2, 3, 4].map((seconds) => inspect('a.wav', wav(seconds))));
    expect(results.map(({ properties }) => properties.duration)).to.eql([
      '00:00:01',
      '00:00:02',
      '00:00:03',
      '00:00:04',
    ]);
    expect(results[0].properties).to.include({
      audioCodec: 'PCM',
      sampleRate: '44.1KHz',
      audioBitDepth: '16bit',
      channels: '2',
    });
  });

  it('finds a recording that is cut off, or has no index', async () => {
    const type = box('ftyp', 'isom\0\0\0\0');
    expect((await inspect('a.wav', cut(wav()))).codes).to.eql(['file.damaged']);
    const { findings } = await inspect('a.mp4', Buffer.concat([type, box('mdat', noise(99))]));
    expect(findings[0].messages.en).to.contain('moov');
  });

  it('never throws, and captures only what XML can hold, however a file is spoiled', async () => {
    const ole = Buffer.concat([latin1('\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1'), fields([22, 0], [2, 9])], 2048);
    const jp2 = Buffer.concat([
      box('jP  ', latin1('\r\n\x87\n')),
      box('jp2c', latin1('\xff\x4f\xff\x51'.padEnd(60, '\x01'))),
    ]);
    const files = [await cameraJpeg(), await png(), await tiff(), pdf(), docx(), ofd(), wav(0.01), ole, jp2];
    const edits = fc.array(
      fc.tuple(fc.oneof(fc.nat(64), fc.nat()), fc.uint8Array({ minLength: 1, maxLength: 4 })),
      { maxLength: 6 },
    );
    const property = fc.asyncProperty(
      fc.constantFrom(...files),
      edits,
      fc.option(fc.nat(900)),
      async (file, changes, length) => {
        const spoiled = changes.reduce(
          (bytes, [at, more]) => overwrite(bytes, at % file.length, Buffer.from(more)),
          file,
        );
        const { properties } = await inspect('a', spoiled.subarray(0, length ?? undefined));
        for (const value of Object.values(properties)) {
          expect(illegalCharacter(value)).to.equal(undefined);
          expect(value).not.to.match(/NaN|Infinity|undefined|^$/);
        }
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 400 });
    expect(readdirSync(scratch)).to.eql([]);
  });
});

describe('thumbnails', () => {
  const draw = async (path: string, bytes: Buffer) =>
    thumbnail(bufferSource(bytes), { format: (await inspect(path, bytes)).format, width: 40, scratch });

  it('are upright JPEGs without metadata', async () => {
    const turned = await picture({ width: 200, height: 100 })
      .withMetadata({ orientation: 6 })
      .jpeg()
      .toBuffer();
    const found = await sharp(await draw('a.jpg', turned)).metadata();
    expect(found)
      .to.include({ format: 'jpeg', width: 40, height: 80 })
      .and.not.have.any.keys('exif', 'icc', 'xmp');
    expect(await sharp(await draw('a.tif', await tiff())).metadata()).to.include({
      format: 'jpeg',
      width: 40,
    });
  });

  it('are not made of documents or damaged images', async () => {
    expect(await draw('a.pdf', pdf())).to.equal(undefined);
    expect(await draw('a.jpg', cut(await jpeg()))).to.equal(undefined);
  });
});
