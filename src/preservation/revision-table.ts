import { readTable } from '../catalogue/table/read.js';
import type { Content } from '../common/bytes.js';
import type { Findings } from '../common/findings.js';
import { text } from '../common/text.js';
import type { Gateway } from '../home/gateway.js';
import type { Amendment } from './next-version.js';
import type { RevisionRequest } from './revise.js';

/**
 * Reads a table with a 档号 column. Each other column names an element, and a cell that is not empty gives its new
 * value. `common` applies to every row, and a row's own cells win.
 */
export async function readRevisionTable(
  { profiles, settings }: Gateway,
  table: { content: Content; path: string },
  common: Amendment,
  findings: Findings,
): Promise<RevisionRequest[]> {
  const { content, path } = table;
  const all = profiles.list();
  const isHeading = (cell: string): boolean => all.some((profile) => profile.find(cell) !== undefined);
  // By name or field name only: one number means different things in different profiles.
  const isCode = (heading: string): boolean => /^(档\s*号|DH|code)$/i.test(heading.trim());
  const options = {
    path,
    limits: settings.limits,
    isHeading: (cell: string) => isCode(cell) || isHeading(cell),
  };
  const requests: RevisionRequest[] = [];
  for await (const { fields, at } of readTable(content, options, findings)) {
    const filled = fields.filter(({ value }) => value.trim() !== '');
    const code = filled.find(({ name }) => isCode(name))?.value.trim();
    if (code === undefined) {
      findings.error(
        'mandatory-elements',
        'element.missing',
        text('此行没有档号。', 'The row has no archival code (档号).'),
        at,
      );
      continue;
    }
    const own = new Map<string, string[]>();
    for (const { name, value } of filled) if (!isCode(name)) own.set(name, [...(own.get(name) ?? []), value]);
    const changes = new Map([...common.changes, ...own]);
    if (changes.size > 0 || common.withdrawn !== undefined)
      requests.push({ code, at, changes, withdrawn: common.withdrawn });
  }
  return requests;
}
