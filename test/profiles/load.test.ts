import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import iconv from 'iconv-lite';
import { loadProfiles } from '../../src/profiles/load.js';
import { example } from '../support/examples.js';
import { ROOT, tempFolder } from '../support/tools.js';
import { run } from './support.js';

function load(files) {
  const folder = tempFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return loadProfiles(folder);
}

const SOUND = `id: sound
name: { zh: 录音档案, en: Sound }
category: LY
elements:
  - { id: S1, name: 档号, obligation: mandatory, roles: [code] }
  - { id: S2, name: 题名, obligation: mandatory, length: 4, roles: [title] }
`;

describe("an archive's own profiles", () => {
  it('need no folder', async () => {
    const profiles = await loadProfiles(join(tempFolder(), 'absent'));
    expect(profiles.list()).to.have.length(7);
    expect(profiles.get('../../package')).to.equal(undefined);
  });

  it('are added from YAML, in the encodings that Notepad saves', async () => {
    for (const encoding of ['utf8', 'gbk', 'utf16']) {
      const bytes = iconv.encode(SOUND.replaceAll('\n', '\r\n'), encoding, { addBOM: encoding !== 'gbk' });
      const profile = (await load({ 'sound.yml': bytes, 'README.md': '#' })).get('sound');
      const { record, faults } = run(profile, { 档号: 'A-1', 题名: '五个字太长', 密级: '秘密' });
      expect(faults).to.deep.equal(['error element.too-long S2']);
      expect(record).to.deep.include({
        category: 'LY',
        markers: { access: [], classification: ['秘密'], declassification: [] },
      });
    }
  });

  it('extend another under a new id, from JSON, whatever the order of the files', async () => {
    const profiles = await load({
      'a.json': JSON.stringify(
        { id: 'town', extends: 'city', elements: [{ id: 'X1', obligation: 'mandatory' }] },
        null,
        '\t',
      ),
      'b.yaml': 'id: city\nextends: gd-photo\nelements:\n  - { id: X1, name: 街道 }\n',
    });
    expect(run(profiles.get('town'), example('gd-photo')).faults).to.deep.equal(['error element.missing X1']);
    expect(['gd-photo', 'city'].map((id) => profiles.get(id).elements.length)).to.deep.equal([83, 84]);
  });

  it('change a built-in one in place', async () => {
    const profiles = await load({
      'h.yaml': 'id: henan-album\nextends: henan-album\ncode:\n  abbreviations: { 永久: 1 }\n',
    });
    expect(
      run(profiles.get('henan-album'), example('henan-album', 1, { 档号: '00034-ZP-1-00001' })).faults,
    ).to.deep.equal([]);
    expect(profiles.list()).to.have.length(7);
  });

  it('load as the manual shows them', async () => {
    const blocks = [
      ...readFileSync(join(ROOT, 'docs/profiles.md'), 'utf8').matchAll(/```yaml\n(id:.*?)```/gs),
    ];
    const profiles = await load(Object.fromEntries(blocks.map(([, yaml], index) => [`${index}.yaml`, yaml])));
    expect(profiles.list()).to.have.length(9);
  });

  const BAD = {
    'broken YAML': [`${SOUND}  - { id: S3, name: [ }\n`, 7],
    'a repeated key': [`${SOUND}category: ZP\n`, 7],
    'a misspelt key': [`${SOUND}  - id: S3\n    name: 甲\n    obligaton: optional\n`, 9],
    'an unknown obligation': [`${SOUND}  - id: S3\n    name: 甲\n    obligation: always\n`, 9],
    'a missing name': [`${SOUND}  - { id: S3 }\n`, 7],
    'a repeated id': [`${SOUND}  - { id: S2, name: 甲 }\n`, 7],
    'a repeated name': [`${SOUND}  - { id: S3, name: 题名 }\n`, 7],
    'a bad pattern': [`${SOUND}  - { id: S3, name: 甲, pattern: '(' }\n`, 7],
    'an unknown parent': [`${SOUND}  - { id: S3, name: 甲, parent: S3 }\n`, 7],
    'an unknown group': [`${SOUND}  - { id: S3, name: 甲, group: 组件 }\n`, 7],
    'a condition on nothing': [`${SOUND}  - { id: S3, name: 甲, when: { used: S9 } }\n`, 7],
    'a default outside the list': [`${SOUND}  - { id: S3, name: 甲, values: [a], default: b }\n`, 7],
    'no archival code': [SOUND.replace(', roles: [code]', ''), 4],
    "an exchange format's id": [SOUND.replace('sound', 'oai_dc'), 1],
    'nothing in it': ['', 1],
    'an unknown base': ['id: a\nextends: b\n', 2],
    'a new element with no name': [
      'id: a\nextends: dat46\nelements:\n  - { id: M22, length: 9 }\n  - { id: X1 }\n',
      5,
    ],
    'an added rule on nothing': ['id: a\nextends: dat54\nrules:\n  - { rule: distinct, element: X9 }\n', 4],
  };
  for (const [fault, [content, line]] of Object.entries(BAD)) {
    it(`are refused, with file and line, for ${fault}`, async () => {
      const error = await load({ 'bad.yaml': content }).catch((caught) => caught);
      expect(error.kind).to.equal('usage');
      for (const message of [error.text.zh, error.text.en]) expect(message).to.include(`bad.yaml:${line}`);
    });
  }

  it('are refused if they extend each other, or share an id', async () => {
    for (const files of [
      { 'a.yaml': 'id: a\nextends: b', 'b.yaml': 'id: b\nextends: a' },
      { 'a.yaml': SOUND, 'b.yaml': SOUND },
    ]) {
      expect((await load(files).catch((caught) => caught)).message).to.match(/b\.yaml:\d/);
    }
  });
});
