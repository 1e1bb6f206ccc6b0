import { errorMessage, GatewayError } from '../common/errors.js';
import type { Lang, Text } from '../common/text.js';

/** A gateway, as an agency reaches it. */
export interface Remote {
  /** Its address, without a slash at the end. */
  readonly url: string;
  readonly token: string;
  readonly lang: Lang;
}

export function remoteAt(address: string, token: string, lang: Lang): Remote {
  if (!/^https?:\/\//i.test(address) || !URL.canParse(address) || !/^[\x21-\x7e]+$/.test(token)) {
    throw new GatewayError(
      'usage',
      '--url 应以 http:// 或 https:// 开头，--token 应为档案馆发给的令牌。',
      '--url must start with http:// or https://, and --token must be the token that the archive gave.',
    );
  }
  return { url: address.replace(/\/+$/, '').replace(/\/api\/transfers$/, ''), token, lang };
}

/** The gateway's own words for a refusal, where the answer is one of its problem documents. */
export function refusal(status: number, body: string): GatewayError {
  const kind = status >= 500 || status === 429 ? 'unavailable' : 'usage';
  try {
    const { zh, en } = (JSON.parse(body) as { messages: Text }).messages;
    return new GatewayError(kind, zh, en);
  } catch {
    return new GatewayError(
      kind,
      `服务器返回了 HTTP ${status}。请核对 --url。`,
      `The server answered HTTP ${status}. Check --url.`,
    );
  }
}

export function unreachable({ url }: Remote, error: unknown): GatewayError {
  const why = errorMessage(error instanceof Error && error.cause ? error.cause : error);
  return new GatewayError(
    'unavailable',
    `无法连接网关 ${url}（${why}）。`,
    `The gateway at ${url} cannot be reached (${why}).`,
  );
}

export async function get(remote: Remote, path: string, signal?: AbortSignal): Promise<string> {
  const headers = { authorization: `Bearer ${remote.token}`, 'accept-language': remote.lang };
  const { status, body } = await fetch(remote.url + path, { headers, signal })
    .then(async (response) => ({ status: response.status, body: await response.text() }))
    .catch((error: unknown) => {
      throw unreachable(remote, error);
    });
  if (status !== 200) throw refusal(status, body);
  return body;
}
