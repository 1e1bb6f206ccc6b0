import type { Content } from '../../common/bytes.js';
import type { Finding } from '../../common/findings.js';
import { type Lang, text } from '../../common/text.js';
import { detectFormat } from '../detect.js';
import { asFault } from '../fault.js';
import type { CatalogueOptions } from '../options.js';
import { openSheets } from '../table/open.js';
import { markedTable } from './marked-table.js';
import { markedXml } from './marked-xml.js';
import { notesSheet } from './marks.js';
import { writeWorkbook } from './workbook.js';
import type { OutSheet } from './worksheet.js';

type Options = CatalogueOptions & { readonly lang: Lang };

async function sheetsOf(
  content: Content,
  options: Options,
  findings: readonly Finding[],
): Promise<OutSheet[]> {
  const { path, profile, lang } = options;
  const own = findings.filter((finding) => finding.path === path);
  const others = findings.filter((finding) => finding.path !== path);
  try {
    const format = await detectFormat(content);
    const { sheets, marks } =
      format === 'xml'
        ? await markedXml(content, options, own, lang)
        : await markedTable(await openSheets(content, format, options), profile, own, lang);
    return [...sheets, notesSheet(() => [...marks.rest(), ...others], lang)];
  } catch (error) {
    // Half a catalogue, corrected and submitted, would lose the other half without anyone noticing.
    const fault = asFault(error);
    const messages = text(
      `目录未能完整复制到本工作簿，请在原文件中改正。${fault.text.zh}`,
      `The catalogue could not be copied whole into this workbook; correct the original. ${fault.text.en}`,
    );
    const notCopied: Finding = {
      code: fault.code,
      severity: 'error',
      check: 'catalogue-readable',
      messages,
      path,
      ...fault.where,
    };
    return [notesSheet(() => [notCopied, ...findings.filter(({ code }) => code !== fault.code)], lang)];
  }
}

/**
 * A catalogue of any format as an XLSX, with its faulty cells coloured and explained. Once corrected it can be
 * submitted as it is. Findings that belong to no row, or to another file, are listed on a sheet of their own.
 */
export async function* writeMarkedCatalogue(
  content: Content,
  options: Options,
  findings: readonly Finding[],
): AsyncIterable<Buffer> {
  yield* writeWorkbook(await sheetsOf(content, options, findings));
}
