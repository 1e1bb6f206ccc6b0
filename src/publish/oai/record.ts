import { excerpt } from '../../common/text.js';
import { codeKey } from '../../profiles/record.js';
import { element, escapeText, Xml } from '../../xml/write.js';
import { describe } from '../crosswalks/description.js';
import { metadataFormats, type MetadataFormat } from '../crosswalks/formats.js';
import { EVERYTHING, harvestedKey, LOCAL, profileList } from '../entries/lists.js';
import { datestampOf } from '../entries/position.js';
import { findEntry, type Body, type FoundEntry, type ListedEntry } from '../entries/read.js';
import { publishedFrom } from '../find.js';
import { codeOfIdentifier, oaiIdentifier } from '../identifier.js';
import { wrap, type Answer } from './answer.js';
import { OaiError } from './error.js';
import type { Exchange } from './exchange.js';
import { NAME, type OaiRequest } from './request.js';

function formatsOf({ profiles }: Exchange): MetadataFormat[] {
  return metadataFormats(profiles).filter(({ prefix }) => NAME.test(prefix));
}

function cannotDisseminate(prefix: string): OaiError {
  const shown = excerpt(prefix);
  return new OaiError(
    'cannotDisseminateFormat',
    `不能以“${shown}”格式提供；可用的格式见 ListMetadataFormats。`,
    `The format "${shown}" is not available; ListMetadataFormats gives those that are.`,
  );
}

export function requireFormat(exchange: Exchange, prefix: string): MetadataFormat {
  const format = formatsOf(exchange).find((each) => each.prefix === prefix);
  if (!format) throw cannotDisseminate(prefix);
  return format;
}

/** The list of the items that are, or were, available in a format. */
export function listOfFormat({ prefix, profile }: MetadataFormat): string {
  if (profile) return profileList(profile.id);
  return prefix === 'oai_dc' ? EVERYTHING : LOCAL;
}

export function bodyOfFormat({ prefix }: MetadataFormat): Body {
  return prefix === 'oai_dc' ? 'dc' : 'version';
}

/** An entry also counts as deleted if its profile has gone, or is no longer the one that the format is of. */
function isLive({ profiles }: Exchange, { body, profile }: ListedEntry, format: MetadataFormat): boolean {
  if (body === null) return false;
  return format.profile
    ? format.profile.id === profile
    : profile === '' || profiles.get(profile) !== undefined;
}

// Written by hand, as a harvest makes a million of them. No setSpec or local identifier needs escaping.
function header({ settings }: Exchange, entry: ListedEntry, live: boolean): string {
  const { name, profile, position, sets } = entry;
  const identifier = profile === '' ? escapeText(name) : oaiIdentifier(settings.oai.repositoryId, name);
  return (
    `<header${live ? '' : ' status="deleted"'}><identifier>${identifier}</identifier>` +
    `<datestamp>${datestampOf(position)}</datestamp>` +
    `<setSpec>${sets.replaceAll(' ', '</setSpec><setSpec>')}</setSpec></header>`
  );
}

export function headerOf(exchange: Exchange, entry: ListedEntry, format: MetadataFormat): Answer {
  return [Xml.trusted(`${header(exchange, entry, isLive(exchange, entry, format))}\n`)];
}

function metadataOf(
  exchange: Exchange,
  entry: ListedEntry,
  format: MetadataFormat,
): Xml | Buffer | undefined {
  const { body } = entry;
  if (body === null || !isLive(exchange, entry, format)) return undefined;
  if (bodyOfFormat(format) === 'dc') return typeof body === 'string' ? Xml.trusted(body) : body;
  const { settings, audience, baseUrl } = exchange;
  const found = publishedFrom(exchange, body.toString(), audience);
  if (!found) return undefined;
  const description = describe(found.profile, found.record, settings.archive);
  return element('metadata', {}, format.write(description, { settings, baseUrl }));
}

const RECORD_END = Buffer.from('</record>\n');

/** The entry must have been read with `bodyOfFormat`. */
export function recordOf(exchange: Exchange, entry: ListedEntry, format: MetadataFormat): Answer {
  const metadata = metadataOf(exchange, entry, format);
  return [Xml.trusted(`<record>${header(exchange, entry, metadata !== undefined)}`), metadata, RECORD_END];
}

async function requireEntry(exchange: Exchange, identifier: string, body: Body): Promise<FoundEntry> {
  const { db, scopes, settings } = exchange;
  const code = codeOfIdentifier(settings.oai.repositoryId, identifier);
  const local = code === undefined ? undefined : await findEntry(db, scopes, codeKey(code), body);
  const entry = local ?? (await findEntry(db, scopes, harvestedKey(identifier), body));
  if (entry) return entry;
  throw new OaiError('idDoesNotExist', '本库没有此标识符。', 'This repository has no such identifier.');
}

function isOffered(entry: FoundEntry, format: MetadataFormat): boolean {
  return entry.lists.split(' ').includes(listOfFormat(format));
}

export async function getRecord(exchange: Exchange, request: OaiRequest): Promise<Answer> {
  const { identifier = '', metadataPrefix = '' } = request;
  const format = requireFormat(exchange, metadataPrefix);
  const entry = await requireEntry(exchange, identifier, bodyOfFormat(format));
  if (!isOffered(entry, format)) throw cannotDisseminate(metadataPrefix);
  return wrap('GetRecord', {}, recordOf(exchange, entry, format));
}

export async function listMetadataFormats(exchange: Exchange, { identifier }: OaiRequest): Promise<Xml> {
  const entry = identifier === undefined ? undefined : await requireEntry(exchange, identifier, 'none');
  const formats = formatsOf(exchange).filter((format) => !entry || isOffered(entry, format));
  return element(
    'ListMetadataFormats',
    {},
    formats.map((format) =>
      element(
        'metadataFormat',
        {},
        element('metadataPrefix', {}, format.prefix),
        element('schema', {}, format.schema(exchange.baseUrl)),
        element('metadataNamespace', {}, format.namespace),
      ),
    ),
  );
}
