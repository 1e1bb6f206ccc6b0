import { expect } from 'chai';
import fc from 'fast-check';
import { isLitter, pathFault, safeSegment } from '../../src/envelope/paths.js';

describe('paths', () => {
  it('allows ordinary names and refuses the rest', () => {
    for (const path of ['a', '照片/a b+#%.jpg', '..a/b..', '.hidden', '长'.repeat(255)])
      expect(pathFault(path), path).to.equal(undefined);
    for (const path of [
      '',
      '.',
      'a/',
      'a//b',
      'a/./b',
      'a/..',
      '/a',
      'C:a',
      'a\\b',
      'a\nb',
      'a\0',
      'a'.repeat(256),
    ])
      expect(pathFault(path), path).to.have.keys('zh', 'en');
  });

  it('knows litter at any depth, and nothing that merely resembles it', () => {
    const litter = ['__MACOSX/a/b', 'a/.DS_Store', 'THUMBS.DB', 'a/Desktop.ini', 'a/._b.jpg'];
    const others = ['my__MACOSX/a', 'Thumbs.db.jpg', 'old-desktop.ini', 'Thumbs.db/a', 'a._b'];
    expect([...litter, ...others].filter(isLitter)).to.eql(litter);
  });

  it('keeps a usual archival code as it is', () => {
    for (const code of ['X034-ZP·2024-001-0001', '粤档（2024）1号']) expect(safeSegment(code)).to.equal(code);
    expect(safeSegment('A/1')).to.equal('A%2F1');
  });

  it('makes different texts into different, portable names', () => {
    const pieces = [
      '',
      '.',
      '_',
      ' ',
      '/',
      '%',
      '%2F',
      '~',
      'CON',
      'nul',
      'é',
      'e\u0301',
      '\u0301',
      '\ud800',
      '\ufffd',
    ];
    const texts = fc.array(fc.constantFrom(...pieces, ':', '\n', '档'.repeat(39)), { maxLength: 4 });
    const seen = new Map();
    for (const parts of fc.sample(texts, { seed: 1, numRuns: 5000 })) {
      const name = parts.join('');
      const segment = safeSegment(name);
      expect(seen.get(segment) ?? name).to.equal(name);
      seen.set(segment, name);
      expect(pathFault(segment)).to.equal(undefined);
      expect(segment).not.to.match(/^[_.]|[. ]$|[/:]|^(con|nul)(\.|$)/i);
      expect(segment).to.equal(segment.normalize('NFC'));
      expect(Buffer.byteLength(segment)).to.be.at.most(120);
    }
  });
});
