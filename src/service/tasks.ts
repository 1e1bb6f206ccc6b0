import type { Gateway } from '../home/gateway.js';
import { task } from './task.js';

// The tasks that `serve` starts by itself. Each loads its code in the worker, so the main thread stays small.

const HERE = import.meta.url;

export const decideTransfer = task(HERE, 'decideTransfer', async (gateway: Gateway, id: string, signal) => {
  const { processTransfer } = await import('../intake/queue/process.js');
  return processTransfer(gateway, id, signal);
});

export const tidy = task(HERE, 'tidy', async (gateway: Gateway) => {
  const { tidyHome } = await import('./housekeeping.js');
  await tidyHome(gateway);
});

export const harvest = task(HERE, 'harvest', async (gateway: Gateway, _input: undefined, signal) => {
  const { harvestDueSources } = await import('../harvest/schedule.js');
  await harvestDueSources(gateway, signal);
});

export const replicate = task(HERE, 'replicate', async (gateway: Gateway, _input: undefined, signal) => {
  const replicas = await import('../preservation/replicas/replicate.js');
  await replicas.replicate(gateway, { signal });
});

export const audit = task(HERE, 'audit', async (gateway: Gateway, _input: undefined, signal) => {
  const { auditIfDue } = await import('../preservation/audit/schedule.js');
  await auditIfDue(gateway, signal);
});
