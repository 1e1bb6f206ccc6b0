import type { Gateway } from '../../home/gateway.js';
import { harvestTime } from '../../store/clock.js';
import { element, leaf, Xml, XML_DECLARATION, type XmlAttributes } from '../../xml/write.js';
import type { Audience } from '../audience.js';
import { schemaLocation } from '../crosswalks/schema-location.js';
import { scopesOf } from '../entries/lists.js';
import { bytesOf, wrap, type Answer } from './answer.js';
import { OaiError } from './error.js';
import type { Exchange } from './exchange.js';
import { identify } from './identify.js';
import { list } from './list.js';
import { getRecord, listMetadataFormats } from './record.js';
import { readRequest, type OaiRequest, type Verb } from './request.js';
import { listSets } from './sets.js';
import { loadTokens, type Tokens } from './token.js';

const NAMESPACE = 'http://www.openarchives.org/OAI/2.0/';
const ROOT = { xmlns: NAMESPACE, ...schemaLocation(NAMESPACE, `${NAMESPACE}OAI-PMH.xsd`) };

const VERBS: Record<Verb, (exchange: Exchange, request: OaiRequest) => Promise<Xml | Answer>> = {
  Identify: identify,
  ListMetadataFormats: listMetadataFormats,
  ListSets: listSets,
  GetRecord: getRecord,
  ListIdentifiers: list,
  ListRecords: list,
};

/** A URI that every validator takes for one: no port, user or bracket, and no stray `%`. */
const PLAIN_URI =
  /^[a-z][a-z\d+.-]*:(?:\/\/[\w.-]+(?=\/|$)|(?!\/\/))(?:[\p{L}\p{N}_.!~*'();/?:@&=+$,·-]|%[\da-f]{2})*$/iu;

/** The request's arguments, less an identifier that the schema would refuse. */
function echoOf(request: OaiRequest): XmlAttributes {
  return PLAIN_URI.test(request.identifier ?? '') ? request : { ...request, identifier: undefined };
}

function errorsOf(thrown: unknown): Xml[] {
  if (thrown instanceof AggregateError && thrown.errors.length > 0) return thrown.errors.flatMap(errorsOf);
  if (thrown instanceof OaiError) return [element('error', { code: thrown.code }, thrown.message)];
  throw thrown;
}

export interface Caller {
  readonly audience: Audience;
  /** The gateway's address, without `/oai`. */
  readonly baseUrl: string;
}

/** Answers an OAI-PMH request, or reports the fault that kept its arguments from being read. */
export type Provider = (parameters: URLSearchParams | OaiError, caller: Caller) => Promise<Buffer>;

export function createProvider({
  db,
  settings,
  profiles,
}: Pick<Gateway, 'db' | 'settings' | 'profiles'>): Provider {
  let tokens: Tokens | undefined;
  return async (parameters, { audience, baseUrl }) => {
    // Read before the data: whatever this answer lacks will bear this datestamp or a later one.
    const responseDate = await harvestTime(db);
    tokens ??= await loadTokens(db);
    const exchange = {
      db,
      settings,
      profiles,
      audience,
      scopes: scopesOf(audience),
      baseUrl,
      responseDate,
      tokens,
    };
    // With badVerb and badArgument the request element has no attributes (3.2).
    let echo: XmlAttributes = {};
    let answer: Xml | Answer;
    try {
      if (parameters instanceof OaiError) throw parameters;
      const request = readRequest(parameters);
      echo = echoOf(request);
      answer = await VERBS[request.verb](exchange, request);
    } catch (error) {
      answer = errorsOf(error);
    }
    const head = [leaf('responseDate', responseDate), element('request', echo, `${baseUrl}/oai`)];
    return bytesOf([Xml.trusted(XML_DECLARATION), ...wrap('OAI-PMH', ROOT, [head, answer].flat())]);
  };
}
