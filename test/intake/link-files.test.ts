import { expect } from 'chai';
import { Findings } from '../../src/common/findings.js';
import { createLinker } from '../../src/intake/steps/link-files.js';

function link(paths: string[], names: string[], { catalogue = '目录.xml', ...draft } = {}) {
  const findings = new Findings();
  const namedFiles = names.map((name) => ({ name, at: {} }));
  const { files } = createLinker(paths, findings)(
    { code: 'X·1', level: 'item', needsFile: true, namedFiles, at: {}, ...draft },
    catalogue,
  );
  return [...files.map(({ path }) => path), ...findings.list.map(({ code }) => code)];
}

describe("finding a record's files", () => {
  const cases: [string, string[], string[], string[], object?][] = [
    ['a path', ['a/1.jpg', 'b/1.jpg'], ['b/1.jpg'], ['b/1.jpg']],
    ['a path with backslashes, in another case', ['照片/IMG.JPG'], ['.\\照片\\img.jpg'], ['照片/IMG.JPG']],
    [
      'a path from the catalogue',
      ['2023/p/1.jpg', '2024/p/1.jpg'],
      ['p/1.jpg'],
      ['2024/p/1.jpg'],
      { catalogue: '2024/目录.csv' },
    ],
    ["a path on the agency's disk", ['a/1.jpg', 'b/1.jpg'], ['D:\\档案\\b\\1.jpg'], ['b/1.jpg']],
    ["a path on the agency's disk, in other folders", ['a/1.jpg'], ['D:\\档案\\1.jpg'], ['a/1.jpg']],
    ['a path without its extension', ['a/1.jpg', 'b/1.jpg'], ['b/1'], ['b/1.jpg']],
    ['a bare name', ['a/b/1.jpg', 'a/b/11.jpg'], ['1.JPG'], ['a/b/1.jpg']],
    ['a name without its extension', ['a/v1.2.jpg'], ['v1.2'], ['a/v1.2.jpg']],
    ['a name in NFD', ['café.jpg'], ['cafe\u0301.jpg'], ['café.jpg']],
    [
      "a common name, in the record's own folder",
      ['X·1/正文.pdf', 'X·2/正文.pdf'],
      ['正文.pdf'],
      ['X·1/正文.pdf'],
    ],
    ['the archival code as a name', ['a/x•1.jpg', 'a/x•1.cr2', 'a/x•11.jpg'], [], ['a/x•1.jpg', 'a/x•1.cr2']],
    [
      'the archival code as a folder',
      ['X·1/a.pdf', 'X·1/附件/b.pdf', 'X·2/a.pdf'],
      [],
      ['X·1/a.pdf', 'X·1/附件/b.pdf'],
    ],
    ['the archival code, where only a folder is named', ['照片/X·1.jpg'], ['D:\\照片'], ['照片/X·1.jpg']],
    [
      'nothing for a volume, whose folder holds its items',
      ['X·1/X·1-1.jpg'],
      [],
      [],
      { level: 'volume', needsFile: false },
    ],
    ['two candidates for a name', ['a/1.jpg', 'b/1.jpg'], ['1.jpg'], ['file.ambiguous']],
    ['two extensions for a name', ['1.jpg', '1.tif'], ['1'], ['file.ambiguous']],
    ['no file in the named folder', ['b/1.jpg'], ['a/1.jpg'], ['file.not-found']],
    ['a named file that is absent, though one bears the code', ['X·1.jpg'], ['2.jpg'], ['file.not-found']],
    ['an item with no file', ['2.jpg'], [], ['record.no-file']],
  ];
  for (const [name, paths, names, expected, draft] of cases) {
    it(name, () => expect(link(paths, names, draft)).to.deep.equal(expected));
  }
});
