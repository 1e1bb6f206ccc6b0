import { ingest } from '../../intake/ingest.js';
import type { DefineCommand } from '../command.js';
import { printReport } from '../print-report.js';

const define: DefineCommand = (command, context, say) => {
  command
    .description(say('在本机接收一个移交包', 'Take a package in locally'))
    .argument('<file>')
    .action(async (file: string) => {
      printReport(
        context,
        await context.withGateway((gateway) => ingest(gateway, file, context.actor, context.progress)),
      );
    });
};

export default define;
