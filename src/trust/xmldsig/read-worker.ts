import { parentPort, workerData } from 'node:worker_threads';
import type { Limits } from '../../common/limits.js';
import { readSignedDocument } from './read.js';

const { bytes, limits } = workerData as { bytes: Uint8Array; limits: Limits };
const reading = readSignedDocument(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), limits);
const isLarge = 'covered' in reading && reading.covered.length > Buffer.poolSize;
parentPort?.postMessage(reading, isLarge ? [reading.covered.buffer as ArrayBuffer] : []);
