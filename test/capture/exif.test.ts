import { expect } from 'chai';
import iconv from 'iconv-lite';
import { cameraJpeg, jpeg, picture } from '../support/media.js';
import { GREY_PAGE, inspect, latin1, tiffOf, withExif, withSegment, type Tags } from './inspecting.js';

const [EXIF, GPS] = [34665, 34853];
const POSITION = {
  0: Buffer.of(2, 2, 0, 0),
  1: 'S',
  2: [
    [23, 1],
    [30, 1],
    [36, 1],
  ],
  3: 'W',
  4: [
    [113, 1],
    [15, 1],
    [0, 1],
  ],
};

for (const kind of ['jpg', 'tif']) {
  describe(`Exif in a .${kind}`, () => {
    const captured = async (tags: Tags) => {
      const file =
        kind === 'jpg' ? withExif(await jpeg(), tags) : tiffOf([{ ...GREY_PAGE, ...tags }], Buffer.alloc(64));
      const { codes, properties } = await inspect(`a.${kind}`, file);
      expect(codes).to.eql([]);
      return properties;
    };

    it("is captured in the standards' notation", async () => {
      const properties = await captured({
        271: 'Example  ',
        282: [[600, 2]],
        283: [[300, 1]],
        306: '2024:03:02 10:00:00',
        [EXIF]: { 36867: '2024:03:01 09:30:00', 37122: [[5, 2]], 40961: [1], 41495: [2] },
        [GPS]: { ...POSITION, 5: Buffer.of(1), 6: [[25, 2]], 16: 'M', 17: [[18050, 100]] },
      });
      expect(properties).to.include({
        make: 'Example',
        created: '2024-03-01T09:30:00',
        modified: '2024-03-02T10:00:00',
        xResolution: '300',
        scanResolution: '300dpi',
        compressedBitsPerPixel: '2.5',
        colorSpace: 'sRGB',
        sensor: 'One-chip color area sensor',
        gpsVersion: '2.2.0.0',
        latitudeRef: 'South',
        latitude: '23.51',
        longitudeRef: 'West',
        longitude: '113.25',
        altitudeRef: 'Under Sea Level',
        altitude: '12.5',
        directionRef: 'Magnetic North',
        direction: '180.5',
      });
    });

    it('leaves out dates that are zero, blank or impossible', async () => {
      for (const date of [
        '0000:00:00 00:00:00',
        '    :  :     :  :  ',
        '2023:02:29 10:00:00',
        '2024:01:01 25:00:00',
      ]) {
        const properties = await captured({ 306: date, [EXIF]: { 36867: date, 36868: date } });
        expect(properties, date).not.to.have.any.keys('created', 'digitized', 'modified');
      }
    });

    it('leaves out 0/0, and all that a receiver without a fix writes', async () => {
      for (const zero of [
        [0, 0],
        [0, 1],
      ]) {
        const gps = { ...POSITION, 2: [zero, zero, zero], 4: [zero, zero, zero], 6: [zero] };
        const properties = await captured({
          282: [zero],
          283: [zero],
          [EXIF]: { 37122: [zero] },
          [GPS]: gps,
        });
        expect(Object.keys(properties).join()).not.to.match(/gps|itude|Resolution|compressedBits/);
      }
      const properties = await captured({
        [GPS]: { ...POSITION, 5: Buffer.of(0), 6: [[0, 0]], 16: 'T', 17: [[0, 0]] },
      });
      expect(properties).to.have.property('latitude');
      expect(properties).not.to.have.any.keys('altitude', 'altitudeRef', 'direction', 'directionRef');
    });

    it('gives a resolution in inches, and none for a bare ratio', async () => {
      const resolution = { 282: [[118, 1]], 283: [[118, 1]] };
      expect(await captured({ ...resolution, 296: [3] })).to.include({ xResolution: '300' });
      expect(await captured({ ...resolution, 296: [1] })).not.to.have.property('xResolution');
      expect(await captured({ 271: 'Example' })).not.to.have.property('xResolution');
    });

    it('reads text in UTF-8, GBK or Latin-1, without NULs or control characters', async () => {
      for (const [words, encoding] of [
        ['示例相机', 'utf8'],
        ['示例相机 X1', 'gbk'],
        ['Caméra', 'latin1'],
        ['Caméra', 'utf8'],
      ]) {
        expect((await captured({ 272: iconv.encode(words, encoding).toString('latin1') })).model).to.equal(
          words,
        );
      }
      const properties = await captured({
        271: 'Ex\x01ample\0\0junk',
        272: '\0\0\0\0\0',
        305: 'a\xef\xbf\xbeb',
      });
      expect(properties).to.include({ make: 'Example', software: 'ab' }).and.not.have.property('model');
    });
  });
}

describe("a JPEG's properties", () => {
  it('come from its own frame, not from stale Exif or the thumbnail', async () => {
    const stale = { 256: [4000], 257: [3000], 530: [2, 1], [EXIF]: { 40962: [4000], 40963: [3000] } };
    const thumbnail = { 256: [160], 271: 'Thumbnail', 282: [[72, 1]], 283: [[72, 1]] };
    expect((await inspect('a.jpg', withExif(await jpeg(), stale, thumbnail))).properties).to.eql({
      width: '64',
      height: '48',
      samplesPerPixel: '3',
      bitsPerSample: '8',
      subsampling: '4:2:0',
      colorMode: '彩色',
      compression: 'JPEG Compressed',
    });
  });

  it('take the resolution from JFIF, and the colour space from the profile, where Exif has none', async () => {
    const jfif = withSegment(await jpeg(), 0xe0, latin1('JFIF\0\x01\x01\x01\0\xc8\0\x64\0\0'));
    const { format, properties } = await inspect('a.jpg', jfif);
    expect(format).to.include({ version: 'JFIF 1.01', puid: 'fmt/43' });
    expect(properties).to.include({ xResolution: '200', yResolution: '100', scanResolution: '200×100dpi' });
    const profiled = await picture().withIccProfile('srgb').jpeg().toBuffer();
    expect((await inspect('a.jpg', profiled)).properties.colorSpace).to.equal('sRGB');
  });

  it('name Adobe RGB as cameras mark it', async () => {
    const file = withExif(await jpeg(), { [EXIF]: { 40961: [0xffff], 40965: { 1: 'R03' } } });
    expect((await inspect('a.jpg', file)).properties.colorSpace).to.equal('AdobeRGB');
  });

  it('are complete for the sample camera', async () => {
    const { properties } = await inspect('a.jpg', await cameraJpeg());
    expect(properties).to.include({ make: 'Example', model: 'EX-1', xResolution: '300', colorSpace: 'sRGB' });
  });
});
