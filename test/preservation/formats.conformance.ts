import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT, tool } from '../support/tools.js';
import { code, filledHome, link, revise } from './holdings.js';

describe('the reader in docs/package-formats.md', () => {
  const [, reader] = /```python\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/package-formats.md'), 'utf8'));

  it('reads a store without the gateway, after a settlement too', async () => {
    const home = await filledHome();
    const read = () =>
      tool('python3', ['-c', reader, home.at('packages-out')])
        .trim()
        .split('\n');
    await revise(home, 3, '--withdraw');
    expect(read()).to.deep.equal([`${code(1)} 1 listed`, `${code(2)} 2 listed`, `${code(3)} 2 withdrawn`]);
    home.lose(link(3), home.paths.closing, home.paths.one);
    await home.json('rebuild', '--accept-loss');
    expect(read()).to.deep.equal([`${code(2)} 1 withdrawn`, `${code(3)} 2 withdrawn`]);
  });
});
