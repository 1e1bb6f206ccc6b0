import { expect } from 'chai';
import { setupLink } from '../../src/accounts/links.js';
import { PASSWORD, signedIn, visitor } from '../console/client.js';
import { newHome } from '../support/home.js';
import { serve } from '../support/server.js';

const NEW_PASSWORD = 'another sentence 另一句话';
const twice = (password: string) => ({ password, repeat: password });
const pathOf = (link: string) => link.slice(link.indexOf('/setup'));

/** Accounts and sessions, on the database of `environment`. Two gateways share it. */
export function accountsSuite(environment: () => Promise<object>) {
  let home, server, second, db;
  before(async () => {
    home = await newHome({ env: await environment(), settings: { server: { trustProxy: 1 } } });
    [server, second] = [await serve(home), await serve(home)];
    db = server.gateway.db;
  });
  after(() => Promise.all([server.stop(), second.stop()]));

  const isSignedIn = async (client) => (await client.request('/account')).status === 200;
  const tokenWorks = async (token: string) =>
    (await server.request('/api/transfers', { token })).status === 200;
  const from = (address: string, { url } = server) => visitor(url, { 'x-forwarded-for': address });

  it('sets up one administrator from a link, however many links there are and whoever races', async () => {
    const links = [await setupLink(server.gateway), await setupLink(second.gateway)].map(
      (token) => `/setup?token=${token}`,
    );
    const client = visitor(server.url);
    for (const weak of ['short', '13800138000', 'aaaabbbbcccc', 'administrator', 'x'.repeat(201)]) {
      const { status, page } = await client.post(links[0], { name: 'Administrator', ...twice(weak) });
      expect(status, weak).to.equal(400);
      expect(page).to.include('value="Administrator"').and.not.include(`value="${weak}"`);
    }
    expect(
      (await client.post(links[0], { name: 'a', password: PASSWORD, repeat: NEW_PASSWORD })).status,
    ).to.equal(400);
    expect((await client.post(links[0], { name: '../a', ...twice(PASSWORD) })).status).to.equal(400);

    const racers = [client, visitor(second.url), visitor(server.url)];
    const answers = await Promise.all(
      racers.map((racer, index) => racer.post(links[index % 2], { name: 'Ｒoot', ...twice(PASSWORD) })),
    );
    expect(answers.map(({ status }) => status).sort()).to.deep.equal([303, 404, 404]);
    expect((await home.json('account', 'list')).map(({ name, role }) => [name, role])).to.deep.equal([
      ['root', 'admin'],
    ]);
    expect(await setupLink(server.gateway)).to.equal(undefined);
  });

  it('shares a session between gateways, until it is ended or has expired', async () => {
    const [here, there] = [visitor(server.url), visitor(second.url)];
    await here.signIn(' ROOT ');
    there.cookies.set('gateway_session', here.cookies.get('gateway_session'));
    expect(await isSignedIn(there)).to.equal(true);
    await here.post('/sign-out');
    expect([await isSignedIn(here), await isSignedIn(there)]).to.deep.equal([false, false]);

    await here.signIn('root');
    const soon = `${new Date(Date.now() + 60_000).toISOString().slice(0, 19)}Z`;
    await db.updateTable('sessions').set({ expires: soon }).execute();
    expect(await isSignedIn(here)).to.equal(true);
    expect(
      await db.selectFrom('sessions').select('account').where('expires', '>', soon).execute(),
    ).to.have.length(1);
    await db.updateTable('sessions').set({ expires: '2020-01-01T00:00:00Z' }).execute();
    expect(await isSignedIn(here)).to.equal(false);
  });

  it('stores no password, session, link or token, and logs none', async () => {
    const client = await signedIn(server, 'staff', { name: 'keeper' });
    const { token } = await home.json('account', 'new-token', 'keeper');
    const { link } = await home.json('account', 'add', 'invited', '--role', 'staff');
    await from('192.0.2.1').signIn(NEW_PASSWORD, 'typed in the wrong box');
    const tables = ['accounts', 'sessions', 'account_links', 'sign_in_attempts', 'log'];
    const stored = JSON.stringify(
      await Promise.all(tables.map((table) => db.selectFrom(table).selectAll().execute())),
    );
    expect(stored).to.include('scrypt$32768$8$3$');
    for (const secret of [
      PASSWORD,
      NEW_PASSWORD,
      token,
      link.split('=')[1],
      client.cookies.get('gateway_session'),
    ]) {
      expect(stored).not.to.include(secret);
    }
  });

  for (const [index, [what, act]] of Object.entries({
    'a reset': (name) => home.json('account', 'reset', name),
    'being disabled, even if enabled again': async (name) => [
      await home.json('account', 'disable', name),
      await home.json('account', 'enable', name),
    ],
    'removal, even if the name is used again': async (name) => [
      await home.json('account', 'remove', name),
      await home.json('account', 'add', name, '--role', 'admin'),
    ],
    'a new role': async (name) =>
      (await signedIn(server, 'admin', { name: 'boss' })).post(`/accounts/${name}`, {
        role: 'clerk',
        agency: 'X034',
      }),
    'a change of password elsewhere': async (name) => {
      const other = visitor(second.url);
      await other.signIn(name);
      expect(
        (await other.post('/account/password', { current: 'not the password', ...twice(NEW_PASSWORD) }))
          .status,
      ).to.equal(401);
      await other.post('/account/password', { current: PASSWORD, ...twice(NEW_PASSWORD) });
      expect(await isSignedIn(other)).to.equal(true);
      expect((await visitor(server.url).signIn(name)).status).to.equal(401);
      expect((await visitor(server.url).signIn(name, NEW_PASSWORD)).status).to.equal(303);
    },
  }).entries()) {
    it(`ends the sessions and the token on ${what}`, async () => {
      const name = `user${index}`;
      const client = await signedIn(server, 'staff', { name });
      const { token } = await home.json('account', 'new-token', name);
      expect([await isSignedIn(client), await tokenWorks(token)]).to.deep.equal([true, true]);
      await act(name);
      expect([await isSignedIn(client), await tokenWorks(token)]).to.deep.equal([false, false]);
    });
  }

  it('answers alike for an unknown name, a wrong password, a disabled account and one without a password', async () => {
    await signedIn(server, 'staff', { name: 'gone' });
    await home.json('account', 'disable', 'gone');
    const client = from('192.0.2.2');
    const answers = [];
    for (const [name, password] of [
      ['nobody', PASSWORD],
      ['keeper', 'wrong'],
      ['gone', PASSWORD],
      ['invited', ''],
    ]) {
      const { status, words } = await client.signIn(name, password);
      answers.push([status, words]);
    }
    expect(answers[0][1]).to.include('用户名或密码不正确');
    expect(answers).to.deep.equal(Array(4).fill([401, answers[0][1]]));
  });

  it('limits the guesses at one account, from any address and through any gateway, until a reset', async () => {
    await signedIn(server, 'staff', { name: 'target' });
    const guesses = await Promise.all(
      Array.from({ length: 14 }, (_, n) =>
        from(`192.0.2.${100 + n}`, n % 2 ? server : second).signIn('target', `guess ${n}`),
      ),
    );
    expect(guesses.filter(({ status }) => status === 401)).to.have.length(10);
    expect((await from('192.0.2.3').signIn('target')).status).to.equal(429);
    expect((await from('192.0.2.3').signIn('keeper')).status).to.equal(303);

    const link = pathOf((await home.json('account', 'reset', 'target')).link);
    expect((await visitor(server.url).post(link, { name: 'root', ...twice(NEW_PASSWORD) })).status).to.equal(
      303,
    );
    expect((await visitor(server.url).request(link)).status).to.equal(404);
    expect((await from('192.0.2.3').signIn('target', NEW_PASSWORD)).status).to.equal(303);
  });

  it('limits the guesses from one address or IPv6 network, until the time is up', async () => {
    await db.deleteFrom('sign_in_attempts').execute();
    await from('2001:db8::1').signIn('name');
    // As if that had been the 28th, which spares the hashing of the others.
    await db.updateTable('sign_in_attempts').set({ attempts: 28 }).execute();
    const guesses = await Promise.all([2, 3, 4, 5].map((n) => from(`2001:db8::${n}`).signIn(`name${n}`)));
    expect(guesses.filter(({ status }) => status === 429)).to.have.length(2);
    expect((await from('2001:db8::ff').signIn('keeper')).status).to.equal(429);
    await db.updateTable('sign_in_attempts').set({ expires: '2020-01-01T00:00:00Z' }).execute();
    expect((await from('2001:db8::ff').signIn('keeper')).status).to.equal(303);
  });

  it('refuses a link that has expired', async () => {
    const link = pathOf((await home.json('account', 'reset', 'invited')).link);
    expect((await visitor(server.url).request(link)).words).to.include('invited');
    await db.updateTable('account_links').set({ expires: '2020-01-01T00:00:00Z' }).execute();
    expect((await visitor(server.url).post(link, twice(PASSWORD))).status).to.equal(404);
  });

  it('keeps the last administrator, even when two remove each other at once', async () => {
    const results = await Promise.all(['root', 'boss'].map((name) => home.run('account', 'remove', name)));
    expect(results.map(({ status }) => status).sort()).to.deep.equal([0, 2]);
    const [name, client] = [results[0].status === 0 ? 'boss' : 'root', visitor(server.url)];
    await client.signIn(name);
    for (const verb of ['/disable', '/remove', '/reset', '']) {
      expect((await client.post(`/accounts/${name}${verb}`, { role: 'staff' })).status, verb).to.equal(409);
    }
    expect((await client.request('/accounts')).status).to.equal(200);
  });

  it('refuses an account that makes no sense, and says why', async () => {
    for (const [words, ...args] of [
      ['must name an agency', 'a', '--role', 'clerk'],
      ['no other role may', 'a', '--role', 'staff', '--agency', 'X034'],
      ['No agency X999', 'a', '--role', 'clerk', '--agency', 'X999'],
      ['is taken', 'KEEPER', '--role', 'staff'],
      ['cannot be used', 'two words', '--role', 'staff'],
      ['visible characters', 'a', '--role', 'staff', '--full-name', 'a\u0007'],
    ]) {
      const { status, stderr } = await home.run('account', 'add', ...args);
      expect([status > 0, stderr.includes(words)], stderr).to.deep.equal([true, true]);
    }
  });

  it('has logged each change', async () => {
    const rows = await db
      .selectFrom('log')
      .select('action')
      .distinct()
      .where('action', 'like', 'account.%')
      .execute();
    expect(rows.map(({ action }) => action.slice('account.'.length))).to.have.members([
      ...['added', 'changed', 'removed', 'disabled', 'enabled', 'reset', 'token-issued'],
      ...['password-set', 'password-changed', 'signed-in', 'sign-in-refused'],
    ]);
  });
}
