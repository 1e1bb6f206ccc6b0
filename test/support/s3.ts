import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { createRequire } from 'node:module';
import { tempFolder } from './tools.js';

/** The fixed, public credentials of s3rver. */
export const S3_ENV = { AWS_ACCESS_KEY_ID: 'S3RVER', AWS_SECRET_ACCESS_KEY: 'S3RVER' };

// In a thread of its own, so that it answers while a test waits for an outside program.
const SERVER = `
  const { parentPort, workerData: { module, directory } } = require('node:worker_threads');
  const options = { address: '127.0.0.1', port: 0, silent: true, directory, configureBuckets: [{ name: 'archive' }] };
  new (require(module))(options).run().then(({ port }) => parentPort.postMessage(port));`;

let port: Promise<number> | undefined;
let prefixes = 0;

async function startS3() {
  const directory = tempFolder();
  const workerData = { module: createRequire(import.meta.url).resolve('s3rver'), directory };
  const worker = new Worker(SERVER, { eval: true, workerData, execArgv: [] });
  const [listening] = await once(worker, 'message');
  worker.unref();
  return listening;
}

/**
 * A new, empty location on an S3 server on loopback, which runs until this process ends. This process gets the
 * credentials; give `S3_ENV` to any other.
 */
export async function newS3Location(bucket = 'archive') {
  Object.assign(process.env, S3_ENV);
  return `s3://${bucket}/test${++prefixes}?endpoint=http://127.0.0.1:${await (port ??= startS3())}`;
}
