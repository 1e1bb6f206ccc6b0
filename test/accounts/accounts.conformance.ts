import { expect } from 'chai';
import { visitor } from '../console/client.js';
import { newPostgresDatabase } from '../support/postgres.js';
import { eventually, spawnServer } from '../support/server.js';
import { tempFolder } from '../support/tools.js';
import { accountsSuite } from './accounts.suite.js';

describe('accounts on PostgreSQL', () =>
  accountsSuite(async () => ({ DATABASE_URL: await newPostgresDatabase() })));

describe("the demo's accounts", () => {
  it('each have a printed password of their own, which signs in to that role', async () => {
    const server = await spawnServer({ home: tempFolder() }, { args: ['--demo'] });
    try {
      await eventually(() => server.output.stdout.includes('user name admin'));
      const printed = [...server.output.stdout.matchAll(/ {2}(.+): user name (\S+), password (\S+)/g)];
      expect(new Set(printed.map(([, , , password]) => password)).size).to.equal(3);
      for (const [, role, name, password] of printed) {
        const client = visitor(server.url);
        await client.signIn(name, password);
        expect((await client.request('/account?lang=en')).words).to.include(`${name} · ${role}`);
      }
    } finally {
      await server.stop();
    }
  });
});
