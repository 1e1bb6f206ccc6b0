import { hexOf } from '../common/digest.js';
import type { ProcessEvent } from '../profiles/engine/assign.js';
import type { RecordFile } from '../profiles/record.js';
import type { RecordVersion } from '../store/versions.js';
import { element, leaf, lines, xmlDocument, type Xml, type XmlChild } from '../xml/write.js';
import { RECORD_FILES } from './layout.js';

const ROOT = {
  xmlns: 'http://www.loc.gov/premis/v3',
  'xmlns:xsi': 'http://www.w3.org/2001/XMLSchema-instance',
  version: '3.0',
};

/** Terms of the Library of Congress's event type vocabulary. */
const EVENT_TYPES: Readonly<Record<ProcessEvent['action'], string>> = {
  accept: 'ingestion',
  correct: 'modification',
  revise: 'metadata modification',
  appraise: 'appraisal',
  declassify: 'metadata modification',
  withdraw: 'unpublishing',
};

const SOFTWARE = 'archive-gateway';

const group = (name: string, ...children: XmlChild[]): Xml => element(name, {}, children);

function identifier(name: string, type: string, value: string): Xml {
  return group(name, leaf(`${name}Type`, type), leaf(`${name}Value`, value));
}

function relationship(type: string, subtype: string, related: Xml): Xml {
  return group('relationship', leaf('relationshipType', type), leaf('relationshipSubType', subtype), related);
}

const versionId = (name: string, code: string, version: number): Xml =>
  identifier(name, 'archival code and version', `${code} v${version}`);

function fileObject({ path, size, digest, format }: RecordFile, whole: Xml): Xml {
  return element(
    'object',
    { 'xsi:type': 'file' },
    identifier('objectIdentifier', 'path', RECORD_FILES.content + path),
    group(
      'objectCharacteristics',
      group('fixity', leaf('messageDigestAlgorithm', 'SHA-256'), leaf('messageDigest', hexOf(digest))),
      leaf('size', size),
      group(
        'format',
        group(
          'formatDesignation',
          leaf('formatName', format?.name ?? 'unknown'),
          leaf('formatVersion', format?.version),
        ),
        format?.puid &&
          group(
            'formatRegistry',
            leaf('formatRegistryName', 'PRONOM'),
            leaf('formatRegistryKey', format.puid),
          ),
      ),
    ),
    leaf('originalName', path),
    relationship('structural', 'is included in', whole),
  );
}

function eventsXml(event: ProcessEvent, code: string, version: number, hasFiles: boolean): Xml[] {
  const eventXml = (type: string, agent: string, detail?: string): Xml =>
    group(
      'event',
      identifier('eventIdentifier', 'local', `${code} v${version} ${type}`),
      leaf('eventType', type),
      leaf('eventDateTime', event.time),
      detail && group('eventDetailInformation', leaf('eventDetail', detail)),
      group('eventOutcomeInformation', leaf('eventOutcome', 'success')),
      identifier('linkingAgentIdentifier', 'name', agent),
      versionId('linkingObjectIdentifier', code, version),
    );
  // What arrives in a transfer is sealed only when these have passed.
  const submitted = event.action === 'accept' || event.action === 'correct';
  const checks = submitted
    ? ['digital signature validation', 'validation', ...(hasFiles ? ['fixity check'] : [])]
    : [];
  return [
    ...checks.map((type) => eventXml(type, SOFTWARE)),
    eventXml(EVENT_TYPES[event.action], event.by, [event.action, event.reason].filter(Boolean).join(': ')),
  ];
}

/** PREMIS 3 for a version: the record and its files, every event so far, and their agents. */
export function writePremis({ record, version, history }: RecordVersion): string {
  const { code, files } = record;
  const agents = new Map(
    history.map(({ by, byKind }) => [by, byKind === 'person' ? 'person' : 'organization']),
  );
  agents.set(SOFTWARE, 'software');
  const related = (number: number): Xml => versionId('relatedObjectIdentifier', code, number);
  return xmlDocument(
    element(
      'premis',
      ROOT,
      lines(
        element(
          'object',
          { 'xsi:type': 'representation' },
          versionId('objectIdentifier', code, version),
          version > 1 && relationship('derivation', 'has source', related(version - 1)),
        ),
        files.map((file) => fileObject(file, related(version))),
        history.map((event, index) => eventsXml(event, code, index + 1, files.length > 0)),
        [...agents].map(([name, type]) =>
          group(
            'agent',
            identifier('agentIdentifier', 'name', name),
            leaf('agentName', name),
            leaf('agentType', type),
          ),
        ),
      ),
    ),
  );
}
