import { expect } from 'chai';
import fc from 'fast-check';
import { addPartner } from '../../src/publish/partners.js';
import { closeHoldings, idOf, marked, photo } from './holdings.js';

const CHANGE = fc.record({
  n: fc.integer({ min: 1, max: 6 }),
  access: fc.constantFrom('开放', '控制', '控制', '不开放'),
  fonds: fc.constantFrom('A', 'B', 'C'),
  year: fc.constantFrom('2023', '2024'),
});
const HISTORY = fc.array(fc.array(CHANGE, { minLength: 1, maxLength: 4 }), { minLength: 14, maxLength: 14 });

/** Seeded histories, against a model of who may see what. */
export function historySuite(open) {
  afterEach(closeHoldings);

  for (const [run, history] of fc.sample(HISTORY, { seed: 20261220, numRuns: 4 }).entries()) {
    it(`keeps every audience's harvester of every set exact, and replays to the same (history ${run + 1})`, async () => {
      const { gateway, pages, headers, sets, commit, replay } = await open();
      const harvesters = [];
      for (const granted of [[], ['A'], ['A', 'B']]) {
        const bearer =
          granted.length > 0
            ? await addPartner(gateway.db, { name: granted.join(), fonds: granted }, 'test')
            : undefined;
        for (const set of [undefined, 'fonds:A', 'year:2023']) {
          harvesters.push({ granted, set, filter: set ? { set } : {}, bearer, copy: new Set() });
        }
      }

      const latest = new Map();
      for (const [step, changes] of history.entries()) {
        const stamp = `2020-01-01T00:00:${10 + step}Z`;
        const records = changes.map(({ n, access, ...filing }) => marked(photo(n, filing), access));
        await commit(records, { stamp });
        for (const record of records) latest.set(idOf(record), record);
        for (const { granted, set, filter, bearer, copy } of harvesters) {
          const told = await headers({ verb: 'ListIdentifiers', from: stamp, ...filter }, { bearer });
          expect(new Set(told.map(({ id }) => id)).size).to.equal(told.length);
          for (const { id, deleted, sets } of told)
            copy[deleted || (set && !sets.includes(set)) ? 'delete' : 'add'](id);
          const due = [...latest.values()].filter(
            ({
              markers: {
                access: [access],
              },
              fonds,
              year,
            }) =>
              (access === '开放' || (access === '控制' && granted.includes(fonds))) &&
              [undefined, `fonds:${fonds}`, `year:${year}`].includes(set),
          );
          expect([...copy], `${granted} ${set} at step ${step}`).to.have.members(due.map(idOf));
        }
      }

      for (const { filter, bearer } of harvesters) {
        const got = await pages(filter, { bearer });
        const told = got.flatMap((page) => page.headers);
        expect(got[0].size).to.equal(got.length > 1 ? String(told.length) : undefined);
        for (const metadataPrefix of ['marc21', 'gd-photo']) {
          expect((await headers({ ...filter, metadataPrefix }, { bearer })).map(({ id }) => id)).to.eql(
            told.map(({ id }) => id),
          );
        }
      }

      const everything = () =>
        Promise.all(
          harvesters.map(async ({ filter, bearer }) => [
            (await headers(filter, { bearer })).map((header) => ({ ...header, datestamp: '' })),
            await sets({ bearer }),
          ]),
        );
      const before = await everything();
      await replay();
      expect(await everything()).to.eql(before);
    });
  }
}
