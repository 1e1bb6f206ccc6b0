import { once } from 'node:events';
import { createServer } from 'node:http';

export function dc(elements: string) {
  const namespaces =
    'xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/"';
  return `<metadata><oai_dc:dc ${namespaces}>${elements}</oai_dc:dc></metadata>`;
}

export function header(id: string, attributes = '', datestamp = '2020-01-01') {
  return `<header${attributes}><identifier>${id}</identifier><datestamp>${datestamp}</datestamp></header>`;
}

export const live = (id: string, title = id) =>
  `<record>${header(id)}${dc(`<dc:title>${title}</dc:title>`)}</record>`;
export const deleted = (id: string) => `<record>${header(id, ' status="deleted"')}</record>`;

export function envelope(body: string, responseDate = '2020-05-05T10:00:00Z') {
  const root = '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">';
  return `<?xml version="1.0" encoding="UTF-8"?>${root}<responseDate>${responseDate}</responseDate><request/>${body}</OAI-PMH>`;
}

export function page(records: string[], token = '', responseDate?: string) {
  const list = `<ListRecords>${records.join('\n')}<resumptionToken>${token}</resumptionToken></ListRecords>`;
  return envelope(list, responseDate);
}

export const oaiError = (code: string, responseDate?: string) =>
  envelope(`<error code="${code}"/>`, responseDate);

/** A repository on loopback that gives, to each ListRecords, the next of the answers that it was handed. */
export async function mockRepository() {
  const mock = {
    url: '',
    granularity: 'YYYY-MM-DDThh:mm:ssZ',
    /** Bodies, or functions of the response. The last is repeated. */
    answers: [],
    asked: [],
    /** Sets the answers, and forgets what was asked. */
    will(...answers) {
      Object.assign(mock, { answers, asked: [] });
    },
    close: () => server.close().closeAllConnections(),
  };
  const server = createServer(async (req, res) => {
    const query = Object.fromEntries(new URL(req.url, mock.url).searchParams);
    if (query.verb === 'Identify') {
      return res.end(envelope(`<Identify><granularity>${mock.granularity}</granularity></Identify>`));
    }
    mock.asked.push({ query, authorization: req.headers.authorization, at: Date.now() });
    const answer = mock.answers.length > 1 ? mock.answers.shift() : mock.answers[0];
    if (typeof answer === 'function') await answer(res, req);
    else res.end(answer);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  mock.url = `http://127.0.0.1:${server.address().port}/oai`;
  return mock;
}

export function status(code: number, headers = {}) {
  return (res) => res.writeHead(code, headers).end();
}

/** What a gateway's OAI-PMH lists: each identifier with its title, or with `deleted`. */
export async function listed(base: string) {
  const xml = await (await fetch(`${base}/oai?verb=ListRecords&metadataPrefix=oai_dc`)).text();
  return xml
    .split('<record>')
    .slice(1)
    .map((record) => [
      /<identifier>(.*?)</.exec(record)[1],
      /<dc:title>(.*?)</.exec(record)?.[1] ?? 'deleted',
    ]);
}
