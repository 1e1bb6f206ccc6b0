import { expect } from 'chai';
import { attributesOf, csvFile, routesOf, signedIn, visitor } from '../console/client.js';
import { makeTransfer, newHome, photo } from '../support/home.js';
import { serve } from '../support/server.js';

const SESSIONS = ['clerk', 'otherClerk', 'staff', 'admin'];
const EVERYONE = ['visitor', ...SESSIONS, 'agencyToken', 'otherToken', 'staffToken', 'partnerToken'];

const each = (names: string[], status: number | string) =>
  Object.fromEntries(names.map((name) => [name, status]));

// What each caller gets, given what an entitled one does. `sign-in` is a redirect there.
const anyone = (ok) => each(EVERYONE, ok);
const pageFor = (names: string[]) => (ok) => ({
  ...anyone('sign-in'),
  ...each(SESSIONS, 403),
  ...each(names, ok),
});
const everyRole = pageFor(SESSIONS);
const clerks = pageFor(['clerk', 'otherClerk']);
const staff = pageFor(['staff', 'admin']);
const admins = pageFor(['admin']);
const ownPage = (ok) => ({ ...everyRole(ok), otherClerk: 404 });
const ownCheck = (ok) => ({ ...clerks(ok), otherClerk: 404 });
const callers = (ok) => ({ ...anyone(ok), visitor: 401, partnerToken: 401 });
const ownTransfer = (ok) => ({ ...callers(ok), otherClerk: 404, otherToken: 404 });
const agencies = (ok) => ({ ...callers(ok), ...each(['staff', 'admin', 'staffToken'], 403) });
const ownUpload = (ok) => ({ ...agencies(ok), otherClerk: 404, otherToken: 404 });
const publicOrPartner = (ok) => ({
  ...anyone(ok),
  ...each(['agencyToken', 'otherToken', 'staffToken'], 401),
});

const [OPEN, CLOSED] = [photo(1).档号, photo(2).档号];
const TUS = { 'tus-resumable': '1.0.0' };
const PART = {
  headers: { ...TUS, 'upload-offset': '0', 'content-type': 'application/offset+octet-stream' },
  body: 'P',
};

/**
 * Every route: what each caller gets, and the address to ask where that is not the route's own. `{name}` is one of
 * the fixtures. A form is sent empty, so 400 and 409 mean that it got past the guard to the rules.
 */
const TABLE = {
  'GET /oai': [publicOrPartner(200)],
  'POST /oai': [publicOrPartner(200)],
  'GET /sru': [anyone(200)],
  'GET /api/search': [anyone(200)],
  'GET /api/openapi.json': [anyone(200)],
  'GET /schemas/package.xsd': [anyone(200)],
  'GET /schemas/rdf.xsd': [anyone(200)],
  'GET /schemas/profiles/:profile.xsd': [anyone(200), '/schemas/profiles/gd-photo.xsd'],
  'GET /catalogue/record': [
    { ...publicOrPartner(404), partnerToken: 200 },
    `/catalogue/record?code=${CLOSED}`,
  ],
  'GET /catalogue/export': [publicOrPartner(200), '/catalogue/export?format=csv'],
  'GET /healthz': [anyone(200)],
  'GET /metrics': [anyone(200)],

  'POST /api/transfers': [agencies(400)],
  'GET /api/transfers': [callers(200)],
  'GET /api/transfers/:id': [ownTransfer(200), '/api/transfers/{accepted}'],
  'GET /api/transfers/:id/receipt': [ownTransfer(200), '/api/transfers/{accepted}/receipt'],
  'GET /api/transfers/:id/report.html': [ownTransfer(200), '/api/transfers/{accepted}/report.html'],
  'GET /api/transfers/:id/register.html': [ownTransfer(200), '/api/transfers/{accepted}/register.html'],
  'OPTIONS /api/uploads': [agencies(204)],
  'POST /api/uploads': [agencies(201), '/api/uploads', { headers: { ...TUS, 'upload-length': '10' } }],
  'HEAD /api/uploads/:id': [ownUpload(200), '{upload}', { headers: TUS }],
  'PATCH /api/uploads/:id': [ownUpload(204), '{upload}', PART],
  'DELETE /api/uploads/:id': [ownUpload(204), '{upload}', { headers: TUS }],

  'GET /assets/:name': [anyone(200), '/assets/tus.js'],
  'GET /': [anyone(200)],
  'GET /search': [anyone(200)],
  'GET /record': [anyone(404), `/record?code=${CLOSED}`],
  'GET /record/thumbnail': [anyone(404), `/record/thumbnail?code=${OPEN}`],
  'GET /record/file': [anyone(404), `/record/file?code=${OPEN}`],
  'GET /harvested': [anyone(404)],
  'GET /sign-in': [{ ...anyone(200), ...each(SESSIONS, 303) }],
  'POST /sign-in': [anyone(429)],
  'GET /setup': [anyone(404), '/setup?token=link_guess'],
  'POST /setup': [anyone(404), '/setup?token=link_guess'],
  'GET /account': [everyRole(200)],
  'POST /account/password': [everyRole(429)],
  'POST /account/token': [staff(200)],

  'GET /templates/:profile.xlsx': [clerks(200), '/templates/gd-photo.xlsx'],
  'GET /checks': [clerks(200)],
  'POST /checks': [clerks(400)],
  'GET /checks/:id': [ownCheck(200), '{check}'],
  'GET /checks/:id/marked.xlsx': [ownCheck(200), '{check}/marked.xlsx'],
  'GET /send': [clerks(200)],
  'POST /send/plan': [clerks(400)],
  'GET /transfers': [everyRole(200)],
  'GET /transfers/:id': [ownPage(200), '/transfers/{accepted}'],
  'GET /transfers/:id/marked.xlsx': [ownPage(200), '/transfers/{rejected}/marked.xlsx'],
  'GET /transfers/:id/export': [staff(200), '/transfers/{accepted}/export'],
  'POST /transfers/:id/accept': [staff(409), '/transfers/{rejected}/accept'],
  'POST /transfers/:id/retry': [staff(409), '/transfers/{rejected}/retry'],
  'POST /transfers/:id/return': [staff(400), '/transfers/{accepted}/return'],

  'GET /dashboard': [staff(200)],
  'GET /audits/:id': [staff(200), '{audit}'],
  'GET /verify': [staff(200)],
  'POST /verify': [staff(400)],
  'GET /holdings': [staff(200)],
  'GET /holdings/record': [staff(200), `/holdings/record?code=${CLOSED}`],
  'GET /holdings/thumbnail': [staff(200), `/holdings/thumbnail?code=${CLOSED}`],
  'GET /holdings/file': [staff(200), `/holdings/file?code=${CLOSED}`],
  'GET /holdings/export': [staff(200), `/holdings/export?code=${CLOSED}`],
  'GET /holdings/catalogue': [staff(200), '/holdings/catalogue?format=csv'],
  'GET /holdings/revise': [staff(200), `/holdings/revise?code=${CLOSED}`],
  'POST /holdings/revise': [staff(400), `/holdings/revise?code=${CLOSED}`],
  'POST /holdings/choose': [staff(400)],
  'POST /holdings/decide': [staff(400)],
  'GET /holdings/table': [staff(200)],
  'POST /holdings/table': [staff(400)],

  'GET /agencies': [admins(200)],
  'POST /agencies': [admins(400)],
  'GET /agencies/:code': [admins(200), '/agencies/X034'],
  'POST /agencies/:code': [admins(400), '/agencies/X034'],
  'POST /agencies/:code/token': [admins(200), '/agencies/X036/token'],
  'POST /agencies/:code/certificate': [admins(400), '/agencies/X034/certificate'],
  'POST /agencies/:code/retire': [admins(404), '/agencies/X034/retire'],
  'GET /accounts': [admins(200)],
  'POST /accounts': [admins(400)],
  'GET /accounts/:name': [admins(200), '/accounts/spare'],
  'POST /accounts/:name': [admins(400), '/accounts/spare'],
  'POST /accounts/:name/reset': [admins(200), '/accounts/spare/reset'],
  'POST /accounts/:name/disable': [admins(303), '/accounts/spare/disable'],
  'POST /accounts/:name/enable': [admins(303), '/accounts/spare/enable'],
  'POST /accounts/:name/remove': [admins(409), '/accounts/admin/remove'],
  'GET /sources': [admins(200)],
  'POST /sources': [admins(400)],
  'GET /sources/:name': [admins(200), '/sources/self'],
  'POST /sources/:name': [admins(400), '/sources/self'],
  'POST /sources/:name/harvest': [admins(303), '/sources/self/harvest'],
  'POST /sources/:name/remove': [admins(303), '/sources/self/remove'],
  'GET /partners': [admins(200)],
  'POST /partners': [admins(400)],
  'POST /partners/remove': [admins(404)],
  'GET /log': [admins(200)],
  // Last, as it ends the sessions.
  'POST /sign-out': [anyone(303)],
};

describe('every route, as every role and as another agency', () => {
  let server, clients, fixtures;

  before(async () => {
    const home = await newHome({ settings: { limits: { uploadsPerAgency: 100 } } });
    const otherToken = await home.addAgency('X035');
    await home.addAgency('X036');
    server = await serve(home);
    const accepted = await server.post(
      await makeTransfer({ records: [photo(1), photo(2, { 开放状态: '控制' })] }),
    );
    const rejected = await server.post(await makeTransfer({ records: [photo(3, { 密级: '一般' })] }));
    await home.json('audit');
    for (const name of ['spare', 'script']) await home.json('account', 'add', name, '--role', 'staff');
    const bearing = (token: string) => visitor(server.url, { authorization: `Bearer ${token}` });
    clients = {
      visitor: visitor(server.url),
      clerk: await signedIn(server, 'clerk'),
      otherClerk: await signedIn(server, 'clerk', { name: 'other', agency: 'X035' }),
      staff: await signedIn(server, 'staff'),
      admin: await signedIn(server, 'admin'),
      agencyToken: bearing(home.token),
      otherToken: bearing(otherToken),
      staffToken: bearing((await home.json('account', 'new-token', 'script')).token),
      partnerToken: bearing((await home.json('partner', 'add', '邻馆', '--fonds', 'X034')).token),
    };
    await clients.admin.post('/sources', { name: 'self', url: `${server.url}/oai` });
    const catalogue = csvFile([photo(4, { 密级: '一般' })]);
    const check = (await clients.clerk.post('/checks', { profile: 'gd-photo', catalogue })).location;
    const audit = attributesOf((await clients.staff.request('/dashboard')).page, 'href').find((href) =>
      href.startsWith('/audits/'),
    );
    const upload = async () =>
      (
        await server.request('/api/uploads', { method: 'POST', headers: { ...TUS, 'upload-length': '10' } })
      ).headers.get('location');
    fixtures = {
      accepted: () => accepted.body.id,
      rejected: () => rejected.body.id,
      check: () => check,
      audit: () => audit,
      upload,
    };
    // With this address over its limit, no password is hashed for the rows that take one.
    await clients.visitor.signIn('nobody');
    await server.gateway.db.updateTable('sign_in_attempts').set({ attempts: 1000 }).execute();
  });
  after(() => server.stop());

  const logSize = async () =>
    (await server.gateway.db.selectFrom('log').select('id').where('actor', '!=', 'gateway').execute()).length;

  async function ask(client, route: string, csrf: string | undefined) {
    const [method, own] = route.split(' ');
    const [, address = own, { headers = {}, body = undefined } = {}] = TABLE[route];
    const [slot, fixture] = /\{(\w+)\}/.exec(address) ?? [];
    const path = slot ? address.replace(slot, await fixtures[fixture]()) : address;
    const { status, location, page } = await client.request(path, {
      method,
      body,
      headers: { ...headers, ...(csrf && { 'x-csrf-token': csrf }) },
    });
    // A form that comes back says why.
    if (status >= 400 && page.includes('data-busy') && !page.includes('返回首页'))
      expect(page, route).to.include('role="alert"');
    return location?.startsWith('/sign-in?next=') ? 'sign-in' : status;
  }

  it('has every route in its table, and no other', () => {
    expect(routesOf(server.gateway).sort()).to.deep.equal(Object.keys(TABLE).sort());
  });

  it('lets no session change anything without its own CSRF token', async () => {
    const changing = Object.keys(TABLE).filter((route) => !/^(GET|HEAD) |\/oai$/.test(route));
    const [before, foreign] = [await logSize(), await clients.otherClerk.csrf()];
    for (const route of changing) {
      for (const name of ['clerk', 'staff', 'admin']) {
        for (const csrf of [undefined, foreign])
          expect(await ask(clients[name], route, csrf), `${route} as ${name}`).to.equal(403);
      }
    }
    expect(await logSize()).to.equal(before);
  });

  it("lists to an agency none of another's transfers", async () => {
    for (const [name, path] of [
      ['otherClerk', '/transfers'],
      ['otherClerk', '/api/transfers'],
      ['otherToken', '/api/transfers'],
    ]) {
      expect((await clients[name].request(`${path}?agency=X034`)).page).not.to.include(fixtures.accepted());
      expect((await clients.clerk.request(path)).page).to.include(fixtures.accepted());
    }
  });

  for (const [route, [expected]] of Object.entries(TABLE)) {
    it(route, async () => {
      const got = {};
      for (const name of EVERYONE) {
        const [csrf, before] = [await clients[name].csrf(), await logSize()];
        got[name] = await ask(clients[name], route, csrf);
        if (['sign-in', 401, 403].includes(got[name]))
          expect(await logSize(), `${name} left a trace`).to.equal(before);
      }
      expect(got).to.deep.equal(expected);
    });
  }
});
