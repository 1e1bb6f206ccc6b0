import { html } from '../../../common/html.js';
import { excerpt, text, type Text } from '../../../common/text.js';
import { readLog } from '../../../store/log.js';
import { admins, type Page } from '../route.js';
import { input, select, submit, type Choice } from '../view/fields.js';
import { empty, olderLink, table, time, twoLines } from '../view/widgets.js';
import { numberIn, type Visit } from '../visit.js';

const A_PAGE = 100;

/** By the noun that starts an action. */
const KINDS: ReadonlyMap<string, Text> = new Map([
  ['transfer', text('移交', 'Transfers')],
  ['record', text('档案', 'Records')],
  ['revision', text('修订', 'Revisions')],
  ['catalogue', text('目录', 'Catalogue')],
  ['audit', text('巡检', 'Audits')],
  ['agency', text('单位', 'Agencies')],
  ['account', text('账号', 'Accounts')],
  ['source', text('收割来源', 'Sources')],
  ['harvest', text('收割', 'Harvests')],
  ['partner', text('合作馆', 'Partners')],
  ['thesaurus', text('主题词表', 'Thesaurus')],
  ['seal', text('档案馆签章', 'The seal')],
  ['backup', text('备份', 'Backups')],
  ['index', text('索引', 'The index')],
]);

/** The verbs in Chinese. An action's own name is English enough. */
const VERBS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    ...{
      added: '添加',
      changed: '修改',
      removed: '删除',
      exported: '导出',
      downloaded: '下载',
      harvested: '收割',
    },
    ...{
      received: '收到',
      accepted: '接收',
      rejected: '退回',
      approved: '审核通过',
      retried: '重试',
      sealed: '封装',
    },
    ...{ 'certificate-added': '添加证书', 'certificate-retired': '停用证书', 'token-replaced': '更换令牌' },
    ...{
      'signed-in': '登录',
      'sign-in-refused': '登录被拒',
      'password-set': '设置密码',
      'password-changed': '修改密码',
    },
    ...{ finished: '结束', complete: '完成', stopped: '暂停', failed: '出错', repeated: '重复提交' },
    ...{ made: '制作', restored: '恢复', rebuilt: '重建', replaced: '更换', loaded: '载入', cleared: '清空' },
    ...{ reset: '重置密码', disabled: '停用', enabled: '启用', 'token-issued': '发放令牌' },
  }),
);

function chineseName(action: string): string | undefined {
  const [noun = '', verb = ''] = action.split('.');
  const words = [KINDS.get(noun)?.zh, VERBS.get(verb)];
  return words.includes(undefined) ? undefined : words.join('：');
}

async function logPage(visit: Visit): Promise<Page> {
  const { gateway, say, href, lang, query } = visit;
  const filter = {
    action: query('action'),
    actor: query('actor')?.trim(),
    subject: query('subject')?.trim(),
  };
  const found = await readLog(gateway.db, {
    ...filter,
    before: numberIn(visit, 'before'),
    limit: A_PAGE + 1,
  });
  const entries = found.slice(0, A_PAGE);
  const rows = entries.map(({ time: moment, actor, action, subject, detail }) => [
    time(moment),
    actor,
    (lang === 'zh' && chineseName(action)) || action,
    twoLines(subject, excerpt(detail, 300)),
  ]);
  const kinds = [...KINDS].map(([noun, name]): Choice => [noun, name[lang]]);
  return {
    title: say('日志', 'Log'),
    lead: say('谁在何时做了什么，最新的在前。', 'Who did what, the latest first.'),
    body: html`<form class="inline" action="${href('/log')}">
        ${select(visit, { name: 'action', label: say('类别', 'Kind'), value: filter.action }, [['', say('全部', 'All')], ...kinds])}
        ${input(visit, { name: 'actor', label: say('操作者', 'Who'), value: filter.actor })}
        ${input(visit, { name: 'subject', label: say('对象（档号、编号或名称）', 'Subject (a code, an id or a name)'), value: filter.subject })}
        ${submit(say('筛选', 'Filter'), '')}
      </form>
      ${rows.length === 0 ? empty(say('没有符合条件的记录。', 'There is no such entry.')) : table([say('时间', 'Time'), say('操作者', 'Who'), say('操作', 'Action'), say('对象', 'Subject')], rows)}
      ${olderLink(visit, found.length > A_PAGE ? href('/log', { ...filter, before: entries.at(-1)?.id }) : undefined)}`,
  };
}

export const logRoutes = [admins.get('/log', logPage)];
