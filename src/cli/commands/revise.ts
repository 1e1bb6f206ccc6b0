import { basename } from 'node:path';
import { Option } from 'commander';
import { openFile, withSource } from '../../common/bytes.js';
import { GatewayError } from '../../common/errors.js';
import { Findings } from '../../common/findings.js';
import { findingLine, presentFinding } from '../../common/present.js';
import { excerpt, text } from '../../common/text.js';
import type { Gateway } from '../../home/gateway.js';
import { DECISIONS, type Amendment } from '../../preservation/next-version.js';
import { revise, type RevisionRequest, type RevisionResult } from '../../preservation/revise.js';
import { accessWords } from '../../preservation/words.js';
import type { Context, DefineCommand } from '../command.js';
import { collect, wholeNumber } from '../options.js';

interface Options extends Partial<Record<keyof typeof DECISIONS, boolean>> {
  set?: string[];
  table?: string;
  reason: string;
  by?: string;
  ifVersion?: number;
}

function amendmentOf(options: Options): Amendment {
  const decided: Amendment[] = Object.entries(DECISIONS).flatMap(([name, decision]) =>
    options[name as keyof typeof DECISIONS] ? [decision] : [],
  );
  const changes = new Map(decided.flatMap((decision) => [...decision.changes]));
  for (const assignment of options.set ?? []) {
    const [, element, value] = /^([^=＝]+)[=＝](.*)$/su.exec(assignment) ?? [];
    if (element === undefined || value === undefined) {
      throw new GatewayError(
        'usage',
        `--set 应写成“元素=值”，而不是“${excerpt(assignment)}”。`,
        `--set takes ELEMENT=VALUE, not "${excerpt(assignment)}".`,
      );
    }
    changes.set(element, [...(changes.get(element) ?? []), ...(value === '' ? [] : [value])]);
  }
  return { changes, withdrawn: decided.find((decision) => decision.withdrawn !== undefined)?.withdrawn };
}

async function requestsOf(
  gateway: Gateway,
  codes: string[],
  options: Options,
  findings: Findings,
): Promise<RevisionRequest[]> {
  const { table, ifVersion: expectedVersion } = options;
  const amendment = amendmentOf(options);
  if (codes.length > 0 && amendment.changes.size === 0 && amendment.withdrawn === undefined) {
    throw new GatewayError(
      'usage',
      '请说明要改什么：--set、--open、--close、--declassify、--withdraw 或 --restore。',
      'Say what to change: --set, --open, --close, --declassify, --withdraw or --restore.',
    );
  }
  const named = codes.map((code) => ({ code, expectedVersion, ...amendment }));
  if (table === undefined) return named;
  const { readRevisionTable } = await import('../../preservation/revision-table.js');
  return [
    ...named,
    ...(await withSource(openFile(table), (content) =>
      readRevisionTable(gateway, { content, path: basename(table) }, amendment, findings),
    )),
  ];
}

function print(context: Context, result: Omit<RevisionResult, 'id'>): void {
  const { status, findings, records } = result;
  const { lang } = context;
  if (status === 'rejected') context.markBad();
  const single = records.length === 1 ? records[0] : undefined;
  context.result(
    { ...single, ...result, findings: findings.map((finding) => presentFinding(finding, lang)) },
    () => [
      ...findings.map((finding) => findingLine(finding, lang)),
      ...records.map((record) =>
        text(
          `${record.code}：已封装第 ${record.version} 版（${accessWords(record).zh}）`,
          `${record.code}: sealed version ${record.version} (${accessWords(record).en})`,
        ),
      ),
      ...(status === 'rejected' ? [text('未作任何修改。', 'Nothing was changed.')] : []),
    ],
  );
}

const define: DefineCommand = (command, context, say) => {
  command
    .description(
      say(
        '修改、开放、控制、解密或撤出档案，封装为新版本',
        'Seal a new version: correct, open, close, declassify or withdraw records',
      ),
    )
    .argument('[code...]')
    .option(
      '--set <element=value...>',
      say(
        '设置元素；可多次给出，值为空则清除',
        'set an element; may be repeated, and an empty value clears it',
      ),
      collect,
    )
    .addOption(new Option('--open', say('鉴定为开放', 'mark as open')).conflicts('close'))
    .option('--close', say('鉴定为控制', 'mark as controlled'))
    .option('--declassify', say('标为已解密', 'mark as declassified'))
    .addOption(
      new Option(
        '--withdraw',
        say('撤出目录；档案仍然保存', 'withdraw from the catalogue; the record is kept'),
      ).conflicts('restore'),
    )
    .option('--restore', say('撤销撤出', 'undo a withdrawal'))
    .option(
      '--table <file>',
      say(
        '含档号列的表格；其他列给出各行的新值',
        'a table with a 档号 column; other columns give new values',
      ),
    )
    .requiredOption('--reason <text>', say('理由', 'why'))
    .option('--by <name>', say('修改人（默认为系统用户名）', "who (default: this system's user name)"))
    .option(
      '--if-version <n>',
      say('仅当最新版本仍是此版时才修改', 'only if this is still the latest version'),
      wholeNumber(1),
    )
    .action((codes: string[], options: Options) =>
      context.withGateway(async (gateway) => {
        const { actor, progress } = context;
        const read = new Findings();
        const requests = await requestsOf(gateway, codes, options, read);
        if (read.hasErrors) {
          print(context, { status: 'rejected', findings: read.list, records: [] });
          return;
        }
        const by = options.by ?? actor.slice(actor.indexOf(':') + 1);
        const result = await revise(gateway, { requests, reason: options.reason, by, actor }, progress);
        print(context, { ...result, findings: [...read.list, ...result.findings] });
      }),
    );
};

export default define;
