import type { FileFormat } from '../profiles/record.js';

/** What can be read from a file's bytes. A profile names one of these as an element's capture source. */
export const CAPTURE_KEYS = [
  'created',
  'digitized',
  'modified',
  'make',
  'model',
  'sensor',
  'software',
  'width',
  'height',
  'xResolution',
  'yResolution',
  // DA/T 46 M54 is text with its unit (300dpi); M55 is 黑白二值, 灰度 or 彩色.
  'scanResolution',
  'colorMode',
  'compression',
  'compressedBitsPerPixel',
  'colorSpace',
  'subsampling',
  'samplesPerPixel',
  'bitsPerSample',
  'gpsVersion',
  'latitudeRef',
  'latitude',
  'longitudeRef',
  'longitude',
  'altitudeRef',
  'altitude',
  'directionRef',
  'direction',
  'duration',
  'videoCodec',
  'videoBitRate',
  'frameRate',
  'frameCount',
  'frameSize',
  'aspectRatio',
  'audioCodec',
  'audioBitRate',
  'sampleRate',
  'audioBitDepth',
  'channels',
] as const;

export type CaptureKey = (typeof CAPTURE_KEYS)[number];

/** What inspection learnt of one file. A property that the file does not give is absent. */
export interface FileFacts {
  readonly format?: FileFormat;
  /** In the standards' notation; times in ISO 8601 extended form. */
  readonly properties: Readonly<Partial<Record<CaptureKey, string>>>;
}
