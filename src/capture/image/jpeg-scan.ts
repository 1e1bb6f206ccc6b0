import type { ByteSource } from '../../common/bytes.js';
import { MARKER, type Frame, type JpegHeader } from './jpeg-header.js';

/**
 * Counts the blocks of a sequential JPEG's one scan (ITU-T T.81, F.2.2) without computing pixels. sharp cannot
 * settle a doubtful file: it misses a fault in the last rows, and fails a harmless quirk as it does damage.
 */

/** By the next 16 bits: the code's length in the high byte and its symbol in the low; 0 for no code. */
type HuffmanTable = Uint16Array;

export interface ScanLayout {
  /** The tables for each block of one minimum coded unit (MCU). */
  readonly blocks: readonly { readonly dc: Buffer; readonly ac: Buffer }[];
  readonly units: number;
  readonly restartInterval: number;
  /** Whether a run of zero bits stands for flat blocks, as it may in a real picture, and not for noise. */
  readonly zerosAreFlat: boolean;
}

export interface SoundScan {
  /** Where the last block ends in the file. */
  readonly end: number;
  /** How many bytes no block used, padding aside. */
  readonly surplus: number;
  /** Whether a marker follows the data. */
  readonly ended: boolean;
}

const CHUNK = 256 * 1024;
/** More than the longest unit: ten blocks of 64 coefficients of 32 bits, with every byte stuffed. */
const MARGIN = 8 * 1024;

/** Undefined unless the image is one sequential Huffman scan that carries its own tables. */
export function scanLayout(header: JpegHeader, frame: Frame): ScanLayout | undefined {
  const scan = header.tables.at(-1)?.body;
  if (frame.process > 1 || scan?.[0] !== frame.components.length) return undefined;
  const definitions = huffmanDefinitions(header);
  // A lone component is coded block by block, whatever its sampling factors (A.2.2).
  const components = frame.components.length === 1 ? [{ across: 1, down: 1 }] : frame.components;
  const blocks = [];
  for (const [index, { across, down }] of components.entries()) {
    const selectors = scan[2 + 2 * index] ?? 0;
    const dc = definitions.get(selectors >> 4);
    const ac = definitions.get(0x10 | (selectors & 0xf));
    if (!dc || !ac || across * down === 0) return undefined;
    for (let block = 0; block < across * down; block++) blocks.push({ dc, ac });
  }
  if (blocks.length > 10) return undefined;
  const unitWidth = 8 * Math.max(...components.map(({ across }) => across));
  const unitHeight = 8 * Math.max(...components.map(({ down }) => down));
  const restart = header.tables.findLast(({ marker, body }) => marker === MARKER.dri && body.length === 2);
  return {
    blocks,
    units: Math.ceil(frame.width / unitWidth) * Math.ceil(frame.height / unitHeight),
    restartInterval: restart?.body.readUInt16BE(0) ?? 0,
    // The code of all zeros belongs to a table's first symbol, and symbol 0 ends a block.
    zerosAreFlat: blocks.every(({ ac }) => ac[16] === 0),
  };
}

/** Each table's 16 counts and its symbols, by class and number (B.2.4.2). */
function huffmanDefinitions(header: JpegHeader): Map<number, Buffer> {
  const definitions = new Map<number, Buffer>();
  for (const { body } of header.tables.filter(({ marker }) => marker === MARKER.dht)) {
    for (let at = 0; at + 17 <= body.length;) {
      const end = at + 17 + body.subarray(at + 1, at + 17).reduce((sum, count) => sum + count, 0);
      definitions.set(body.readUInt8(at), body.subarray(at + 1, end));
      at = end;
    }
  }
  return definitions;
}

function huffmanTable(definition: Buffer): HuffmanTable {
  const table = new Uint16Array(1 << 16);
  let filled = 0;
  let symbol = 16;
  for (let length = 1; length <= 16; length++) {
    for (let count = definition[length - 1] ?? 0; count > 0; count--) {
      const span = 1 << (16 - length);
      table.fill((length << 8) | (definition[symbol++] ?? 0), filled, filled + span);
      filled += span;
    }
  }
  return table;
}

class ScanReader {
  #bytes: Buffer = Buffer.alloc(0);
  #position = 0;
  #bits = 0;
  #bitCount = 0;
  /** Zero bits made up at a marker or the file's end. Using one of them means that data is missing. */
  #madeUp = 0;
  #start: number;
  readonly #source: ByteSource;

  constructor(source: ByteSource, start: number) {
    this.#source = source;
    this.#start = start;
  }

  get offset(): number {
    return this.#start + this.#position;
  }

  get runningLow(): boolean {
    const more = this.#start + this.#bytes.length < this.#source.size;
    return more && this.#bytes.length - this.#position < MARGIN;
  }

  async refill(): Promise<void> {
    this.#start += this.#position;
    this.#position = 0;
    this.#bytes = await this.#source.read(this.#start, CHUNK);
  }

  /** Passes one block, and tells whether it was whole and well formed. */
  block(dc: HuffmanTable, ac: HuffmanTable): boolean {
    if (this.#coefficient(dc) < 0) return false;
    let index = 1;
    while (index < 64) {
      const symbol = this.#coefficient(ac);
      if (symbol < 0) return false;
      if ((symbol & 0xf) === 0 && symbol !== 0xf0) break;
      index += (symbol >> 4) + 1;
      // Some encoders end a block with a run of zeros that overshoots it.
      if (index > 64 && symbol !== 0xf0) return false;
    }
    return this.#bitCount >= this.#madeUp;
  }

  /** Moves past the next marker, and counts the bytes before it that are not padding. */
  async nextMarker(): Promise<{ marker?: number; surplus: number }> {
    this.#bits = this.#bitCount = this.#madeUp = 0;
    for (let surplus = 0; ;) {
      if (this.runningLow) await this.refill();
      const byte = this.#bytes[this.#position++];
      const next = this.#bytes[this.#position];
      if (next === undefined) return { surplus };
      if (byte === 0xff && next !== 0 && next !== 0xff) {
        this.#position++;
        return { marker: next, surplus };
      }
      if (byte !== 0 && byte !== 0xff) surplus++;
    }
  }

  /** Passes a code and the bits of its value, and gives the code's symbol; -1 where there is no such code. */
  #coefficient(table: HuffmanTable): number {
    if (this.#bitCount < 16) this.#fill();
    const entry = table[(this.#bits >>> (this.#bitCount - 16)) & 0xffff] ?? 0;
    if (entry === 0) return -1;
    this.#bitCount -= entry >> 8;
    if (this.#bitCount < (entry & 0xf)) this.#fill();
    this.#bitCount -= entry & 0xf;
    return entry & 0xff;
  }

  #fill(): void {
    for (; this.#bitCount <= 22; this.#bitCount += 8) {
      const byte = this.#bytes[this.#position];
      if (byte === undefined || (byte === 0xff && this.#bytes[this.#position + 1] !== 0)) {
        this.#bits <<= 8;
        this.#madeUp += 8;
      } else {
        this.#bits = (this.#bits << 8) | byte;
        this.#position += byte === 0xff ? 2 : 1;
      }
    }
  }
}

/** Undefined where a block is malformed or missing. */
export async function walkScan(
  source: ByteSource,
  start: number,
  layout: ScanLayout,
): Promise<SoundScan | undefined> {
  const definitions = new Set(layout.blocks.flatMap(({ dc, ac }) => [dc, ac]));
  const tables = new Map([...definitions].map((definition) => [definition, huffmanTable(definition)]));
  const tableOf = (definition: Buffer): HuffmanTable => tables.get(definition) ?? huffmanTable(definition);
  const blocks = layout.blocks.map(({ dc, ac }) => ({ dc: tableOf(dc), ac: tableOf(ac) }));
  const reader = new ScanReader(source, start);
  const interval = layout.restartInterval || layout.units;
  let surplus = 0;
  for (let unit = 0; unit < layout.units; unit++) {
    if (unit > 0 && unit % interval === 0) {
      const restart = await reader.nextMarker();
      if (restart.marker !== 0xd0 + ((unit / interval - 1) % 8)) return undefined;
      surplus += restart.surplus;
    }
    if (reader.runningLow) await reader.refill();
    for (const { dc, ac } of blocks) if (!reader.block(dc, ac)) return undefined;
  }
  const end = reader.offset;
  const rest = await reader.nextMarker();
  return { end, surplus: surplus + rest.surplus, ended: rest.marker !== undefined };
}
