import { readdirSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { expect } from 'chai';
import sharp from 'sharp';
import { fields, jpeg, noise, picture, png } from '../support/media.js';
import {
  box,
  cut,
  GREY_PAGE,
  insert,
  inspect,
  latin1,
  overwrite,
  scratch,
  tiffOf,
  withSegment,
} from './inspecting.js';

const outcome = async (path: string, bytes: Buffer) => {
  const { codes, decodes } = await inspect(path, bytes);
  return [decodes, ...codes].join(' ');
};
const DAMAGED = 'failed file.damaged';
const END = Buffer.of(0xff, 0xd9);
const marker = (bytes: Buffer, code: number) => bytes.indexOf(Buffer.of(0xff, code));

const JPEGS = {
  small: () => picture({ width: 400, height: 300 }).jpeg({ optimiseCoding: false }),
  large: () => picture({ width: 1600, height: 1200 }).jpeg({ optimiseCoding: false }),
  'large, of odd size': () => picture({ width: 1203, height: 1001 }).jpeg({ chromaSubsampling: '4:4:4' }),
  grey: () => picture({ width: 1600, height: 1200 }).toColourspace('b-w').jpeg(),
  CMYK: () => picture({ width: 400, height: 300 }).toColourspace('cmyk').jpeg(),
  progressive: () => picture({ width: 800, height: 600 }).jpeg({ progressive: true }),
};

for (const [kind, make] of Object.entries(JPEGS)) {
  describe(`a JPEG that is ${kind}`, () => {
    let good: Buffer;
    before(async () => {
      good = await make().toBuffer();
    });

    it('passes with the harmless quirks of cameras', async () => {
      const quirks = {
        none: good,
        trailer: Buffer.concat([good, noise(3000), Buffer.alloc(2000)]),
        'second picture': Buffer.concat([good, await jpeg()]),
        'bytes between segments': insert(good, marker(good, 0xda), Buffer.alloc(3)),
        'fill bytes': insert(good, marker(good, 0xda), Buffer.of(0xff, 0xff)),
        'unknown JFIF version': withSegment(good, 0xe0, latin1('JFIF\0\x02\x01\0\0\x01\0\x01\0\0')),
        'broken Exif': withSegment(good, 0xe1, Buffer.concat([latin1('Exif\0\0II*\0'), noise(200)])),
        'padding before the end': insert(good, good.length - 2, Buffer.alloc(700)),
      };
      for (const [quirk, bytes] of Object.entries(quirks))
        expect(await outcome('a.jpg', bytes), quirk).to.equal('passed');
    });

    it('is damaged wherever it is cut, even with an end marker put back', async () => {
      for (const length of [3, 100, good.length >> 1, good.length - 2000, good.length - 600]) {
        const part = good.subarray(0, length);
        expect(await outcome('a.jpg', part), `${length}`).to.equal(DAMAGED);
        expect(await outcome('a.jpg', Buffer.concat([part, END])), `${length}, ended`).to.equal(DAMAGED);
      }
    });

    it('is damaged by a blank or overwritten stretch, which a quirk does not hide', async () => {
      for (const at of [0.2, 0.5, 0.9].map((part) => Math.floor(good.length * part))) {
        for (const stretch of [Buffer.alloc(2048), noise(2048, at)]) {
          const spoiled = overwrite(good, at, stretch);
          expect(await outcome('a.jpg', spoiled), `${at} ${stretch[0]}`).to.equal(DAMAGED);
          expect(await outcome('a.jpg', insert(spoiled, marker(good, 0xda), Buffer.alloc(3)))).to.equal(
            DAMAGED,
          );
        }
      }
    });
  });
}

describe('a JPEG', () => {
  it('passes when it is flat, and so all zeros or all mid-grey', async () => {
    for (const background of ['#808080', 'white']) {
      const flat = sharp({ create: { width: 1600, height: 1200, channels: 3, background } });
      expect(await outcome('a.jpg', await flat.jpeg().toBuffer())).to.equal('passed');
    }
  });

  it('passes with the zeroed scan parameters that some phones write', async () => {
    const good = await jpeg();
    expect(await outcome('a.jpg', overwrite(good, marker(good, 0xda) + 11, Buffer.alloc(3)))).to.equal(
      'passed',
    );
  });

  it('gets a warning when only its end marker is missing, or data is left over', async () => {
    const good = await jpeg();
    expect(await outcome('a.jpg', good.subarray(0, -2))).to.equal('passed file.irregular?');
    expect(await outcome('a.jpg', insert(good, good.length - 2, Buffer.alloc(99, 1)))).to.equal(
      'passed file.irregular?',
    );
  });

  it('is not decoded past the pixel bound, or in a coding that sharp lacks', async () => {
    const good = await jpeg();
    const frame = marker(good, 0xc0);
    expect(await outcome('a.jpg', overwrite(good, frame + 5, Buffer.alloc(4, 0xf0)))).to.equal('not-run');
    expect(await outcome('a.jpg', overwrite(good, frame + 1, Buffer.of(0xc3)))).to.equal('not-run');
  });
});

describe('a TIFF', () => {
  const TIFFS = {
    LZW: { compression: 'lzw' },
    Deflate: { compression: 'deflate', tile: true, bigtiff: true },
    'JPEG Compressed': { compression: 'jpeg', tile: true, pyramid: true },
    Uncompressed: { compression: 'none' },
  };
  const make = (options) => picture({ width: 600, height: 400 }).tiff(options).toBuffer();

  it('passes in each layout, and is damaged when cut', async () => {
    for (const [compression, options] of Object.entries(TIFFS)) {
      const bytes = await make(options);
      const { properties, decodes, codes } = await inspect('a.tif', bytes);
      expect([decodes, codes], compression).to.eql(['passed', []]);
      expect(properties).to.include({ compression, width: '600', height: '400', samplesPerPixel: '3' });
      expect(await outcome('a.tif', cut(bytes)), compression).to.equal(DAMAGED);
    }
  });

  it('is damaged where its compressed data is overwritten', async () => {
    for (const options of [TIFFS.LZW, { ...TIFFS.LZW, tile: true, bigtiff: true }]) {
      const bytes = await make(options);
      for (const part of [0.1, 0.95]) {
        const spoiled = overwrite(bytes, Math.floor(bytes.length * part), noise(3000));
        expect(await outcome('a.tif', spoiled), `${JSON.stringify(options)} ${part}`).to.equal(DAMAGED);
      }
    }
  });

  it('is black and white when scanned with CCITT Group 4', async () => {
    const bytes = await picture()
      .toColourspace('b-w')
      .tiff({ compression: 'ccittfax4', bitdepth: 1 })
      .toBuffer();
    const { properties, decodes } = await inspect('a.tif', bytes);
    expect([properties.colorMode, properties.compression, decodes]).to.eql([
      '黑白二值',
      'CCITT Group 4',
      'passed',
    ]);
  });

  it('has every page decoded, whatever private tags it carries', async () => {
    const data = Buffer.alloc(64, 0xff);
    expect(await outcome('a.tif', tiffOf([{ ...GREY_PAGE, 50001: 'private' }, GREY_PAGE], data))).to.equal(
      'passed',
    );
    const { findings } = await inspect('a.tif', tiffOf([GREY_PAGE, { ...GREY_PAGE, 259: [8] }], data));
    expect(findings[0].messages.en).to.contain('page 2');
    expect(await outcome('a.tif', tiffOf([GREY_PAGE, { ...GREY_PAGE, 273: [9000] }], data))).to.equal(
      DAMAGED,
    );
    expect(await outcome('a.tif', tiffOf([GREY_PAGE, { ...GREY_PAGE, 259: [34712] }], data))).to.equal(
      'not-run',
    );
  });

  it('passes with the faulty descriptive tags that scanners write', async () => {
    const unterminated = tiffOf([{ ...GREY_PAGE, 271: 'Example' }], Buffer.alloc(64));
    unterminated.write('!', unterminated.indexOf('Example') + 7);
    const unoriented = { ...GREY_PAGE, 274: [0], 296: [0] };
    for (const bytes of [unterminated, tiffOf([GREY_PAGE, unoriented, unoriented], Buffer.alloc(64))]) {
      expect(await outcome('a.tif', bytes)).to.equal('passed');
    }
  });

  it('is decoded from a spooled copy when large, and the copy is removed', async () => {
    const [side, length] = [4200, 4200 * 4200];
    const page = { ...GREY_PAGE, 256: [side], 257: [side], 278: [side], 279: [length] };
    expect(await outcome('a.tif', tiffOf([page], Buffer.alloc(length)))).to.equal('passed');
    expect(readdirSync(scratch)).to.eql([]);
  });
});

describe('a camera RAW file', () => {
  const data = Buffer.alloc(64);
  const sensor = { ...GREY_PAGE, 256: [4], 258: [16], 262: [32803] };

  it("is told from a TIFF by its sensor data, not by its maker's name", async () => {
    const nikon = { ...GREY_PAGE, 271: 'NIKON CORPORATION' };
    expect((await inspect('a.tif', tiffOf([nikon], data))).format.id).to.equal('tiff');
    const { format, properties, codes, decodes } = await inspect(
      'a.nef',
      tiffOf([{ ...nikon, 330: sensor }], data),
    );
    expect(format).to.include({ id: 'raw', version: 'NEF', puid: 'fmt/202' });
    expect([properties.make, properties.width, codes, decodes]).to.eql([
      'NIKON CORPORATION',
      '4',
      [],
      'not-run',
    ]);
  });

  it('has its version, and is damaged when its sensor data is cut off', async () => {
    const dng = { ...GREY_PAGE, 330: { ...sensor, 279: [9000] }, 50706: Buffer.of(1, 4, 0, 0) };
    const { format, codes } = await inspect('a.dng', tiffOf([dng], data));
    expect([format.version, format.puid, codes]).to.eql(['DNG 1.4', 'fmt/730', ['file.damaged']]);
  });

  it('gives its Exif from CR3 boxes', async () => {
    const exif = [
      box('CMT1', tiffOf([{ 272: 'EX-3' }])),
      box('CMT2', tiffOf([{ 36867: '2024:03:01 09:30:00' }])),
    ];
    const file = Buffer.concat([
      box('ftyp', 'crx \0\0\0\0'),
      box('moov', Buffer.concat(exif)),
      box('mdat', data),
    ]);
    const { codes, properties } = await inspect('a.cr3', file);
    expect([codes, properties]).to.eql([[], { model: 'EX-3', created: '2024-03-01T09:30:00' }]);
  });
});

describe('a PNG', () => {
  it('gives its frame, resolution and colour space', async () => {
    const bytes = await picture().withDensity(300).withIccProfile('srgb').png().toBuffer();
    const { format, properties, decodes } = await inspect('a.png', bytes);
    expect([format.puid, decodes]).to.eql(['fmt/12', 'passed']);
    expect(properties).to.include({ width: '64', height: '48', xResolution: '300', colorSpace: 'sRGB' });
  });

  it('is damaged when cut or overwritten', async () => {
    const bytes = await png({ width: 300, height: 200 });
    const spoiled = [0.5, 0.999].map((part) => overwrite(bytes, Math.floor(bytes.length * part), noise(8)));
    for (const file of [cut(bytes), bytes.subarray(0, -12), ...spoiled])
      expect(await outcome('a.png', file)).to.equal(DAMAGED);
  });

  it('is not decoded past the pixel bound', async () => {
    const huge = overwrite(await png(), 16, fields([4, 90_000], [4, 90_000]).swap32());
    huge.writeUInt32BE(crc32(huge.subarray(12, 29)), 29);
    expect(await outcome('a.png', huge)).to.equal('not-run');
  });
});
