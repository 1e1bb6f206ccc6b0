import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { cli } from '../support/cli.js';
import { newHome, photo } from '../support/home.js';
import { ROOT, tempFolder } from '../support/tools.js';

const COMMANDS = readdirSync(join(ROOT, 'src/cli/commands')).map((file) => file.replace('.ts', ''));

describe('the command line', () => {
  it('has help for every command in both languages, and the manual lists each', async () => {
    const manual = readFileSync(join(ROOT, 'docs/commands.md'), 'utf8');
    for (const name of COMMANDS) {
      const [en, zh] = [await cli([name, '--help']), await cli([name, '--help', '--lang', 'zh'])];
      expect([en.status, zh.status]).to.deep.equal([0, 0]);
      expect(en.stdout).to.include('Usage:').and.include('--json');
      expect(zh.stdout).to.include('用法');
      expect(manual, name).to.include(`\`${name}`);
    }
  });

  it('exits with 2 on a wrong call, and still prints one JSON value', async () => {
    const home = tempFolder();
    for (const args of [
      ['nonsense'],
      ['init'],
      ['show'],
      ['show', 'A'],
      ['serve', '--port', 'x'],
      ['verify', join(home, 'absent')],
      ['check', home],
    ]) {
      const { status, json, stderr } = await cli([...args, '--home', home, '--json']);
      expect(status, args.join(' ')).to.equal(2);
      expect(json.error.messages.zh).to.match(/\p{Script=Han}/u);
      expect(stderr).to.include(json.error.message);
    }
    expect(readdirSync(home)).to.deep.equal([]);
  });

  it('takes its language from the locale, and its home from the environment', async () => {
    const { home } = await newHome();
    const env = { ARCHIVE_GATEWAY_HOME: home, LANG: 'zh_CN.UTF-8' };
    const [zh, en] = [await cli(['show', 'A'], { env }), await cli(['--lang', 'en', 'show', 'A'], { env })];
    expect(zh.status).to.equal(1);
    expect(zh.stderr).to.include('馆藏中没有');
    expect(en.stderr).to.include('No record "A" is held');
  });

  it("never lets an agency's text steer the terminal", async () => {
    const home = await newHome();
    await home.ingest({ records: [photo(1, { 附注: '前\u202e后' })] });
    expect((await home.run('show', photo().档号)).stdout)
      .to.include('前')
      .and.not.include('\u202e');
  });

  it("keeps only a token's hash, and logs each change to an agency", async () => {
    const home = await newHome();
    const { token } = await home.json('agency', 'new-token', 'X034');
    await home.json('agency', 'update', 'X034', '--fonds', 'X034，X035');
    for (const name of home.filesIn('.')) {
      for (const secret of [token, home.token])
        expect(readFileSync(join(home.home, name)).includes(secret), name).to.equal(false);
    }
    expect((await home.json('agency', 'list'))[0].fonds).to.deep.equal(['X034', 'X035']);
    const actions = (await home.json('log', '--action', 'agency')).map(({ action }) => action);
    expect(actions).to.deep.equal([
      'agency.changed',
      'agency.token-replaced',
      'agency.certificate-added',
      'agency.added',
    ]);
  });
});
