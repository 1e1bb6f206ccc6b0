import { harvestUnderChange } from '../publish/concurrent.js';

describe('OAI-PMH on a real server, under intake and revision', () => {
  it('leaves a harvester that asks from its last responseDate with exactly its catalogue', () =>
    harvestUnderChange(1220));
});
