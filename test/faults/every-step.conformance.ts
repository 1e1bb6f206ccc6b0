import { availableParallelism } from 'node:os';
import { expect } from 'chai';
import { mapInOrder } from '../../src/common/concurrency.js';
import { survive } from './scenarios.js';

// From the first journal on, a dropped file takes the very steps of an upload, and an upload those of `ingest`.
const untilSealing = (steps: string[]) => steps.findIndex((step) => step.includes('packages-out/'));
const all = (steps: string[]) => steps.length;

const PLAN = [
  ...['ingest', 'rejected ingest', 'revision', 'upload', 'rejected upload'].map((name) => [
    'kill',
    name,
    all,
  ]),
  ['kill', 'drop', untilSealing],
  ['full', 'ingest', all],
  ['full', 'revision', all],
  ['full', 'upload', untilSealing],
  ['once', 'ingest', all],
];

describe('a fault at every step', function () {
  this.timeout(20 * 60_000);
  const clean = new Map();

  for (const [action, name, lastOf] of PLAN) {
    it(`${action}: ${name}`, async () => {
      if (!clean.has(name)) clean.set(name, await survive(name, { action: 'count' }));
      const { steps, done } = clean.get(name);
      expect([done, lastOf(steps) > 5]).to.deep.equal([true, true]);
      const numbers = Array.from({ length: lastOf(steps) }, (_, index) => index + 1);
      const outcomes = [];
      for await (const outcome of mapInOrder(numbers, availableParallelism() + 1, (step) =>
        survive(name, { action, step }),
      )) {
        outcomes.push(outcome);
      }
      // A run may take a step or two fewer than the one that was counted.
      if (action === 'kill') expect(outcomes.filter(({ killed }) => !killed).length).to.be.below(4);
    });
  }
});
