import { text, type Text } from './text.js';

/** Why a request could not be met. The command line turns this into an exit status, the API into an HTTP one. */
export type ErrorKind =
  | 'usage'
  | 'unauthenticated'
  | 'forbidden'
  | 'not-found'
  | 'conflict'
  | 'too-large'
  | 'too-many'
  | 'no-space'
  | 'damaged'
  | 'unavailable';

/** A request that cannot be met. Faults in a submission are findings instead. */
export class GatewayError extends Error {
  readonly kind: ErrorKind;
  readonly text: Text;

  constructor(kind: ErrorKind, zh: string, en: string, options?: ErrorOptions) {
    super(en, options);
    this.name = 'GatewayError';
    this.kind = kind;
    this.text = text(zh, en);
  }
}

/** The `code` of a system or driver error, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const SYSTEM_ERRORS: Readonly<Record<string, Text>> = {
  ENOENT: text('找不到文件或目录', 'No such file or folder'),
  EACCES: text('没有访问权限', 'Permission denied'),
  EPERM: text('没有访问权限', 'Permission denied'),
  EISDIR: text('需要文件，给出的却是目录', 'A folder was given where a file is needed'),
  ENOTDIR: text('需要目录，给出的却是文件', 'A file was given where a folder is needed'),
  ENOSPC: text('磁盘已满', 'The disk is full'),
  SQLITE_FULL: text('磁盘已满', 'The disk is full'),
  EROFS: text('存储为只读', 'The storage is read-only'),
  EADDRINUSE: text('端口已被占用，请用 --port 另选一个', 'The port is in use; choose another with --port'),
  ECONNREFUSED: text('连接被拒绝', 'The connection was refused'),
};

/** Any error, in words for a person. */
export function describeError(error: unknown): Text {
  if (error instanceof GatewayError) return error.text;
  const known = SYSTEM_ERRORS[errorCode(error) ?? ''];
  const path = known && error instanceof Error && 'path' in error ? error.path : undefined;
  const detail = typeof path === 'string' ? path : errorMessage(error);
  const { zh, en } = known ?? text('意外错误', 'Unexpected error');
  return text(`${zh}：${detail}`, `${en}: ${detail}`);
}

/** The result of a file operation, or undefined where the file does not exist. */
export async function unlessMissing<T>(operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}
