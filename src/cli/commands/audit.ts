import { Option } from 'commander';
import { GatewayError } from '../../common/errors.js';
import { findingLine, formatBytes, presentFinding } from '../../common/present.js';
import { text, type Text } from '../../common/text.js';
import type { Gateway } from '../../home/gateway.js';
import {
  findAudit,
  lastAudit,
  listAudits,
  type AuditResult,
  type AuditSummary,
} from '../../preservation/audit/results.js';
import { formatHead, parseHead } from '../../preservation/head.js';
import { replicaStates, type ReplicaState } from '../../preservation/replicas/state.js';
import type { Context, DefineCommand } from '../command.js';

interface Options {
  repair?: boolean;
  head?: string;
  resume?: boolean;
  list?: boolean;
  show?: string | true;
}

const LISTED = 100;
const RUNNING = ['repair', 'head', 'resume'];

function verdict({ status, packages, bytes, errors, repaired }: AuditSummary): Text {
  const outcome = {
    clean: text('未发现问题', 'nothing is wrong'),
    faulty: text(`发现 ${errors} 处问题`, `${errors} fault(s) found`),
    unfinished: text('尚未完成', 'not finished'),
  }[status];
  const mended = repaired > 0 ? text(`，已修复 ${repaired} 处`, `, ${repaired} repaired`) : text('', '');
  return text(
    `已核查 ${packages} 个包（${formatBytes(bytes)}）${mended.zh}：${outcome.zh}。`,
    `Audited ${packages} package(s), ${formatBytes(bytes)}${mended.en}: ${outcome.en}.`,
  );
}

function replicaLine({ location, status, behind }: ReplicaState): Text {
  const state = {
    current: text('已同步', 'up to date'),
    behind: text(`落后 ${behind} 环`, `${behind} link(s) behind`),
    failing: text(`写入失败，落后 ${behind} 环`, `could not be written, ${behind} link(s) behind`),
  }[status];
  return text(`副本 ${location}：${state.zh}`, `Replica ${location}: ${state.en}`);
}

function print(context: Context, result: AuditResult, replicas: ReplicaState[]): void {
  const { lang } = context;
  const { findings, errors, warnings } = result;
  const head = result.head ? formatHead(result.head) : null;
  const omittedFindings = errors + warnings - findings.length;
  if (errors > 0) context.markBad();
  const presented = findings.map((finding) => presentFinding(finding, lang));
  context.result({ ...result, head, replicas, findings: presented, omittedFindings }, () => [
    ...findings.map((finding) => findingLine(finding, lang)),
    ...(omittedFindings > 0
      ? [text(`另有 ${omittedFindings} 条未列出。`, `${omittedFindings} more are not listed.`)]
      : []),
    ...replicas.map(replicaLine),
    verdict(result),
    ...(head ? [text(`链头（请另行记下）：${head}`, `Head of the chain (note it elsewhere): ${head}`)] : []),
  ]);
}

async function keptResult({ db }: Gateway, wanted: string | true): Promise<AuditResult> {
  const id = wanted === true ? (await lastAudit(db))?.id : wanted;
  const result = id === undefined ? undefined : await findAudit(db, id);
  if (result) return result;
  throw new GatewayError(
    'not-found',
    '没有这次核查；用 --list 查看。',
    'There is no such audit; see --list.',
  );
}

async function printList(context: Context, { db }: Gateway): Promise<void> {
  const audits = await listAudits(db, LISTED);
  context.result({ audits }, () =>
    audits.map((each) => `${each.id}  ${each.started}  ${each.actor}  ${verdict(each)[context.lang]}`),
  );
}

async function run({ actor, progress }: Context, gateway: Gateway, options: Options): Promise<AuditResult> {
  const head = options.head === undefined ? undefined : parseHead(options.head);
  const { audit } = await import('../../preservation/audit/audit.js');
  return audit(gateway, {
    actor,
    progress,
    head,
    repair: options.repair,
    resume: options.resume ? 'any' : undefined,
  });
}

const define: DefineCommand = (command, context, say) => {
  command
    .description(say('核查每个保存包、整条链和索引', 'Check every stored package, the chain and the index'))
    .option('--repair', say('用完好的副本恢复损坏或丢失的包', 'restore bad or missing copies from good ones'))
    .option(
      '--head <head>',
      say('核对以前记下的链头仍在链上', 'check that a head noted earlier is still in the chain'),
    )
    .option('--resume', say('接着上次中断的核查', 'go on with an interrupted audit'))
    .addOption(
      new Option('--list', say('列出以往的核查', 'list earlier audits')).conflicts([...RUNNING, 'show']),
    )
    .addOption(
      new Option(
        '--show [id]',
        say('显示某次核查的结果（默认最近一次）', 'show a kept result (default: the last)'),
      ).conflicts(RUNNING),
    )
    .action((options: Options) =>
      context.withGateway(async (gateway) => {
        if (options.list) await printList(context, gateway);
        else if (options.show !== undefined) print(context, await keptResult(gateway, options.show), []);
        else print(context, await run(context, gateway, options), await replicaStates(gateway));
      }),
    );
};

export default define;
