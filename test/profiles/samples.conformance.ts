import { expect } from 'chai';
import { readCatalogue } from '../../src/catalogue/read.js';
import { bufferSource } from '../../src/common/bytes.js';
import { Findings } from '../../src/common/findings.js';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { shared, tool } from '../support/tools.js';
import { faultsOf, profiles, run } from './support.js';

const EXTRACT = `
import sys, zipfile
with zipfile.ZipFile(sys.argv[1]) as z:
    [name] = [n for n in z.namelist() if n != 'package.xml' and n.lower().endswith(('.xml', '.csv', '.dbf'))]
    sys.stdout.buffer.write(z.read(name))`;

async function readSample(name, id = name) {
  const bytes = tool('python3', ['-c', EXTRACT, shared('samples', `${name}.zip`)], { encoding: 'buffer' });
  const findings = new Findings();
  const options = { path: '目录', profile: profiles.get(id), limits: DEFAULT_LIMITS };
  const records = [];
  for await (const raw of readCatalogue(bufferSource(bytes), options, findings))
    records.push(run(id, raw, { findings }));
  return { records, findings, faults: faultsOf(findings).filter((fault) => !fault.includes('catalogue.')) };
}

describe("the sample packages' catalogues", () => {
  for (const [name, count] of Object.entries({ 'gd-photo': 3, 'gd-video': 1, dat46: 1, 'henan-print': 2 })) {
    it(`${name} is sound`, async () => {
      const { records, faults } = await readSample(name);
      expect(faults).to.deep.equal([]);
      expect(records).to.have.length(count);
    });
  }

  it('dat46 has two descriptors, and dat54 lacks only its people', async () => {
    expect((await readSample('dat46')).records[0].elements.M26).to.have.length(2);
    expect((await readSample('dat54')).faults).to.deep.equal(['warning element.missing M17']);
  });

  it('bad-elements has its four faults', async () => {
    const { findings } = await readSample('bad-elements', 'gd-photo');
    expect(
      findings.list.map(({ severity, record, element }) => `${severity} ${record.at(-1)} ${element}`),
    ).to.deep.equal(['error 1 A12', 'error 2 A27', 'error 3 A10', 'error 3 A30']);
  });
});
