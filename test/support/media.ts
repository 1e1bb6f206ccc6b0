// Small, valid files of each kind, made afresh. The same arguments give the same bytes.
import { crc32, deflateRawSync } from 'node:zlib';
import sharp from 'sharp';

interface Picture {
  width?: number;
  height?: number;
  /** Different seeds give different pictures. */
  seed?: number;
  /** By directory, as sharp takes it: IFD0, IFD2 (Exif) and IFD3 (GPS). */
  exif?: Record<string, Record<string, string>>;
}

/** Everything that the photograph profiles take from a camera's Exif. */
export const CAMERA_EXIF = {
  IFD0: { Make: 'Example', Model: 'EX-1', Software: 'Firmware 1.0' },
  IFD2: {
    DateTimeOriginal: '2024:03:01 09:30:00',
    DateTimeDigitized: '2024:03:01 09:30:00',
    CompressedBitsPerPixel: '4/1',
  },
};

export function noise(length: number, seed = 1) {
  const bytes = Buffer.alloc(length);
  let state = seed;
  for (let at = 0; at < length; at++) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    bytes[at] = state >>> 24;
  }
  return bytes;
}

/** A textured picture, for sharp to write in any format. */
export function picture({ width = 64, height = 48, seed = 1, exif }: Picture = {}) {
  const raw = { width: Math.ceil(width / 4), height: Math.ceil(height / 4), channels: 3 as const };
  const image = sharp(noise(raw.width * raw.height * 3, seed), { raw }).resize(width, height, {
    fit: 'fill',
  });
  return exif ? image.withExif(exif).withDensity(300).withIccProfile('srgb') : image;
}

/** 64 by 48 unless told, and without Exif unless given some. */
export const jpeg = (options: Picture = {}) => picture(options).jpeg().toBuffer();
export const cameraJpeg = (options: Picture = {}) => jpeg({ exif: CAMERA_EXIF, ...options });
export const png = (options: Picture = {}) => picture(options).png().toBuffer();
export const tiff = (options: Picture = {}) => picture(options).tiff({ compression: 'lzw' }).toBuffer();

/** One page. `info` and `trailer` are further entries for those dictionaries; `xmp` is the metadata stream. */
export function pdf({ words = 'Example', version = '1.4', info = '', trailer = '', xmp = '' } = {}) {
  const stream = (body: string, entries = '') =>
    `<< ${entries} /Length ${body.length} >>\nstream\n${body}\nendstream`;
  const objects = [
    `<< /Type /Catalog /Pages 2 0 R ${xmp && '/Metadata 7 0 R'} >>`,
    '<< /Type /Pages /Kids [3 0 R] /Count 1 >>',
    '<< /Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] /Contents 4 0 R /Resources << /Font << /F1 5 0 R >> >> >>',
    stream(`BT /F1 24 Tf 72 720 Td (${words}) Tj ET`),
    '<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>',
    `<< ${info} >>`,
    ...(xmp ? [stream(xmp, '/Type /Metadata /Subtype /XML')] : []),
  ];
  let body = `%PDF-${version}\n%\xe2\xe3\xcf\xd3\n`;
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  objects.forEach((object, index) => {
    table += `${String(body.length).padStart(10, '0')} 00000 n \n`;
    body += `${index + 1} 0 obj\n${object}\nendobj\n`;
  });
  const end = `trailer\n<< /Size ${objects.length + 1} /Root 1 0 R /Info 6 0 R ${trailer} >>\nstartxref\n${body.length}\n%%EOF\n`;
  return Buffer.from(body + table + end, 'latin1');
}

/** Little-endian fields, each as its size in bytes and its value. */
export function fields(...list: [size: number, value: number][]) {
  return Buffer.concat(
    list.map(([size, value]) => {
      const bytes = Buffer.alloc(size);
      bytes.writeUIntLE(value, 0, Math.min(size, 6));
      return bytes;
    }),
  );
}

/** Silence, in 16-bit stereo at 44.1 kHz. */
export function wav(seconds = 1) {
  const size = Math.round(44_100 * seconds) * 4;
  return Buffer.concat([
    Buffer.from('RIFF'),
    fields([4, 36 + size]),
    Buffer.from('WAVEfmt '),
    fields([4, 16], [2, 1], [2, 2], [4, 44_100], [4, 176_400], [2, 4], [2, 16]),
    Buffer.from('data'),
    fields([4, size]),
    Buffer.alloc(size),
  ]);
}

/** A zip of these entries. With `flags` 1, each is marked as encrypted. */
export function zip(entries: Record<string, string | Buffer>, flags = 0) {
  const parts = [];
  const directory = [];
  let offset = 0;
  for (const [path, body] of Object.entries(entries)) {
    const [name, bytes] = [Buffer.from(path), Buffer.from(body)];
    const method = path === 'mimetype' ? 0 : 8;
    const data = method ? deflateRawSync(bytes) : bytes;
    const header = Buffer.concat([
      fields([2, 20], [2, flags], [2, method], [4, 0x58210000], [4, crc32(bytes)]),
      fields([4, data.length], [4, bytes.length], [2, name.length], [2, 0]),
    ]);
    parts.push(fields([4, 0x04034b50]), header, name, data);
    directory.push(fields([4, 0x02014b50], [2, 20]), header, fields([10, 0], [4, offset]), name);
    offset += 30 + name.length + data.length;
  }
  const [central, count] = [Buffer.concat(directory), Object.keys(entries).length];
  const end = fields(
    [4, 0x06054b50],
    [4, 0],
    [2, count],
    [2, count],
    [4, central.length],
    [4, offset],
    [2, 0],
  );
  return Buffer.concat([...parts, central, end]);
}

export function ofd(more: Record<string, string> = {}) {
  const namespace = 'xmlns:ofd="http://www.ofdspec.org/2016"';
  return zip({
    'OFD.xml': `<?xml version="1.0" encoding="UTF-8"?><ofd:OFD ${namespace} Version="1.0" DocType="OFD"><ofd:DocBody><ofd:DocInfo><ofd:Creator>示例排版软件</ofd:Creator></ofd:DocInfo><ofd:DocRoot>Doc_0/Document.xml</ofd:DocRoot></ofd:DocBody></ofd:OFD>`,
    'Doc_0/Document.xml': `<ofd:Document ${namespace}><ofd:Pages/></ofd:Document>`,
    ...more,
  });
}

export function docx(more: Record<string, string | Buffer> = {}) {
  const schemas = 'http://schemas.openxmlformats.org';
  return zip({
    '[Content_Types].xml': `<Types xmlns="${schemas}/package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Override PartName="/word/document.xml" ContentType="application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml"/></Types>`,
    '_rels/.rels': `<Relationships xmlns="${schemas}/package/2006/relationships"><Relationship Id="r1" Type="${schemas}/officeDocument/2006/relationships/officeDocument" Target="word/document.xml"/></Relationships>`,
    'word/document.xml': `<document xmlns="${schemas}/wordprocessingml/2006/main"><body><p><r><t>示例</t></r></p></body></document>`,
    ...more,
  });
}

/** The headers of a Windows program, with no code. */
export function windowsProgram() {
  return Buffer.concat([
    Buffer.from('MZ'),
    fields([58, 0], [4, 64]),
    Buffer.from('PE\0\0'),
    Buffer.alloc(200),
  ]);
}
