import { GatewayError } from '../common/errors.js';
import { excerpt } from '../common/text.js';
import { LOCAL } from '../publish/search/cells.js';
import type { SourceRow } from './holdings.js';

/** What an administrator sets. In a change, `undefined` keeps a value and `null` clears it. */
export interface SourceSettings {
  /** The OAI-PMH base URL. */
  readonly url?: string;
  readonly set?: string | null;
  /** A partner's token. What is harvested with it is for staff only. */
  readonly token?: string | null;
  readonly republish?: boolean;
  /** Without it, the source is harvested only on request. */
  readonly everyHours?: number | null;
}

const OAI_ARGUMENTS = ['verb', 'metadataPrefix', 'from', 'until', 'identifier', 'resumptionToken'];
const MAX_HOURS = 24 * 366;

export function checkName(name: string): string {
  if (/^[\p{L}\p{N}][\p{L}\p{N} ._·()（）-]{0,63}(?<! )$/u.test(name) && name.toLowerCase() !== LOCAL)
    return name;
  throw new GatewayError(
    'usage',
    `来源名称“${excerpt(name)}”不可用。名称以文字或数字开头，最多 64 个字符，可含空格、括号和 . _ -，且不能是 ${LOCAL}。`,
    `"${excerpt(name)}" cannot name a source. A name starts with a letter or digit, has up to 64 characters, may hold spaces, brackets and . _ -, and is not ${LOCAL}.`,
  );
}

/** A base URL, without the OAI-PMH arguments that come along when one is copied from a browser. */
export function baseUrlOf(address: string): string {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  // The address is not repeated: it may hold a password.
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.href.length > 2000) {
    throw new GatewayError(
      'usage',
      '来源地址应是不含用户名和口令的 http 或 https 地址，如 https://archive.example.org/oai。',
      "A source's address is an http or https URL with no user name or password, such as https://archive.example.org/oai.",
    );
  }
  for (const name of OAI_ARGUMENTS) if (url.searchParams.has(name)) url.searchParams.delete(name);
  url.hash = '';
  return url.href;
}

function check({ set_spec: set, token, republish, every_hours: hours }: SourceRow): void {
  if (set !== null && !/^[^\s\p{C}]{1,500}$/u.test(set)) {
    throw new GatewayError(
      'usage',
      `“${excerpt(set)}”不是集合标识（setSpec）。集合标识不含空格，如 fonds:X034。`,
      `"${excerpt(set)}" is not a setSpec. One has no spaces, as in fonds:X034.`,
    );
  }
  if (token !== null && !/^[!-~]{1,4000}$/.test(token)) {
    throw new GatewayError(
      'usage',
      '令牌只能含可见的 ASCII 字符，不能含空格。请重新复制。',
      'A token has only visible ASCII characters, and no spaces. Copy it again.',
    );
  }
  if (token !== null && republish === 1) {
    throw new GatewayError(
      'usage',
      '凭令牌收割的记录只供馆员查阅，不能再发布。请去掉令牌，或关闭再发布。',
      'Records harvested with a token are for staff only, and cannot be republished. Leave out the token, or turn republishing off.',
    );
  }
  if (hours !== null && !(hours > 0 && hours <= MAX_HOURS)) {
    throw new GatewayError(
      'usage',
      `收割间隔应是大于 0、不超过 ${MAX_HOURS} 的小时数。`,
      `The interval is a number of hours above 0 and up to ${MAX_HOURS}.`,
    );
  }
}

/** A source with some settings changed. Throws unless the whole is sound. */
export function withSettings(source: SourceRow, settings: SourceSettings): SourceRow {
  const url = baseUrlOf(settings.url ?? source.url);
  // A token belongs to the origin that issued it.
  const sameOrigin = URL.canParse(source.url) && new URL(source.url).origin === new URL(url).origin;
  const { set = source.set_spec, token = sameOrigin ? source.token : null } = settings;
  const { republish = source.republish === 1, everyHours = source.every_hours } = settings;
  const changed = {
    ...source,
    url,
    set_spec: set === '' ? null : set,
    token: token === '' ? null : token,
    republish: Number(republish),
    every_hours: everyHours,
  };
  check(changed);
  return changed;
}
