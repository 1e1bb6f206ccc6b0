import { expect } from 'chai';
import { PASSWORD, visitor } from '../console/client.js';
import { spawnCli } from '../support/cli.js';
import { newHome } from '../support/home.js';
import { eventually, spawnServer } from '../support/server.js';
import { accountsSuite } from './accounts.suite.js';

describe('accounts on SQLite', () => accountsSuite(async () => ({})));

describe('a gateway without an administrator', () => {
  it('prints a set-up link at each start, in words and in JSON, and never logs it', async () => {
    const home = await newHome({ settings: { log: { level: 'info' } } });
    const first = await spawnServer(home);
    const [link] = await eventually(() => /\/setup\?token=\S+/.exec(first.output.stdout));
    await first.stop();

    const { child, output, ended } = spawnCli(['serve', '--home', home.home, '--port', '0', '--json']);
    await eventually(() => output.stdout.endsWith('}\n'));
    const { url, setup, console: address } = JSON.parse(output.stdout);
    const client = visitor(url);
    const answer = await client.post(setup.slice(url.length), {
      name: 'root',
      password: PASSWORD,
      repeat: PASSWORD,
    });
    const earlier = await client.request(link);
    child.kill();
    const { stderr } = await ended;
    expect([address, answer.status, earlier.status]).to.deep.equal([`${url}/`, 303, 404]);
    expect(stderr)
      .to.include('"/setup"')
      .and.not.match(/link_|session_/);

    const third = await spawnServer(home);
    expect((await third.stop()).stdout)
      .to.include('Console:')
      .and.not.include('/setup');
  });
});
