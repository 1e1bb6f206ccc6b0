import type { AudioTrack, GeneralTrack, VideoTrack } from 'mediainfo.js';
import type { ByteSource } from '../../common/bytes.js';
import { text } from '../../common/text.js';
import { damaged, STRUCTURE_ONLY, type Examination, type Properties } from '../examination.js';
import { cleanText, isoMoment, positive } from '../notation.js';
import type { Container } from './containers.js';
import { readTracks } from './mediainfo.js';

/** MediaInfo's names, in the words of the Guangdong video specification (B9). */
const VIDEO_CODECS = new Map([
  ['AVC', 'H.264'],
  ['HEVC', 'H.265'],
  ['JPEG', 'MJPEG'],
  ['JPEG 2000', 'Motion-JPEG2000'],
  ['MPEG-4 Visual', 'MPEG-4'],
  ['AVS Video', 'AVS'],
]);

/** The same for B14. */
const AUDIO_CODECS = new Map([
  ['Vorbis', 'OGG'],
  ["Monkey's Audio", 'APE'],
  ['ALS', 'MPEG-4 ALS'],
]);

/** What a creation time of 0 comes to, in QuickTime's count and in Unix's. */
const EPOCH = /^(?:1904|1970)-01-01/u;

/** MediaInfo reads on through silence, in search of compressed sound inside the samples. */
const WAV_BYTES = 4 * 1024 ** 2;

const LAST_FRAME = text(
  '最后一帧不完整，录音可能被截断',
  'its last frame is incomplete, so it may be cut off',
);
const NO_STREAM = damaged('文件中找不到视频或音频', 'it holds no video or audio that can be read');

export async function examineRecording(
  source: ByteSource,
  { format, fault }: Container,
): Promise<Examination> {
  const tracks = await readTracks(source, format.id === 'wav' ? WAV_BYTES : undefined);
  const general = tracks.find((track) => track['@type'] === 'General');
  const video = tracks.find((track) => track['@type'] === 'Video');
  const audio = tracks.find((track) => track['@type'] === 'Audio');
  return {
    format,
    properties: {
      ...(general && generalProperties(general)),
      ...(video && videoProperties(video)),
      ...(audio && audioProperties(audio)),
    },
    condition: fault ?? ((video ?? audio) ? STRUCTURE_ONLY : NO_STREAM),
    // Editors and recorders often stop an MP3 inside a frame.
    irregularity: format.id === 'mp3' && general?.extra?.IsTruncated === 'Yes' ? LAST_FRAME : undefined,
  };
}

/** The first value that is text. MediaInfo gives an object for text that it could not decode, whatever its types say. */
function words(...values: unknown[]): string | undefined {
  return values.map((value) => (typeof value === 'string' ? cleanText(value) : undefined)).find(Boolean);
}

function phrase(...parts: unknown[]): string | undefined {
  return words(parts.flatMap((part) => words(part) ?? []).join(' '));
}

function generalProperties(track: GeneralTrack): Properties {
  const extra = track.extra ?? {};
  const moments = [
    extra.com_apple_quicktime_creationdate,
    track.Recorded_Date,
    track.Encoded_Date,
    track.Mastered_Date,
  ]
    .map((value) => isoMoment(words(value)))
    .filter((moment) => moment !== undefined && !EPOCH.test(moment));
  return {
    created: moments.find((moment) => moment?.includes('T')) ?? moments[0],
    duration: duration(track.Duration),
    make: words(
      track.Encoded_Hardware_CompanyName,
      extra.Make,
      extra.com_apple_quicktime_make,
      extra.com_android_manufacturer,
    ),
    model: words(
      track.Encoded_Hardware_Model,
      track.Encoded_Hardware_Name,
      extra.Model,
      extra.com_apple_quicktime_model,
      extra.com_android_model,
    ),
    software: words(
      track.Encoded_Application,
      phrase(
        track.Encoded_Application_CompanyName,
        track.Encoded_Application_Name,
        track.Encoded_Application_Version,
      ),
      track.Encoded_Library,
      phrase(track.Encoded_OperatingSystem_Name, track.Encoded_OperatingSystem_Version),
    ),
  };
}

/** Hours, minutes and seconds (A15). Only a length under a second keeps its fraction. */
function duration(seconds: number | undefined): string | undefined {
  if (seconds === undefined || !Number.isFinite(seconds) || seconds <= 0) return undefined;
  if (seconds < 0.9995) return `00:00:0${seconds.toFixed(3)}`;
  const whole = Math.round(seconds);
  const parts = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
  return parts.map((part) => String(part).padStart(2, '0')).join(':');
}

function videoProperties(track: VideoTrack): Properties {
  const [width, height] = [positive(track.Width), positive(track.Height)];
  const codec = words(track.Format);
  const mpeg = codec === 'MPEG Video' && track.Format_Version ? `MPEG-${track.Format_Version}` : undefined;
  return {
    videoCodec: mpeg ?? VIDEO_CODECS.get(codec ?? '') ?? codec,
    videoBitRate: positive(track.BitRate ?? track.BitRate_Nominal, 0),
    frameRate: positive(track.FrameRate),
    frameCount: positive(track.FrameCount),
    width,
    height,
    frameSize: width && height && `${width}×${height}`,
    aspectRatio: aspectRatio(track.DisplayAspectRatio),
    colorSpace: words(track.ColorSpace),
    subsampling: words(track.ChromaSubsampling),
    bitsPerSample: positive(track.BitDepth),
  };
}

function aspectRatio(ratio: number | undefined): string | undefined {
  if (!ratio) return undefined;
  for (let down = 1; down <= 16; down++) {
    const across = Math.round(ratio * down);
    if (Math.abs(across / down - ratio) < 0.003) return `${across}:${down}`;
  }
  return `${ratio.toFixed(2)}:1`;
}

function audioProperties(track: AudioTrack): Properties {
  const kilohertz = positive((track.SamplingRate ?? 0) / 1000);
  const bits = positive(track.BitDepth);
  return {
    audioCodec: audioCodec(track),
    audioBitRate: positive(track.BitRate ?? track.BitRate_Nominal, 0),
    // B16 and B17 list their values with these units.
    sampleRate: kilohertz && `${kilohertz}KHz`,
    audioBitDepth: bits && `${bits}bit`,
    channels: positive(track.Channels),
  };
}

function audioCodec(track: AudioTrack): string | undefined {
  const codec = words(track.Format);
  if (codec === 'MPEG Audio') return mpegAudio(track);
  if (codec === 'AAC' && words(track.Format_AdditionalFeatures)?.includes('SBR')) return 'HE-AAC';
  return AUDIO_CODECS.get(codec ?? '') ?? codec;
}

/** In AVI, MediaInfo may give only the codec's number. The sampling rate then tells the version. */
function mpegAudio(track: AudioTrack): string | undefined {
  const version = track.Format_Version ?? ((track.SamplingRate ?? 0) >= 32_000 ? '1' : '2');
  return phrase('MPEG', version, track.Format_Profile ?? (track.CodecID === '55' ? 'Layer 3' : undefined));
}
