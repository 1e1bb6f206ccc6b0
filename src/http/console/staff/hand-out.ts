import { posix } from 'node:path';
import { exportCatalogue } from '../../../publish/exports/catalogue.js';
import { writeLog } from '../../../store/log.js';
import { pickVersion, versionsOf } from '../../../store/records.js';
import { fileIn, sendOriginal, sendThumbnail, type HeldFile } from '../content.js';
import { sendDownload } from '../download.js';
import { staff, type Answer } from '../route.js';
import { numberIn, type SignedVisit } from '../visit.js';
import { holdingsParameters, holdingsSearch } from './holdings.js';

// What staff take out of the holdings. All but a thumbnail is logged.

async function heldFile(visit: SignedVisit): Promise<HeldFile> {
  const { all, current } = await versionsOf(visit.gateway.db, visit.query('code') ?? '');
  return fileIn(visit, pickVersion(all, numberIn(visit, 'version') ?? current.version));
}

async function sendFile(visit: SignedVisit): Promise<Answer> {
  const wanted = await heldFile(visit);
  return sendOriginal(visit, wanted, posix.basename(wanted.file.path), visit.actor);
}

async function sendRecord(visit: SignedVisit): Promise<Answer> {
  const { gateway, query, actor } = visit;
  const { exportRecord } = await import('../../../preservation/export/record.js');
  const exported = await exportRecord(gateway, {
    code: query('code') ?? '',
    version: numberIn(visit, 'version'),
    format: query('format') === 'eep' ? 'eep' : 'package',
    evidence: query('evidence') !== undefined,
    actor,
  });
  return sendDownload(visit, exported);
}

function sendCatalogue(visit: SignedVisit): Promise<Answer> {
  const { gateway, query, actor } = visit;
  const request = {
    format: query('format') ?? '',
    records: holdingsSearch(visit),
    structure: query('structure'),
  };
  return exportCatalogue(
    gateway,
    request,
    { kind: 'staff' },
    async ({ mediaType, extension, count, body }) => {
      const detail = `${count} records; ${JSON.stringify(holdingsParameters(visit))}`;
      await writeLog(gateway.db, { actor, action: 'catalogue.exported', subject: request.format, detail });
      return sendDownload(visit, { name: `holdings.${extension}`, mediaType, stream: () => body });
    },
  );
}

export const handOutRoutes = [
  staff.get('/holdings/thumbnail', async (visit) => sendThumbnail(visit, await heldFile(visit))),
  staff.get('/holdings/file', sendFile),
  staff.get('/holdings/export', sendRecord),
  staff.get('/holdings/catalogue', sendCatalogue),
];
