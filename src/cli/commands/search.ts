import { Option } from 'commander';
import { GatewayError } from '../../common/errors.js';
import { text, type Text } from '../../common/text.js';
import { LOCAL } from '../../publish/search/cells.js';
import {
  FILTERS,
  MAX_HITS,
  search,
  type Filter,
  type Hit,
  type SearchQuery,
  type SearchResult,
} from '../../publish/search/search.js';
import type { DefineCommand } from '../command.js';
import { wholeNumber } from '../options.js';

const LABELS: Readonly<Record<Filter, Text>> = {
  fonds: text('全宗', 'Fonds'),
  category: text('门类', 'Category'),
  year: text('年度', 'Year'),
  retention: text('保管期限', 'Retention'),
  source: text('来源', 'Source'),
};
const ACCESS = { controlled: text('控制', 'controlled'), closed: text('不开放', 'closed') };
const SHOWN_VALUES = 8;

function hitLine({ code, title, date, source, access, withdrawn }: Hit): Text {
  const marks = [
    ...(source === LOCAL ? [] : [text(`来源：${source}`, `from ${source}`)]),
    ...(access === 'open' ? [] : [ACCESS[access]]),
    ...(withdrawn ? [text('已撤下', 'withdrawn')] : []),
  ];
  const line = [code, title, date]
    .filter(Boolean)
    .join('  ')
    .replace(/[\n\t]+/g, ' ');
  return marks.reduce((so, { zh, en }) => text(`${so.zh}  [${zh}]`, `${so.en}  [${en}]`), text(line, line));
}

function resultLines({ total, exact, offset, hits, facets }: SearchResult): (Text | string)[] {
  if (total === 0) return [text('没有符合条件的记录。', 'No record matches.')];
  const range = `${offset + 1}–${offset + hits.length}`;
  const shown = hits.length > 0 ? text(`，以下是第 ${range} 条`, `; these are ${range}`) : text('', '');
  const heading = exact
    ? text(`共 ${total} 条记录${shown.zh}。`, `${total} found${shown.en}.`)
    : text(
        `超过 ${total} 条记录${shown.zh}。各项计数只含前 ${total} 条。`,
        `More than ${total} found${shown.en}. The counts are of the first ${total}.`,
      );
  const counts = FILTERS.filter((filter) => facets[filter].length > 0).map((filter) => {
    const values = facets[filter].slice(0, SHOWN_VALUES).map(({ value, count }) => `${value} (${count})`);
    const list = [...values, ...(facets[filter].length > SHOWN_VALUES ? ['…'] : [])].join('  ');
    return text(`${LABELS[filter].zh}：${list}`, `${LABELS[filter].en}: ${list}`);
  });
  return [heading, ...hits.map(hitLine), '', ...counts];
}

const define: DefineCommand = (command, context, say) => {
  const accessHelp = say('只看此开放状态（须同时用 --staff）', 'only this access (with --staff)');
  command
    .description(say('检索开放目录', 'Search the public catalogue'))
    .argument('[words...]', say('检索词，须全部出现', 'words, all of which must occur'))
    .option('--fonds <code>', say('只看此全宗', 'only this fonds'))
    .option('--category <code>', say('只看此门类，如 ZP', 'only this category, such as ZP'))
    .option('--year <year>', say('只看此年度', 'only this year'))
    .option(
      '--retention <period>',
      say('只看此保管期限，如 永久', 'only this retention period, such as 永久'),
    )
    .option(
      '--source <name>',
      say('只看此收割来源；local 为本馆', "only this source; local is the archive's own"),
    )
    .option('--staff', say('检索全部记录，包括不开放的', 'search every record, closed ones too'))
    .addOption(new Option('--access <access>', accessHelp).choices(['open', 'controlled', 'closed']))
    .option('--offset <n>', say('跳过的条数', 'how many hits to pass over'), wholeNumber(0))
    .option(
      '--limit <n>',
      say('显示的条数（默认 20）', 'how many hits (default: 20)'),
      wholeNumber(0, MAX_HITS),
    )
    .action(async (words: string[], { staff, ...query }: SearchQuery & { staff?: boolean }) => {
      if (query.access && !staff) {
        throw new GatewayError('usage', '--access 须与 --staff 同时使用。', '--access needs --staff.');
      }
      const result = await context.withGateway((gateway) =>
        search(gateway, { ...query, text: words.join(' ') }, { kind: staff ? 'staff' : 'public' }),
      );
      context.result(result, () => resultLines(result));
    });
};

export default define;
