import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { openHoldings } from '../search/holdings.js';
import { fillCatalogue } from './sru.suite.js';

describe('SRU with yaz-client', () => {
  let h, base;
  before(async () => {
    h = await openHoldings();
    await fillCatalogue(h);
    base = await h.serve();
  });
  after(() => h.close());

  async function yaz(...commands: string[]) {
    const running = promisify(execFile)('yaz-client', [], {
      env: { PATH: process.env.PATH, LANG: 'C.UTF-8' },
    });
    running.child.stdin.end(
      ['sru get 1.2', `open ${base}/sru`, 'querytype cql', ...commands, 'quit\n'].join('\n'),
    );
    return (await running).stdout;
  }

  it('searches, and shows a Dublin Core record', async () => {
    const output = await yaz('find dc.title = 防汛 and (dc.date >= 1990 or 植树)', 'show 2');
    expect(output).to.include('Number of hits: 2').and.include('pos=2 schema=info:srw/schema/1/dc-v1.1');
    expect(output).to.include('<dc:title>防汛会议</dc:title>');
  });

  it('reads explain', async () => {
    expect(await yaz('explain'))
      .to.include('schema=http://explain.z3950.org/dtd/2.0/')
      .and.include('<indexInfo>');
  });

  it('reads a diagnostic', async () => {
    expect(await yaz('find dc.colour = red')).to.match(
      /diagnostic info:srw\/diagnostic\/1\/16\nMessage: .+\nDetails: dc.colour/,
    );
  });
});
