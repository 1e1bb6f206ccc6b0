import { notBase64 } from './base64.js';

const CDATA = { start: '<![CDATA[', end: ']]>' } as const;
const LONGEST_REFERENCE = 12;

/** Hands out a document's text tag by tag, or, inside 编码数据, as character data that no parser has to hold. */
export class Cursor {
  /** How many characters have been handed out. */
  offset = 0;
  /** The line ends in the character data, which the parser did not see. */
  linesBypassed = 0;
  readonly #pieces: AsyncIterator<string>;
  #held = '';

  constructor(pieces: AsyncIterable<string>) {
    this.#pieces = pieces[Symbol.asyncIterator]();
  }

  /** The text up to and including the next `>`, or as much of it as is at hand. Empty at the end. */
  async markup(): Promise<string> {
    await this.#hold(1);
    return this.#take(this.#held.indexOf('>') + 1 || this.#held.length);
  }

  /** The characters up to the next end tag, with CDATA sections opened and character references resolved. */
  async *characters(): AsyncGenerator<string> {
    while (await this.#hold(LONGEST_REFERENCE)) {
      if (this.#held.startsWith('</')) return;
      if (this.#held.startsWith(CDATA.start)) yield* this.#section();
      else if (this.#held.startsWith('&')) yield this.#reference();
      else if (this.#held.startsWith('<')) throw notBase64(this.#held);
      else {
        const end = this.#held.search(/[<&]/);
        // Java ends every line with a reference to CR; dropping them here saves a round for each line.
        if (this.#held[end] === '&') yield this.#lines();
        else yield this.#bypass(end < 0 ? this.#held.length : end);
      }
    }
  }

  async close(): Promise<void> {
    await this.#pieces.return?.();
  }

  #lines(): string {
    const length = /^(?:[^<&]+|&#(?:13|10|x0?[dDaA]);)+/.exec(this.#held)?.[0].length ?? 0;
    return this.#bypass(length).replace(/&#\w+;/g, '');
  }

  #reference(): string {
    const [reference, number] = /^&#(x[\da-fA-F]{1,4}|\d{1,4});/.exec(this.#held) ?? [];
    if (reference === undefined || number === undefined) throw notBase64(this.#held);
    this.#take(reference.length);
    return String.fromCharCode(Number(`0${number}`));
  }

  async *#section(): AsyncGenerator<string> {
    this.#take(CDATA.start.length);
    while ((await this.#hold(CDATA.end.length)) && !this.#held.startsWith(CDATA.end)) {
      const end = this.#held.indexOf(']', 1);
      yield this.#bypass(end < 0 ? this.#held.length : end);
    }
    this.#take(CDATA.end.length);
  }

  /** Reads on until `length` characters are held or the text ends. False when nothing is left. */
  async #hold(length: number): Promise<boolean> {
    while (this.#held.length < length) {
      const next = await this.#pieces.next();
      if (next.done === true) break;
      this.#held += next.value;
    }
    return this.#held !== '';
  }

  #take(length: number): string {
    const taken = this.#held.slice(0, length);
    this.#held = this.#held.slice(length);
    this.offset += taken.length;
    return taken;
  }

  #bypass(length: number): string {
    const taken = this.#take(length);
    for (let at = taken.indexOf('\n'); at >= 0; at = taken.indexOf('\n', at + 1)) this.linesBypassed += 1;
    return taken;
  }
}
