const LONGEST_TEXT = 500;

/** Text from a file's metadata, as XML can hold it. Undefined where nothing is left. */
export function cleanText(value: string | undefined): string | undefined {
  const clean = value
    ?.slice(0, LONGEST_TEXT)
    .replace(/[\t\n\r]+/gu, ' ')
    .replace(/[\p{Cc}\p{Cs}\ufeff\ufffd-\uffff]/gu, '')
    .trim();
  return clean === '' ? undefined : clean;
}

/** A number to at most `places` decimals. Undefined for what 0/0 and 1/0 give. */
export function decimal(value: number | undefined, places = 3): string | undefined {
  return value !== undefined && Number.isFinite(value) ? String(Number(value.toFixed(places))) : undefined;
}

/** As `decimal`, for a quantity of which zero means "not known". */
export function positive(value: number | undefined, places = 3): string | undefined {
  return value !== undefined && value > 0 ? decimal(value, places) : undefined;
}

const MOMENT =
  /^(\d{4})[-:/.](\d\d)[-:/.](\d\d)(?:[ T](\d\d:\d\d:\d\d)(?:\.\d+)? ?(UTC|Z|[+-]\d\d:?\d\d)?)?/u;

/** A date or time as Exif and MediaInfo write it, in ISO 8601 extended form. Undefined if impossible. */
export function isoMoment(value: string | undefined): string | undefined {
  const [, year, month, day, time, zone = ''] = MOMENT.exec(value?.trim() ?? '') ?? [];
  if (!year || !month || !day || year < '1800') return undefined;
  const date = `${year}-${month}-${day}`;
  const parsed = new Date(`${date}T${time ?? '00:00:00'}Z`);
  if (Number.isNaN(parsed.getTime()) || !parsed.toISOString().startsWith(date)) return undefined;
  if (!time) return date;
  return `${date}T${time}${zone === 'UTC' ? 'Z' : zone.replace(/^([+-]\d\d)(\d\d)$/u, '$1:$2')}`;
}

/** Text from bytes whose encoding nothing states: UTF-8, else GB18030, else Latin-1. */
export function undeclaredText(bytes: Buffer): string {
  // An accented Latin letter and the letter after it are valid GB18030 too; Chinese has high bytes in pairs.
  const chinese = /[\x81-\xfe][\x80-\xfe]/u.test(bytes.toString('latin1'));
  for (const encoding of chinese ? ['utf-8', 'gb18030'] : ['utf-8']) {
    try {
      // Streaming drops a last character that a field of fixed length has cut in two.
      return new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream: encoding === 'gb18030' });
    } catch {
      continue;
    }
  }
  return bytes.toString('latin1');
}
