import { basename } from 'node:path';
import { openFile, withSource } from '../../common/bytes.js';
import { Findings } from '../../common/findings.js';
import { findingLine, presentFinding } from '../../common/present.js';
import { excerpt, text, type Text } from '../../common/text.js';
import { countTerms, termKey, termsByKey, type Term } from '../../publish/subjects/terms.js';
import type { DefineCommand } from '../command.js';

const LISTS = { subjects: text('主题词表', 'thesaurus'), names: text('人名规范档', 'name authority list') };

function termLines({ list, term, use, usedFor, broader, narrower }: Term): Text[] {
  const relations: [string, string, readonly string[]][] = [
    ['用', 'USE', use.map((choice) => choice.join(' + '))],
    ['代', 'UF', usedFor],
    ['属', 'BT', broader],
    ['分', 'NT', narrower],
  ];
  return [
    text(`${term}（${LISTS[list].zh}）`, `${term} (${LISTS[list].en})`),
    ...relations.flatMap(([zh, en, terms]) =>
      terms.map((other) => text(`  ${zh} ${other}`, `  ${en} ${other}`)),
    ),
  ];
}

const define: DefineCommand = (command, context, say) => {
  const namesHelp = say('针对人名规范档，而非主题词表', 'the name authority list, not the thesaurus');
  command.description(say('管理主题词表和人名规范档', 'Manage the thesaurus and the name authority list'));

  command
    .command('load <file>')
    .description(
      say('用表格（CSV、XLSX、XLS、DBF）替换词表', 'Replace a list with a table (CSV, XLSX, XLS, DBF)'),
    )
    .option('--names', namesHelp)
    .option(
      '--encoding <name>',
      say('文件的编码；只有 Big5 须指明', "the file's encoding; only Big5 needs it"),
    )
    .action(async (file: string, { names, encoding }: { names?: boolean; encoding?: string }) => {
      const { loadTerms } = await import('../../publish/subjects/load.js');
      const { actor, lang } = context;
      const findings = new Findings();
      const options = { path: basename(file), list: names ? ('names' as const) : undefined, encoding, actor };
      const result = await withSource(openFile(file), (content) =>
        context.withGateway((gateway) => loadTerms(gateway, content, options, findings)),
      );
      const { loaded, preferred, variants } = result;
      const { zh, en } = LISTS[result.list];
      if (!loaded) context.markBad();
      context.result({ ...result, findings: findings.list.map((each) => presentFinding(each, lang)) }, () => [
        ...findings.list.map((finding) => findingLine(finding, lang)),
        loaded
          ? text(
              `已载入${zh}：正式词 ${preferred} 个，非正式词 ${variants} 个。`,
              `Loaded the ${en}: ${preferred} preferred terms and ${variants} variants.`,
            )
          : text(`未载入；${zh}保持原样。`, `Nothing was loaded; the ${en} is as it was.`),
      ]);
    });

  command
    .command('show [term]')
    .description(say('显示一个词的关系，或各词表的词数', "Show a term's relations, or the size of each list"))
    .action(async (term: string | undefined) => {
      if (term === undefined) {
        const counts = await context.withGateway(({ db }) => countTerms(db));
        const { subjects, names } = counts;
        context.result(counts, () => [
          text(
            `主题词表：${subjects} 个词；人名规范档：${names} 个名称。`,
            `Thesaurus: ${subjects} terms. Names: ${names}.`,
          ),
        ]);
        return;
      }
      const [found = []] = (await context.withGateway(({ db }) => termsByKey(db, [termKey(term)]))).values();
      const unknown = text(`词表中没有“${excerpt(term)}”。`, `Neither list has "${excerpt(term)}".`);
      if (found.length === 0) context.markBad();
      context.result(found, () => (found.length === 0 ? [unknown] : found.flatMap(termLines)));
    });

  command
    .command('clear')
    .description(say('清空词表', 'Empty a list'))
    .option('--names', namesHelp)
    .action(async ({ names }: { names?: boolean }) => {
      const { clearTerms } = await import('../../publish/subjects/load.js');
      const list = names ? 'names' : 'subjects';
      await context.withGateway((gateway) => clearTerms(gateway, list, context.actor));
      context.result({ list }, () => [text(`已清空${LISTS[list].zh}。`, `Emptied the ${LISTS[list].en}.`)]);
    });
};

export default define;
