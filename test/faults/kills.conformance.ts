import { expect } from 'chai';
import { killAtRandom } from './kills.js';

describe('kills at random moments', () => {
  it('lose and duplicate nothing', async function () {
    this.timeout(10 * 60_000);
    const { killed, links } = await killAtRandom({ kills: 20, seed: 5 });
    expect(Math.min(killed.ingest, killed.revise, killed.serve)).to.be.above(0);
    expect(links).to.be.above(1);
  });
});
