import { Socket, type SocketConnectOpts } from 'node:net';
import type { Content } from '../common/bytes.js';
import { errorMessage, GatewayError } from '../common/errors.js';
import type { Findings } from '../common/findings.js';
import { excerpt, text } from '../common/text.js';

interface Clamd {
  /** `host:port`, or the path of a socket. */
  readonly address: string;
  readonly maxBytes: number;
  /** How long clamd may be silent. By default, longer than the two minutes that it allows itself for a scan. */
  readonly timeoutMs?: number;
}

const DEFAULT_TIMEOUT_MS = 180_000;
const LONGEST_REPLY = 4096;
const CHUNK = 64 * 1024;

const NOT_CONFIGURED = text('未配置病毒扫描服务（clamd）', 'No virus scanner (clamd) is configured');
const OVER_LIMIT = text('有文件超过病毒扫描的上限', "A file is over the virus scanner's limits");

/** Sends a file to clamd. A scanner that is configured but gives no verdict is the gateway's fault, and throws. */
export async function scanForViruses(
  content: Content,
  { path, clamd }: { path: string; clamd?: Clamd },
  findings: Findings,
): Promise<void> {
  if (!clamd || content.size > clamd.maxBytes) {
    findings.skipped('viruses', clamd ? OVER_LIMIT : NOT_CONFIGURED);
    return;
  }
  const reply = await instream(content, clamd);
  const virus = /^stream: (.+) FOUND$/u.exec(reply)?.[1];
  // With AlertExceedsMax, clamd names a limit that it met as though it were a virus.
  if (reply.startsWith('INSTREAM size limit exceeded') || virus?.startsWith('Heuristics.Limits.Exceeded')) {
    findings.skipped('viruses', OVER_LIMIT);
    return;
  }
  if (virus === undefined && reply !== 'stream: OK') throw unavailable(clamd, excerpt(reply));
  findings.examined('viruses');
  if (virus === undefined) return;
  const message = text(
    `文件中发现病毒（${excerpt(virus)}）。请查杀病毒，换用干净的文件后重新移交。`,
    `A virus was found in the file (${excerpt(virus)}). Replace it with a clean copy and send the transfer again.`,
  );
  findings.error('viruses', 'file.virus', message, { path });
}

function unavailable({ address }: Clamd, detail: string): GatewayError {
  return new GatewayError(
    'unavailable',
    `病毒扫描服务（${address}）没有给出结果：${detail}。请检查 clamd 是否正常运行。`,
    `The virus scanner at ${address} gave no verdict: ${detail}. Check that clamd is running.`,
  );
}

function endpoint(address: string): SocketConnectOpts {
  const [, host, port] = /^\[?([^/\\]+?)\]?:(\d{1,5})$/u.exec(address) ?? [];
  return host && Number(port) <= 65_535 ? { host, port: Number(port) } : { path: address };
}

/** clamd refuses a stream by replying and closing. A plain socket would discard that reply when a write fails. */
class ClamdSocket extends Socket {
  writeFailed = false;

  override _write(chunk: unknown, encoding: BufferEncoding, callback: () => void): void {
    super._write(chunk, encoding, (error) => {
      if (error) this.writeFailed = true;
      callback();
    });
  }
}

/** clamd's INSTREAM command: chunks, each after its length, then a length of zero. */
async function instream(content: Content, clamd: Clamd): Promise<string> {
  const socket = new ClamdSocket().connect(endpoint(clamd.address)).setNoDelay(true);
  socket.setTimeout(clamd.timeoutMs ?? DEFAULT_TIMEOUT_MS, () => socket.destroy(new Error('timed out')));
  const answer = replyOf(socket);
  try {
    const sent = await send(socket, content);
    const { reply, failure } = await answer;
    if (reply === undefined) throw unavailable(clamd, failure);
    // Only a refusal or a virus can be known before the whole file has arrived.
    if (!sent && reply.endsWith('OK')) throw unavailable(clamd, 'answered before the end of the file');
    return reply;
  } finally {
    socket.destroy();
  }
}

/** False if the connection ended first. Each write waits for the last, so clamd sets the pace. */
async function send(socket: ClamdSocket, content: Content): Promise<boolean> {
  const write = (bytes: Buffer): Promise<boolean> =>
    new Promise((resolve) => {
      socket.write(bytes, () => resolve(!socket.writeFailed && !socket.destroyed));
    });
  if (!(await write(Buffer.from('zINSTREAM\0')))) return false;
  for await (const chunk of content.stream()) {
    for (let at = 0; at < chunk.length; at += CHUNK) {
      if (!(await write(framed(chunk.subarray(at, at + CHUNK))))) return false;
    }
  }
  if (socket.destroyed) return false;
  socket.write(framed(Buffer.alloc(0)));
  return true;
}

function framed(bytes: Buffer): Buffer {
  const length = Buffer.alloc(4);
  length.writeUInt32BE(bytes.length);
  return Buffer.concat([length, bytes]);
}

/** Settles when the connection closes, which it does as soon as the reply is whole. */
function replyOf(socket: Socket): Promise<{ reply?: string; failure: string }> {
  let received = '';
  let failure = 'the connection closed';
  socket.on('error', (error) => (failure = errorMessage(error)));
  socket.on('data', (data: Buffer) => {
    received += data.toString();
    if (received.includes('\0') || received.length > LONGEST_REPLY) socket.destroy();
  });
  return new Promise((resolve) => {
    socket.on('close', () => {
      resolve({ reply: received.includes('\0') ? received.split('\0')[0] : undefined, failure });
    });
  });
}
