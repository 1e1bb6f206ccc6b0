import { expect } from 'chai';
import { definitionFaults } from '../../src/profiles/check-definition.js';
import { definitionSchema } from '../../src/profiles/definition.js';
import { valuesOf } from '../../src/profiles/roles.js';
import { example } from '../support/examples.js';
import { EXTRAS, linkedFile, profiles, run } from './support.js';

const COUNTS = {
  dat46: 88,
  dat54: 94,
  'gd-photo': 83,
  'gd-video': 56,
  'henan-album': 13,
  'henan-print': 17,
  'henan-digital': 19,
};

/** A record with an element given a new value wherever it is written, or added at the top. */
function withValue(profile, record, element, value) {
  let found = false;
  const visit = (fields) =>
    Object.fromEntries(
      Object.entries(fields).map(([name, old]) => {
        if (typeof old === 'object') return [name, visit(old)];
        found ||= profile.find(name) === element;
        return [name, profile.find(name) === element ? value : old];
      }),
    );
  const result = visit(record);
  return found ? result : { ...result, [element.id]: value };
}

describe('the built-in profiles', () => {
  it("have the standards' numbers of elements", () => {
    expect(
      Object.fromEntries(profiles.list().map(({ id, elements }) => [id, elements.length])),
    ).to.deep.equal(COUNTS);
  });

  for (const profile of profiles.list()) {
    describe(profile.id, () => {
      const full = { ...example(profile.id), ...EXTRAS[profile.id] };
      const elements = profile.elements.filter(({ type }) => type !== 'container');
      const given = run(profile, full).record;
      const declared = new Set(
        [given, ...given.groups].flatMap(({ values }) =>
          values.filter(({ origin }) => origin === 'declared').map((value) => value.element),
        ),
      );
      const faultsWith = (element, value) => run(profile, withValue(profile, full, element, value)).faults;

      it('obeys the format of a profile file', () => {
        expect(definitionSchema.parse(profile.plan.definition)).to.deep.equal(profile.plan.definition);
        expect(definitionFaults(profile.plan.definition)).to.deep.equal([]);
      });

      it('accepts its example, bare, with a file and with every group', () => {
        expect(run(profile, example(profile.id)).faults).to.deep.equal([]);
        expect(run(profile, example(profile.id), { files: [linkedFile()] }).faults).to.deep.equal([]);
        expect(run(profile, full).faults).to.deep.equal([]);
      });

      it('gives a record that survives JSON, with a title and an access marker', () => {
        const { record } = run(profile, full, { files: [linkedFile()] });
        expect(JSON.parse(JSON.stringify(record))).to.deep.equal(record);
        expect(valuesOf(profile, record, 'title')).to.have.length(1);
        expect(valuesOf(profile, record, 'access')).to.deep.equal(['开放']);
      });

      it('finds each element by number, name and alias, in any case and width', () => {
        const wide = (text) =>
          text.toLowerCase().replace(/[!-~]/g, (c) => String.fromCharCode(c.charCodeAt(0) + 0xfee0));
        for (const element of profile.elements) {
          for (const heading of [element.id, element.name, ...element.aliases]) {
            expect(profile.find(heading), heading).to.equal(element);
            expect(profile.find(`\u3000${wide(heading)} *`), heading).to.equal(element);
          }
        }
      });

      it('misses each element that it demands', () => {
        const demanded = elements.filter(({ id, obligation, definition }) => {
          const fromFile = definition.capture && !definition.when?.used;
          return declared.has(id) && (obligation === 'mandatory' || definition.when) && !fromFile;
        });
        expect(demanded).to.have.length.above(6);
        for (const element of demanded) {
          const missing = `${element.definition.missing ?? 'error'} element.missing ${element.id}`;
          if (element.default === undefined) expect(faultsWith(element, ' '), element.id).to.include(missing);
          else
            expect(run(profile, withValue(profile, full, element, '')).elements[element.id]).to.deep.equal([
              element.default,
            ]);
        }
      });

      it('warns of each mandatory element that the file should give and does not', () => {
        const { faults } = run(profile, example(profile.id), { files: [linkedFile({ properties: {} })] });
        const expected = elements.filter(
          ({ obligation, automatic, definition }) =>
            obligation === 'mandatory' && automatic && !/^(file|format)/.test(definition.capture),
        );
        expect(faults).to.have.members(expected.map(({ id }) => `warning element.missing ${id}`));
      });

      it('takes each listed value, and others only where the list is open', () => {
        for (const element of elements.filter(({ values }) => values)) {
          const fault = `error element.value ${element.id}`;
          for (const value of element.values) {
            const result = run(
              profile,
              withValue(profile, full, element, ` ${[...value.toLowerCase()].join(' ')}`),
            );
            expect(result.faults).not.to.include(fault);
            expect(result.elements[element.id]).to.include(value);
          }
          expect(faultsWith(element, '别的').includes(fault), element.id).to.equal(!element.open);
        }
      });

      it('refuses a value of the wrong type, form, range or length', () => {
        for (const element of elements) {
          const { id, type, length, definition } = element;
          const expectFault = (value, code) =>
            expect(faultsWith(element, value), id).to.include(`error ${code} ${id}`);
          if (type === 'number' || definition.form === 'year') expectFault('很多', 'element.number');
          if (type.startsWith('date')) expectFault('2023-02-29', 'element.date');
          else if (length) expectFault('1'.repeat(length + 1), 'element.too-long');
          if (definition.pattern) expectFault('甲', 'element.format');
          if (definition.range) expectFault('361', 'element.range');
          expectFault('a\u0001b', 'element.illegal-character');
        }
      });

      it('refuses a second value, unless the element repeats', () => {
        for (const element of elements.filter(({ group }) => !group)) {
          const repeated = faultsWith(element, ['1', '2']).includes(`error element.repeated ${element.id}`);
          expect(repeated, element.id).to.equal(!element.repeatable);
        }
      });

      it('publishes no location, position, signature or process entry', () => {
        const hidden =
          /存址|位置|存储|载体编号|盘号|经度|纬度|海拔|方向|定位|机构人员|组织机构|职位|签名|证书|著录者|管理(行为|时间|活动)|授权/;
        expect(elements.filter(({ name, publishable }) => publishable && hidden.test(name))).to.deep.equal(
          [],
        );
      });
    });
  }
});
