import { harvestUnderChange } from '../publish/concurrent.js';
import { newPostgresDatabase } from '../support/postgres.js';

describe('OAI-PMH on a real server with PostgreSQL, under intake and revision', () => {
  it('leaves a harvester that asks from its last responseDate with exactly its catalogue', async () =>
    harvestUnderChange(1221, { DATABASE_URL: await newPostgresDatabase() }));
});
