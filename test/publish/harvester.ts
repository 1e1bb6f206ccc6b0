import { expect } from 'chai';
import { DOMParser } from '@xmldom/xmldom';

const OAI = 'http://www.openarchives.org/OAI/2.0/';

export function parse(xml: string) {
  const onError = (_level: string, message: string) =>
    expect(message).to.include('Unicode replacement character');
  return new DOMParser({ onError }).parseFromString(xml, 'text/xml');
}

export const all = (node, name: string, namespace = '*') => [...node.getElementsByTagNameNS(namespace, name)];
export const texts = (node, name: string, namespace = '*') =>
  all(node, name, namespace).map((each) => each.textContent);

function read(xml: string) {
  const document = parse(xml);
  const [token] = all(document, 'resumptionToken', OAI);
  return {
    xml,
    document,
    responseDate: texts(document, 'responseDate')[0],
    errors: all(document, 'error', OAI).map((error) => error.getAttribute('code')),
    headers: all(document, 'header', OAI).map((header) => ({
      id: texts(header, 'identifier')[0],
      datestamp: texts(header, 'datestamp')[0],
      sets: texts(header, 'setSpec'),
      deleted: header.getAttribute('status') === 'deleted',
      title: texts(header.parentNode.localName === 'record' ? header.parentNode : header, 'title')[0],
    })),
    token: token?.textContent,
    cursor: token?.getAttribute('cursor'),
    size: token?.getAttribute('completeListSize'),
  };
}

/** An OAI-PMH client that shares no code with the gateway. Arguments are an object, or a query as it is sent. */
export function harvester(endpoint: string, inspect?: (xml: string) => void) {
  async function ask(args: string | object, { bearer = undefined, post = false } = {}) {
    const query = typeof args === 'string' ? args : new URLSearchParams({ ...args }).toString();
    const headers = bearer ? { authorization: `Bearer ${bearer}` } : {};
    const response = await (post
      ? fetch(endpoint, {
          method: 'POST',
          body: query,
          headers: { ...headers, 'content-type': 'application/x-www-form-urlencoded' },
        })
      : fetch(`${endpoint}?${query}`, { headers }));
    const xml = await response.text();
    expect(response.status, xml).to.equal(200);
    expect(response.headers.get('content-type')).to.equal('text/xml; charset=utf-8');
    inspect?.(xml);
    return read(xml);
  }

  /** Every page of a list. `between` runs before each page after the first. */
  async function pages(args = {}, { between = undefined, ...options } = {}) {
    const { verb = 'ListRecords', ...rest } = args;
    const got = [await ask({ verb, metadataPrefix: 'oai_dc', ...rest }, options)];
    while (got.at(-1).token) {
      await between?.();
      got.push(await ask(`verb=${verb}&resumptionToken=${got.at(-1).token}`, options));
    }
    expect(got.flatMap((page) => page.errors).filter((code) => code !== 'noRecordsMatch')).to.eql([]);
    return got;
  }

  const headers = async (args = {}, options = {}) =>
    (await pages(args, options)).flatMap((page) => page.headers);
  /** The identifiers of a list, a deleted one with a minus before it. */
  const listed = async (args = {}, options = {}) =>
    (await headers(args, options)).map(({ id, deleted }) => (deleted ? `-${id}` : id));
  const sets = async (options = {}) => texts((await ask('verb=ListSets', options)).document, 'setSpec');
  return { ask, pages, headers, listed, sets };
}

/** Applies pages to a copy of the catalogue: titles by identifier. */
export function mirror(copy: Map<string, string>, pages) {
  for (const { id, deleted, title } of pages.flatMap((page) => page.headers)) {
    if (deleted) copy.delete(id);
    else copy.set(id, title);
  }
  return copy;
}
