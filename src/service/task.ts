import type { ErrorKind } from '../common/errors.js';
import type { Text } from '../common/text.js';
import type { Gateway } from '../home/gateway.js';

/** Work that can run in a worker thread. Its input and its result must survive structured cloning. */
export interface Task<I, O> {
  /** The module that exports it, and under which name. */
  readonly module: string;
  readonly name: string;
  readonly run: (gateway: Gateway, input: I, signal: AbortSignal) => Promise<O>;
}

/** `export const name = task(import.meta.url, 'name', …)`. */
export function task<I, O>(module: string, name: string, run: Task<I, O>['run']): Task<I, O> {
  return { module, name, run };
}

export type ToWorker =
  | { readonly kind: 'run'; readonly module: string; readonly name: string; readonly input: unknown }
  | { readonly kind: 'abort' | 'close' };

export type FromWorker =
  | { readonly result: unknown }
  | { readonly error: { readonly kind?: ErrorKind; readonly text: Text; readonly stack?: string } };
