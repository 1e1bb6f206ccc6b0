import { openFile, withSource } from '../../common/bytes.js';
import { replaceFile } from '../../common/files.js';
import { Findings } from '../../common/findings.js';
import { text, type Text } from '../../common/text.js';
import type { Gateway } from '../../home/gateway.js';
import { isHome } from '../../home/paths.js';
import { checkFolder, checkPackage, type Checked } from '../../intake/dry-run.js';
import { EEP_PROFILE } from '../../intake/folder.js';
import { kindOfFile } from '../../intake/kind-of-file.js';
import { policyOf, type Examination } from '../../intake/material.js';
import type { Context, DefineCommand } from '../command.js';
import { examineWithoutHome, requireProfile } from '../examination.js';
import { printReport } from '../print-report.js';

interface Options {
  profile?: string;
  files?: string;
  encoding?: string;
  agency?: string;
  values?: boolean;
  marked?: string;
  html?: string;
}

async function finish(
  context: Context,
  { report, material }: Checked,
  options: Options,
  { policy }: Examination,
): Promise<void> {
  const { marked, html } = options;
  const { lang } = context;
  const lines: Text[] = [];
  if (marked !== undefined) {
    const { markedCatalogue } = await import('../../intake/marked.js');
    await replaceFile(marked, markedCatalogue(material, report.findings, { policy, lang }));
    lines.push(text(`标注后的目录：${marked}`, `The marked catalogue: ${marked}`));
  }
  if (html !== undefined) {
    const { reportPage } = await import('../../intake/report/printable.js');
    await replaceFile(html, reportPage(report, {}, lang));
    lines.push(text(`可打印的报告：${html}`, `The report, to print: ${html}`));
  }
  if (options.values) {
    for (const { code, elements = {} } of report.records) {
      const values = Object.entries(elements)
        .map(([id, each]) => `\n  ${id}  ${each.join(' | ')}`)
        .join('');
      if (!context.json) lines.push(text(`\n${code}${values}`, `\n${code}${values}`));
    }
  }
  printReport(context, report, {}, lines);
}

function check(
  context: Context,
  file: string,
  options: Options,
  examination: Examination,
  gateway?: Gateway,
): Promise<void> {
  const run = { gateway, agency: options.agency, values: options.values };
  return withSource(openFile(file), async (source) => {
    const kind = await kindOfFile(source);
    // An EEP is a submission to a home, and a catalogue otherwise.
    if (kind === 'package' || (kind === 'eep' && gateway && options.profile === undefined)) {
      return finish(context, await checkPackage(source, run, examination), options, examination);
    }
    const { id: profile } = requireProfile(
      examination.policy.profiles,
      options.profile ?? (kind === 'eep' ? EEP_PROFILE : undefined),
    );
    const leaveOut = [options.marked, options.html].filter((name) => name !== undefined);
    const folder = {
      folder: options.files,
      catalogues: [{ file, profile, encoding: options.encoding }],
      leaveOut,
    };
    return finish(context, await checkFolder(folder, run, examination), options, examination);
  });
}

const define: DefineCommand = (command, context, say) => {
  command
    .description(
      say('预检移交包或目录文件，不保存任何内容', 'Dry run on a package or a bare catalogue; stores nothing'),
    )
    .argument('<file>')
    .option('--profile <id>', say('目录文件的元数据方案', "a bare catalogue's profile"))
    .option('--files <dir>', say('目录所著录文件所在的文件夹', "the folder that holds the catalogue's files"))
    .option(
      '--encoding <name>',
      say('目录的编码，仅 Big5 需要指定', "the catalogue's encoding; only Big5 needs it"),
    )
    .option(
      '--agency <code>',
      say(
        '同时核对该单位的全宗和馆藏档号（需要主目录）',
        "also check against this agency's fonds and the holdings (needs a home)",
      ),
    )
    .option('--values', say('列出每条记录的元数据', "give each record's values"))
    .option(
      '--marked <file>',
      say('把目录写成标出问题单元格的 XLSX', 'write the catalogue as XLSX with the faulty cells marked'),
    )
    .option('--html <file>', say('写出可打印的四性检测报告', 'write the four-property report, to print'))
    .action(async (file: string, options: Options) => {
      if (!isHome(context.home) && options.agency === undefined) {
        return examineWithoutHome(context, {}, (examination) => check(context, file, options, examination));
      }
      return context.withGateway((gateway) =>
        gateway.withScratch((scratch) => {
          const examination = {
            policy: policyOf(gateway),
            findings: new Findings(),
            scratch,
            progress: context.progress,
          };
          return check(context, file, options, examination, gateway);
        }),
      );
    });
};

export default define;
