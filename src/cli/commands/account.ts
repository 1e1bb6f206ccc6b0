import { Option } from 'commander';
import { ROLE_NAMES, ROLES } from '../../accounts/roles.js';
import { text } from '../../common/text.js';
import type { Gateway } from '../../home/gateway.js';
import type { Context, DefineCommand } from '../command.js';

interface AddOptions {
  role: string;
  agency?: string;
  fullName?: string;
}

/** The console's address as far as the settings know it. */
function addressOf({ settings: { server } }: Gateway): string {
  const { baseUrl, tlsKey, port } = server;
  const host = ['0.0.0.0', '::'].includes(server.host) ? '127.0.0.1' : server.host;
  const local = `${tlsKey === undefined ? 'http' : 'https'}://${host.includes(':') ? `[${host}]` : host}:${port}`;
  return baseUrl?.replace(/\/+$/, '') ?? local;
}

async function printLink(
  context: Context,
  name: string,
  issue: (gateway: Gateway) => Promise<string>,
): Promise<void> {
  const { LINK_HOURS, linkUrl } = await import('../../accounts/links.js');
  const link = await context.withGateway(async (gateway) =>
    linkUrl(addressOf(gateway), await issue(gateway)),
  );
  context.result({ name, link }, () => [
    text(
      `请 ${name} 在 ${LINK_HOURS} 小时内打开此链接设置密码（只能用一次）：`,
      `${name} chooses a password at this link, which works once, within ${LINK_HOURS} hours:`,
    ),
    link,
  ]);
}

const define: DefineCommand = (command, context, say) => {
  const { actor } = context;
  const manage = (): Promise<typeof import('../../accounts/manage.js')> => import('../../accounts/manage.js');
  command.description(say('管理控制台账号', "Manage the web console's accounts"));

  command
    .command('add <name>')
    .description(
      say('添加账号，并显示设置密码的链接', 'Add an account, and print the link that sets its password'),
    )
    .addOption(new Option('--role <role>', say('角色', 'its role')).choices(ROLES).makeOptionMandatory())
    .option('--agency <code>', say('单位档案员所属的单位', "a clerk's agency"))
    .option(
      '--full-name <name>',
      say('姓名，会写入此人修订的档案', "the person's name, which goes into the records they revise"),
    )
    .action(async (name: string, options: AddOptions) => {
      const { addAccount } = await manage();
      await printLink(
        context,
        name,
        async (gateway) => (await addAccount(gateway, { ...options, name }, actor)).link,
      );
    });

  command
    .command('list')
    .description(say('列出账号', 'List the accounts'))
    .action(async () => {
      const { listAccounts } = await import('../../accounts/accounts.js');
      const accounts = await context.withGateway(({ db }) => listAccounts(db));
      const lines = accounts.map(({ name, fullName, role, agency, disabled, hasPassword }) => {
        const state = disabled
          ? say('已停用', 'disabled')
          : !hasPassword && say('尚未设置密码', 'no password yet');
        return [name, fullName, ROLE_NAMES[role][context.lang], agency, state].filter(Boolean).join('  ');
      });
      context.result(accounts, () =>
        lines.length > 0 ? lines : [text('尚无账号。', 'There are no accounts.')],
      );
    });

  command
    .command('reset <name>')
    .description(
      say('作废密码，并显示设置新密码的链接', 'Void the password, and print the link that sets a new one'),
    )
    .action(async (name: string) => {
      const { resetAccount } = await manage();
      await printLink(context, name, (gateway) => resetAccount(gateway, name, actor));
    });

  for (const [verb, disabled, help, done] of [
    [
      'disable',
      true,
      say('停用账号，并使其立即退出', 'Disable an account, and sign it out'),
      say('已停用', 'Disabled'),
    ],
    ['enable', false, say('重新启用账号', 'Enable an account again'), say('已启用', 'Enabled')],
  ] as const) {
    command
      .command(`${verb} <name>`)
      .description(help)
      .action(async (name: string) => {
        const { setDisabled } = await manage();
        await context.withGateway((gateway) => setDisabled(gateway, name, disabled, actor));
        context.result({ name, disabled }, () => [`${done} ${name}`]);
      });
  }

  command
    .command('remove <name>')
    .description(say('删除账号；日志中的记录保留', 'Remove an account; the log keeps what it did'))
    .action(async (name: string) => {
      const { removeAccount } = await manage();
      await context.withGateway((gateway) => removeAccount(gateway, name, actor));
      context.result({ name, removed: true }, () => [text(`已删除 ${name}`, `Removed ${name}`)]);
    });

  command
    .command('new-token <name>')
    .description(
      say(
        '给馆员或管理员发放 API 令牌；旧令牌立即失效',
        'Give staff a token for the API; the old one stops working',
      ),
    )
    .action(async (name: string) => {
      const { issueToken } = await import('../../accounts/accounts.js');
      const token = await context.withGateway((gateway) => issueToken(gateway, name, actor));
      context.result({ name, token }, () => [
        text(`${name} 的令牌（只显示这一次）：`, `The token of ${name}, shown only this once:`),
        token,
      ]);
    });
};

export default define;
