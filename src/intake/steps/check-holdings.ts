import { listAgencies, type Agency } from '../../agencies/agencies.js';
import type { Findings, Place } from '../../common/findings.js';
import { excerpt, text } from '../../common/text.js';
import { codeKey, type ArchivalRecord } from '../../profiles/record.js';
import { accessOf } from '../../publish/access.js';
import { currentVersions, type HeldVersion } from '../../store/records.js';
import type { Database } from '../../store/tables/tables.js';

export interface PlacedRecord {
  readonly record: ArchivalRecord;
  readonly at: Place;
}

export type HoldingsCheck = (records: readonly PlacedRecord[]) => Promise<void>;

const OPENNESS = { closed: 0, controlled: 1, open: 2 } as const;

/** X034 and J102 have one shape. */
const shapeOf = (fonds: string): string => fonds.replace(/[A-Z]/g, 'A').replace(/\d/g, '0');

/** An agency's old spreadsheet must not undo what the archive's staff have decided since. */
function reopens(held: HeldVersion, record: ArchivalRecord): boolean {
  const byStaff = held.history.some(({ action }) => action !== 'accept' && action !== 'correct');
  return byStaff && OPENNESS[accessOf(record.markers)] > OPENNESS[accessOf(held.record.markers)];
}

/** Sets records against the agency's fonds and against what the archive already holds. */
export async function createHoldingsCheck(
  db: Database,
  agency: Agency,
  isCorrection: boolean,
  findings: Findings,
): Promise<HoldingsCheck> {
  const own = new Set(agency.fonds.map(codeKey));
  const others = new Set(
    (await listAgencies(db)).flatMap(({ fonds }) => fonds.map(codeKey)).filter((fonds) => !own.has(fonds)),
  );

  const shapes = new Set([...own].map(shapeOf));

  /** An archival code need not start with a fonds. It does if it starts with another agency's, or with one like the agency's own. */
  function foreignFondsIn(key: string): string | undefined {
    const segments = key.split(/[-·._/]/u);
    const [first = ''] = segments;
    if ([...own].some((fonds) => key.startsWith(`${fonds}-`))) return undefined;
    const alike =
      shapes.has(shapeOf(first)) &&
      !/^(1[89]|20)\d\d$/.test(first) &&
      !segments.some((each) => own.has(each));
    return others.has(first) || alike ? first : undefined;
  }

  function isInFonds({ record, at }: PlacedRecord): boolean {
    if (own.size === 0) return true;
    const foreign = own.has(codeKey(record.fonds)) ? foreignFondsIn(codeKey(record.code)) : record.fonds;
    if (foreign === undefined) return true;
    const words = text(
      `按其全宗号或档号的首段，该档案属于全宗 ${excerpt(foreign)}，而单位 ${agency.code} 只能移交全宗 ${agency.fonds.join('、')}。请改正档号，填写或改正全宗号，或请档案馆增加全宗。`,
      `By its 全宗号 or the start of its archival code, the record is in fonds ${excerpt(foreign)}, but agency ${agency.code} may transfer only ${agency.fonds.join(', ')}. Correct the code, give the right 全宗号, or ask the archive to add the fonds.`,
    );
    findings.error('code-form', 'record.outside-fonds', words, { ...at, record: record.code });
    return false;
  }

  function judge({ record, at }: PlacedRecord, held: HeldVersion | undefined): void {
    const where = { ...at, record: record.code };
    if (!isCorrection) {
      if (!held) return;
      const words = text(
        '馆藏中已有此档号。请另编档号；若要更正已移交的档案，请用 pack --correction 打包。',
        'The archive already holds a record with this archival code. Give it another; or, to correct a record already transferred, pack with --correction.',
      );
      findings.error('duplicates', 'record.already-held', words, where);
    } else if (held?.agency !== agency.code) {
      const words = text(
        '本单位没有移交过此档号的档案，无从更正。新档案请另行移交。',
        'This agency has transferred no record with this archival code, so there is none to correct. Send new records in a transfer of their own.',
      );
      findings.error('duplicates', 'record.not-held', words, where);
    } else if (reopens(held, record)) {
      const words = text(
        '该档案经档案馆处理后目前不开放，不能通过更正放宽。请保持其控制标识和密级，或与档案馆联系。',
        'The archive has revised this record and it is not open; a correction cannot open it further. Keep its access markers, or ask the archive.',
      );
      findings.error('classification', 'record.closed-by-archive', words, where);
    }
  }

  return async (records) => {
    // What lies outside the agency's fonds is not looked up, so the answer says nothing of others' records.
    const allowed = records.filter(isInFonds);
    const held = await currentVersions(
      db,
      allowed.map(({ record }) => record.code),
    );
    for (const placed of allowed) judge(placed, held.get(codeKey(placed.record.code)));
  };
}
