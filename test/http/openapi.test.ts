import { readFileSync } from 'node:fs';
import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect } from 'chai';
import { consoleRoutes } from '../../src/http/console/routes.js';
import { EXPORT_FORMATS, STRUCTURES } from '../../src/publish/exports/formats.js';
import { csvFile, routesOf } from '../console/client.js';
import { makeTransfer, newHome, photo } from '../support/home.js';
import { serve } from '../support/server.js';

const METHODS = ['get', 'post', 'put', 'patch', 'delete', 'head', 'options'];
const TUS = { 'tus-resumable': '1.0.0' };

/** The description lets later releases add members. This release must have none that it does not describe. */
const closed = (node) =>
  JSON.parse(JSON.stringify(node), (_key, value) =>
    value?.type === 'object' && value.properties ? { ...value, additionalProperties: false } : value,
  );

describe('the OpenAPI description', () => {
  const tried = new Set<string>();
  let home, server, description, ajv, staffToken;

  before(async () => {
    home = await newHome({ settings: { limits: { packageBytes: 1_000_000 }, intake: { workers: 1 } } });
    await home.json('account', 'add', 'script', '--role', 'staff');
    staffToken = (await home.json('account', 'new-token', 'script')).token;
    server = await serve(home);
    description = await (await server.request('/api/openapi.json')).json();
    ajv = new Ajv2020({ strict: false }).addSchema(closed(description), 'api');
  });
  after(() => server.stop());

  const operations = () =>
    Object.entries(description.paths).flatMap(([path, item]) =>
      METHODS.filter((method) => item[method]).map((method) => `${method.toUpperCase()} ${path}`),
    );
  const follow = (node) =>
    node.$ref
      ? node.$ref
          .split('/')
          .slice(1)
          .reduce((at, key) => at[key], description)
      : node;

  /** Calls an operation, and holds the request and its answer against the description. */
  async function call(operation: string, status: number, { id = '', query = {}, ...init } = {}) {
    const [method, path] = operation.split(' ');
    const [item, where] = [description.paths[path], `${operation} ${status}`];
    const { parameters = [], responses } = item[method.toLowerCase()];
    const named = [...(item.parameters ?? []), ...parameters]
      .map(follow)
      .flatMap(({ name, explode, schema }) => (explode ? Object.keys(follow(schema).properties) : name));
    for (const name of Object.keys(query)) expect(named, where).to.include(name);

    const response = await server.request(`${path.replace(/\{\w+\}/, id)}?${new URLSearchParams(query)}`, {
      method,
      ...init,
    });
    const body = await response.text();
    expect(response.status, `${where}: ${body.slice(0, 300)}`).to.equal(status);
    expect(responses, where).to.have.property(String(status));
    tried.add(operation);
    const { content, headers = {} } = follow(responses[status]);
    for (const [name, { required }] of Object.entries(headers))
      if (required) expect(response.headers.has(name), `${where}: ${name}`).to.equal(true);
    if (!content) return { response };
    const type = response.headers.get('content-type').split(';')[0];
    expect(Object.keys(content), where).to.include(type);
    if (!content[type].schema) return { response };
    const validate = ajv.compile(
      JSON.parse(JSON.stringify(closed(content[type].schema)).replaceAll('"#/', '"api#/')),
    );
    expect(validate(JSON.parse(body)), `${where}: ${JSON.stringify(validate.errors)}`).to.equal(true);
    return { response, json: JSON.parse(body) };
  }

  it('is valid OpenAPI 3.1, and names this gateway as its server', async () => {
    expect(await new Validator().validate(structuredClone(description))).to.deep.equal({ valid: true });
    expect(description.servers).to.deep.equal([{ url: server.url }]);
  });

  it("has every route that is not the console's, and no other", () => {
    const pages = routesOf(server.gateway, consoleRoutes(server.gateway, {}));
    expect(pages.filter((route) => route.includes(' /api/'))).to.deep.equal([]);
    const routes = routesOf(server.gateway).filter((route) => !pages.includes(route));
    expect(routes.map((route) => route.replace(/:(\w+)/g, '{$1}')).sort()).to.deep.equal(operations().sort());
  });

  it('lists the export formats and structures that there are', () => {
    const [format, structure] = description.paths['/catalogue/export'].get.parameters;
    expect([format.schema.enum, structure.schema.enum]).to.deep.equal([
      Object.keys(EXPORT_FORMATS),
      STRUCTURES,
    ]);
  });

  it('is true of transfers', async () => {
    const send = async (status: number, options, query = { wait: 'true', lang: 'en', name: 'a.zip' }) =>
      call('POST /api/transfers', status, { query, body: readFileSync(await makeTransfer(options)) });
    const { id } = (await send(200, { description: '示例' })).json;
    await send(200, { correction: '改正题名', records: [photo(1, { 照片标题: '新题名' })] });
    const faulty = [photo(2, { 密级: '一般', 保管期限: '永远' })];
    await send(422, { records: faulty });
    await send(422, { records: faulty, catalogue: ['目录.csv', await csvFile(faulty).text()] });
    await call('POST /api/transfers', 422, { query: { wait: 'true' }, body: 'not a package' });
    const queued = (await send(202, { records: [photo(3)] }, {})).json;
    await call('GET /api/transfers/{id}', 200, { id: queued.id, query: { wait: 'true' } });
    await call('POST /api/transfers', 400);
    await call('POST /api/transfers', 401, { token: null });
    await call('POST /api/transfers', 403, { token: staffToken });
    await call('POST /api/transfers', 413, { body: Buffer.alloc(1_000_001) });

    const row = {
      channel: 'drop',
      received: '2026-01-01T00:00:00Z',
      upload_name: 'a.zip',
      upload_size: 1,
      retry_at: '9999',
    };
    const words = JSON.stringify({ zh: '示例', en: 'Example' });
    const undecided = [
      { ...row, id: 'failed', status: 'failed', failure: words },
      { ...row, id: 'checking', status: 'checking', progress: `{"state":${words},"done":1,"total":2}` },
    ];
    for (const each of undecided) {
      await server.gateway.db.insertInto('transfers').values(each).execute();
      await call('GET /api/transfers/{id}', 200, { id: each.id, token: staffToken });
      await call('GET /api/transfers/{id}/receipt', 409, { id: each.id, token: staffToken });
    }
    expect((await call('GET /api/transfers', 200, { token: staffToken })).json.transfers).to.have.length(8);
    await call('GET /api/transfers', 200, {
      query: { status: 'accepted', agency: 'X034', before: id, limit: '1' },
    });
    await call('GET /api/transfers', 401, { token: null });
    for (const part of ['', '/receipt', '/report.html', '/register.html']) {
      await call(`GET /api/transfers/{id}${part}`, 200, { id });
      await call(`GET /api/transfers/{id}${part}`, 401, { id, token: null });
      await call(`GET /api/transfers/{id}${part}`, 404, { id: 'none' });
    }
  });

  it('is true of uploads', async () => {
    const begin = (status: number, length: number, tus = TUS) =>
      call('POST /api/uploads', status, { headers: { ...tus, 'upload-length': String(length) } });
    await call('OPTIONS /api/uploads', 204);
    await Promise.all([begin(400, 0), begin(413, 1_000_001), begin(412, 4, {})]);
    const id = (await begin(201, 4)).response.headers.get('location').split('/').at(-1);
    const headers = { ...TUS, 'upload-offset': '0', 'content-type': 'application/offset+octet-stream' };
    for (const status of [204, 409])
      await call('PATCH /api/uploads/{id}', status, { id, headers, body: 'PK' });
    await call('HEAD /api/uploads/{id}', 200, { id, headers: TUS });
    await call('DELETE /api/uploads/{id}', 204, { id, headers: TUS });
    for (const method of ['HEAD', 'PATCH', 'DELETE'])
      await call(`${method} /api/uploads/{id}`, 404, { id, headers });
  });

  it('is true of the catalogue and of operations', async () => {
    const get = (path: string, status: number, query = {}, id = '') =>
      call(`GET ${path}`, status, { query, id, token: null });
    const filters = { q: '植树', fonds: 'X034', category: 'ZP', year: '2024', retention: '永久' };
    expect(
      (await get('/api/search', 200, { ...filters, source: 'local', offset: '0', limit: '5' })).json.hits,
    ).not.to.have.length(0);
    await get('/api/search', 400, { limit: 'many' });
    for (const format of ['oai_dc', 'oai_ead', 'marc21', 'rdf', 'gd-photo', ...Object.keys(EXPORT_FORMATS)]) {
      await get('/catalogue/record', 200, { code: photo(1).档号, format });
    }
    await get('/catalogue/record', 400, { code: photo(1).档号, format: 'dat46' });
    await get('/catalogue/record', 404, { code: 'none' });
    for (const format of Object.keys(EXPORT_FORMATS))
      await get('/catalogue/export', 200, { ...filters, format });
    await get('/catalogue/export', 400, { format: 'csv', structure: 'none' });
    await get('/oai', 200, { verb: 'ListRecords', metadataPrefix: 'oai_dc' });
    await call('POST /oai', 200, { body: new URLSearchParams({ verb: 'Identify' }), token: null });
    for (const operation of ['GET /oai', 'POST /oai', 'GET /catalogue/record', 'GET /catalogue/export'])
      await call(operation, 401);
    await get('/sru', 200, { operation: 'searchRetrieve', version: '1.2', query: '植树' });
    await get('/schemas/profiles/{profile}.xsd', 200, {}, 'gd-photo');
    await get('/schemas/profiles/{profile}.xsd', 404, {}, 'none');
    for (const path of [
      '/schemas/package.xsd',
      '/schemas/rdf.xsd',
      '/healthz',
      '/metrics',
      '/api/openapi.json',
    ])
      await get(path, 200);
  });

  it('has had every operation tried above', () => {
    expect([...tried].sort()).to.deep.equal(operations().sort());
  });
});
