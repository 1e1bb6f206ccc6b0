import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { openFile, withSource } from '../../src/common/bytes.js';
import { jpeg } from '../support/media.js';
import { shared, tempFolder, tool } from '../support/tools.js';
import { cut, inspect, overwrite } from './inspecting.js';

const inspectPath = (file: string, options = {}) =>
  withSource(openFile(file), (source) => inspect(file, source, options));

const CODECS = {
  h264: 'H.264',
  mpeg1video: 'MPEG-1',
  mpeg2video: 'MPEG-2',
  mpeg4: 'MPEG-4',
  mjpeg: 'MJPEG',
  aac: 'AAC',
  mp2: 'MPEG 1 Layer 2',
  mp3: 'MPEG 1 Layer 3',
  pcm_s16le: 'PCM',
  pcm_s24le: 'PCM',
};

function expectAsExiftool(file: string, properties) {
  const read = (...options: string[]) =>
    JSON.parse(tool('exiftool', ['-j', '-G1', '-a', ...options, file]))[0];
  const [words, numbers] = [read('-d', '%Y-%m-%dT%H:%M:%S'), read('-n')];
  const frame = (name: string) => words[`File:${name}`] ?? words[`IFD0:${name}`];
  const degrees = (name: string) => numbers[name] && Number(Number(numbers[name]).toFixed(6));
  const expected = {
    created: words['ExifIFD:DateTimeOriginal'],
    digitized: words['ExifIFD:CreateDate'],
    modified: words['IFD0:ModifyDate'],
    make: words['IFD0:Make'],
    model: words['IFD0:Model'],
    software: words['IFD0:Software'],
    sensor: words['ExifIFD:SensingMethod']?.replace(/area$/, 'area sensor'),
    width: frame('ImageWidth'),
    height: frame('ImageHeight'),
    xResolution: words['IFD0:XResolution'],
    yResolution: words['IFD0:YResolution'],
    colorSpace: words['ExifIFD:ColorSpace'],
    compressedBitsPerPixel: words['ExifIFD:CompressedBitsPerPixel'],
    compression: words['IFD0:Compression'] ?? 'JPEG Compressed',
    subsampling: frame('YCbCrSubSampling')?.slice(5, 10),
    samplesPerPixel: frame('ColorComponents') ?? frame('SamplesPerPixel'),
    bitsPerSample: parseInt(frame('BitsPerSample')),
    gpsVersion: words['GPS:GPSVersionID'],
    latitudeRef: words['GPS:GPSLatitudeRef'],
    latitude: degrees('GPS:GPSLatitude'),
    longitudeRef: words['GPS:GPSLongitudeRef'],
    longitude: degrees('GPS:GPSLongitude'),
    altitudeRef: words['GPS:GPSAltitudeRef']?.replace('Below', 'Under'),
    altitude: numbers['GPS:GPSAltitude'],
    directionRef: words['GPS:GPSImgDirectionRef'],
    direction: numbers['GPS:GPSImgDirection'],
  };
  for (const [key, value] of Object.entries(expected))
    expect(properties[key], key).to.equal(value?.toString());
}

function expectAsFfprobe(file: string, properties) {
  const { format, streams } = JSON.parse(
    tool('ffprobe', ['-v', 'error', '-of', 'json', '-show_format', '-show_streams', file]),
  );
  const [video, audio] = ['video', 'audio'].map((type) =>
    streams.find(({ codec_type }) => codec_type === type),
  );
  const seconds = properties.duration.split(':').reduce((total, part) => total * 60 + Number(part), 0);
  expect(seconds).to.be.closeTo(Number(format.duration), seconds < 1 ? 0.01 : 0.5);
  expect(properties.created).to.equal(
    format.tags?.creation_time?.replace('.000000', '') ?? format.tags?.date,
  );
  expect(properties.videoCodec).to.equal(CODECS[video?.codec_name]);
  expect(properties.audioCodec).to.equal(CODECS[audio?.codec_name]);
  if (video) {
    const [frames, per] = video.r_frame_rate.split('/');
    expect(properties.frameSize).to.equal(`${video.width}×${video.height}`);
    expect(Number(properties.frameRate)).to.be.closeTo(frames / per, 0.001);
  }
  if (audio)
    expect(properties).to.include({
      sampleRate: `${audio.sample_rate / 1000}KHz`,
      channels: `${audio.channels}`,
    });
  if (audio?.bits_per_sample) expect(properties.audioBitDepth).to.equal(`${audio.bits_per_sample}bit`);
  return { video, audio };
}

describe('files from real cameras and scanners', () => {
  for (const name of readdirSync(shared('media'))) {
    const file = shared('media', name);
    const isImage = /\.(jpg|tiff)$/.test(name);

    it(`${name} passes, and agrees with ${isImage ? 'exiftool' : 'ffprobe'}`, async () => {
      const { codes, decodes, format, properties } = await inspectPath(file);
      expect([codes, decodes]).to.eql([[], isImage ? 'passed' : 'not-run']);
      expect(format.puid).to.match(/^(x-)?fmt\/\d+$/);
      if (isImage) return expectAsExiftool(file, properties);
      const { video, audio } = expectAsFfprobe(file, properties);
      expect(properties.videoBitRate / video.bit_rate).to.be.closeTo(1, 0.03);
      if (audio) expect(properties.audioBitRate / audio.bit_rate).to.be.closeTo(1, 0.03);
    });

    it(`${name} is damaged when cut`, async () => {
      for (const part of [0.01, 0.5, 0.9, 0.99]) {
        expect((await inspect(name, cut(readFileSync(file), part))).codes, `${part}`).to.eql([
          'file.damaged',
        ]);
      }
    });

    if (!name.endsWith('.jpg')) continue;
    it(`${name} is damaged by a blank disk block`, async () => {
      const bytes = readFileSync(file);
      for (const part of [0.4, 0.5, 0.6, 0.7]) {
        const spoiled = overwrite(bytes, Math.floor(bytes.length * part), Buffer.alloc(4096));
        expect((await inspect(name, spoiled)).codes, `${part}`).to.eql(['file.damaged']);
      }
    });
  }

  it('agrees with exiftool on what it has written in either byte order', async () => {
    const tags = [
      '-GPSLatitude=23.1291',
      '-GPSLatitudeRef=S',
      '-GPSLongitude=113.2644',
      '-GPSLongitudeRef=W',
      '-GPSAltitude=12.5',
      '-GPSAltitudeRef#=1',
      '-GPSImgDirection=271.25',
      '-GPSImgDirectionRef=T',
      '-Make=示例',
      '-SensingMethod#=2',
      '-ColorSpace#=1',
      '-XResolution=300',
      '-YResolution=300',
      '-DateTimeOriginal=2024:03:01 09:30:00',
    ];
    for (const order of ['II', 'MM']) {
      const file = join(tempFolder(), 'a.jpg');
      writeFileSync(file, await jpeg());
      tool('exiftool', [`-ExifByteOrder=${order}`, ...tags, file]);
      expectAsExiftool(file, (await inspectPath(file)).properties);
    }
    const scan = join(tempFolder(), 'a.tif');
    tool('exiftool', [...tags, '-o', scan, shared('media', 'epson-scan.tiff')]);
    expectAsExiftool(scan, (await inspectPath(scan)).properties);
  });
});

describe('files made with ffmpeg', () => {
  function make(name: string, options = '') {
    const file = join(tempFolder(), name);
    const inputs = '-f lavfi -i testsrc=s=160x120:r=25:d=2 -f lavfi -i sine=r=48000:d=2';
    tool('ffmpeg', [...`-v error ${inputs} ${options}`.trim().split(' '), file]);
    return file;
  }

  const RECORDINGS = [
    ['a.mp4', 'fmt/199', '-pix_fmt yuv420p -preset ultrafast'],
    ['fast.mp4', 'fmt/199', '-c:v mpeg4 -movflags +faststart -metadata creation_time=2024-05-18T01:02:03Z'],
    ['a.m4a', 'fmt/199', '-vn'],
    ['a.mov', 'x-fmt/384', '-c:v mjpeg -c:a pcm_s24le'],
    ['a.mxf', 'fmt/200'],
    ['a.avi', 'fmt/5'],
    ['a.wav', 'fmt/141'],
    ['long.wav', 'fmt/712', '-rf64 always'],
    ['a.mpg', 'x-fmt/385'],
    ['a.vob', 'x-fmt/386'],
    ['a.ts', 'fmt/585'],
    ['a.mp3', 'fmt/134', `-metadata comment=${'a'.repeat(20_000)}`],
  ];
  for (const [name, puid, options] of RECORDINGS) {
    it(`${name} is ${puid} and agrees with ffprobe`, async () => {
      const file = make(name, options);
      const { codes, format, properties } = await inspectPath(file);
      expect([codes, format.puid]).to.eql([[], puid]);
      expectAsFfprobe(file, properties);
      if (format.id === 'mpeg') return;
      const afterCut = (await inspect(name, cut(readFileSync(file), 0.9))).codes;
      expect(afterCut).to.eql([format.id === 'mp3' ? 'file.irregular?' : 'file.damaged']);
    });
  }

  it('has no creation time where an MP4 gives 0, in either epoch', async () => {
    const bytes = readFileSync(make('a.mp4', '-vn'));
    for (const time of [0, 2_082_844_800]) {
      bytes.writeUInt32BE(time, bytes.indexOf('mvhd') + 8);
      expect((await inspect('a.mp4', bytes)).properties)
        .to.include({ duration: '00:00:02' })
        .and.not.have.property('created');
    }
  });

  it("takes a video's maker and model", async () => {
    const file = make('a.mov', '-c:v mpeg4 -metadata make=Example -metadata model=V1');
    expect((await inspectPath(file)).properties).to.include({ make: 'Example', model: 'V1' });
  });

  for (const [name, puid, options = ''] of [
    ['a.jp2', 'x-fmt/392'],
    ['a.j2k', 'fmt/1794', '-c:v jpeg2000 -format j2k'],
    ['a.png', 'fmt/11'],
    ['a.tif', 'fmt/353', '-pix_fmt rgb48le'],
    ['a.jpg', 'fmt/44', '-slices 4'],
  ]) {
    it(`${name} is ${puid}, and damaged when cut`, async () => {
      const file = make(name, `-frames:v 1 -update 1 ${options}`);
      const { codes, format, properties } = await inspectPath(file);
      expect([codes, format.puid, properties.width, properties.height]).to.eql([[], puid, '160', '120']);
      expect((await inspect(name, cut(readFileSync(file)))).codes).to.eql(['file.damaged']);
    });
  }

  for (const [name, id] of [
    ['a.mkv', 'mkv'],
    ['a.wmv', 'asf'],
    ['a.flv', 'flv'],
    ['a.flac', 'flac'],
  ]) {
    it(`${name} is refused unless the policy names it`, async () => {
      const file = make(name);
      expect((await inspectPath(file)).codes).to.eql(['file.format-not-accepted']);
      expect((await inspectPath(file, { accepted: [id] })).codes).to.eql([]);
    });
  }
});
