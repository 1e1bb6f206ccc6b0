import type { Digest } from '../common/digest.js';
import type { FindingCode, Findings } from '../common/findings.js';
import { excerpt, text, type Text } from '../common/text.js';
import { detached } from '../xml/events.js';
import { MANIFEST_NAME } from './manifest.js';

const HEX_LENGTHS = new Map([
  ['sha256', 64],
  ['sha384', 96],
  ['sha512', 128],
  ['sm3', 64],
]);
const DATE_TIME = /^(\d{4}-\d\d-\d\d)T\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?$/;

function isDateTime(value: string): boolean {
  const day = DATE_TIME.exec(value)?.[1];
  // Date rolls 30 February over into March, so the day is compared with what it became.
  return day !== undefined && !Number.isNaN(Date.parse(value)) && new Date(day).toISOString().startsWith(day);
}

/** Reads the values of one element of package.xml. A faulty value is reported, and makes `sound` false. */
export class Fields {
  sound = true;
  readonly #owner: string;
  readonly #values: ReadonlyMap<string, string>;
  readonly #findings: Findings;
  readonly #path: string;

  constructor(owner: string, values: ReadonlyMap<string, string>, findings: Findings, path = MANIFEST_NAME) {
    this.#owner = owner;
    this.#values = values;
    this.#findings = findings;
    this.#path = path;
  }

  optional(name: string): string | undefined {
    const value = this.#values.get(name)?.trim();
    return value === undefined || value === '' ? undefined : detached(value);
  }

  text(name: string): string {
    const value = this.optional(name);
    if (value === undefined)
      this.refuse(
        'package.manifest-invalid',
        text(
          `package.xml 的 <${this.#owner}> 缺少 ${name}；该项必须填写`,
          `<${this.#owner}> in package.xml has no ${name}, which is required`,
        ),
      );
    return value ?? '';
  }

  choice<T extends string>(name: string, choices: readonly [T, ...T[]]): T {
    const value = this.text(name);
    const choice = choices.find((candidate) => candidate === value);
    if (!choice) this.#expect(name, text(`${choices.join('、')} 之一`, `one of ${choices.join(', ')}`));
    return choice ?? choices[0];
  }

  integer(name: string, least: number): number {
    const value = this.text(name);
    const number = /^\+?\d+$/.test(value) ? Number(value) : NaN;
    if (!Number.isSafeInteger(number) || number < least)
      this.#expect(name, text(`不小于 ${least} 的整数`, `a whole number, ${least} or more`));
    return number;
  }

  time(name: string): string {
    const value = this.text(name);
    if (!isDateTime(value))
      this.#expect(
        name,
        text('形如 2026-12-01T09:00:00+08:00 的时间', 'a time such as 2026-12-01T09:00:00+08:00'),
      );
    return value;
  }

  digest(name: string): Digest {
    const value = this.text(name).toLowerCase();
    const [, algorithm = '', hex = ''] = /^([a-z0-9-]+):([0-9a-f]+)$/.exec(value) ?? [];
    const weak = /^(sha-?1|md5):/.exec(value)?.[1];
    if (weak !== undefined) {
      const shown = weak === 'md5' ? 'MD5' : 'SHA-1';
      this.refuse(
        'package.weak-digest',
        text(
          `package.xml 使用了 ${shown} 摘要，该算法已不安全；请改用 sha256、sha384、sha512 或 sm3`,
          `package.xml gives a digest in ${shown}, which is no longer safe; use sha256, sha384, sha512 or sm3`,
        ),
      );
    } else if (HEX_LENGTHS.get(algorithm) !== hex.length) {
      this.#expect(
        name,
        text(
          'sha256、sha384、sha512 或 sm3，后接冒号和完整的十六进制摘要',
          'sha256, sha384, sha512 or sm3, a colon, and the whole digest in hexadecimal',
        ),
      );
    }
    // Copied to halve its size: cut from Chinese text, it takes two bytes a character.
    return Buffer.from(value).toString() as Digest;
  }

  refuse(code: FindingCode, message: Text): void {
    this.sound = false;
    this.#findings.error('package-structure', code, message, { path: this.#path });
  }

  #expect(name: string, expected: Text): void {
    const value = this.optional(name);
    if (value === undefined) return; // Already reported as missing.
    this.refuse(
      'package.manifest-invalid',
      text(
        `package.xml 中 <${this.#owner}> 的 ${name} 为“${excerpt(value)}”；应为${expected.zh}`,
        `The ${name} of <${this.#owner}> in package.xml is "${excerpt(value)}"; it should be ${expected.en}`,
      ),
    );
  }
}
