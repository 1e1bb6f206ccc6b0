import { Option } from 'commander';
import { text } from '../../common/text.js';
import { initHome, type NewHome } from '../../home/init.js';
import type { DefineCommand } from '../command.js';

const define: DefineCommand = (command, context, say) => {
  command
    .description(say('创建主目录和档案馆签章', "Create a home and the archive's seal"))
    .requiredOption('--code <code>', say('档案馆代码', "the archive's code"))
    .requiredOption('--name <name>', say('档案馆名称', "the archive's name"))
    .option('--repository-id <domain>', say('OAI 标识符中使用的域名', 'the domain name in OAI identifiers'))
    .addOption(
      new Option(
        '--algorithm <name>',
        say('签章算法（默认 ecdsa）', "the seal's algorithm (default: ecdsa)"),
      ).choices(['rsa', 'ecdsa', 'sm2']),
    )
    .action(async (options: NewHome) => {
      const { archive, oai } = await initHome(context.home, options, context.env);
      const seal = await context.withGateway(
        async (gateway) => (await gateway.seal()).certificate.fingerprint,
      );
      const { home } = context;
      context.result(
        { home, code: archive.code, name: archive.name, repositoryId: oai.repositoryId, seal },
        () => [
          text(
            `已为${archive.name}（${archive.code}）创建主目录：${home}`,
            `Made a home for ${archive.name} (${archive.code}) in ${home}`,
          ),
          text(
            `签章指纹：${seal}。请备份 certs 目录。`,
            `The seal's fingerprint is ${seal}. Back up the certs folder.`,
          ),
          text(
            '下一步：用 agency add 登记移交单位，再运行 serve。',
            'Next: register an agency with "agency add", then run "serve".',
          ),
        ],
      );
    });
};

export default define;
