import { lstatSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { replaceFile } from '../../src/common/files.js';
import { tempFolder } from '../support/tools.js';

describe('writing an output file', () => {
  it('leaves the old file, and nothing else, when the new one fails', async () => {
    const folder = tempFolder();
    writeFileSync(join(folder, 'out'), 'old');
    async function* failing() {
      yield 'new';
      throw new Error('cut');
    }
    expect(await replaceFile(join(folder, 'out'), failing()).catch(({ message }) => message)).to.equal('cut');
    expect([readdirSync(folder), readFileSync(join(folder, 'out'), 'utf8')]).to.deep.equal([['out'], 'old']);
  });

  it('writes through what is not a plain file, and never replaces it', async () => {
    const [target, link] = ['target', 'link'].map((name) => join(tempFolder(), name));
    symlinkSync(target, link);
    await replaceFile(link, 'new');
    expect([lstatSync(link).isSymbolicLink(), readFileSync(target, 'utf8')]).to.deep.equal([true, 'new']);
    expect(await replaceFile(tempFolder(), 'new').catch(({ code }) => code)).to.equal('EISDIR');
  });
});
