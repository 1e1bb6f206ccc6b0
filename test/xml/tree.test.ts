import { expect } from 'chai';
import { DEFAULT_LIMITS as limits } from '../../src/common/limits.js';
import { XmlError } from '../../src/xml/error.js';
import { parseXml, readChildren } from '../../src/xml/tree.js';

/** Reads a document that never ends, and gives the error and how many characters it took. */
async function endless(start, filler) {
  let fed = 0;
  function* chunks() {
    for (yield start; fed < 1e8; fed += filler.length * 1000) yield filler.repeat(1000);
  }
  try {
    for await (const child of readChildren(chunks(), limits)) expect.fail(child.name);
  } catch (error) {
    return { reason: error.reason, fed };
  }
}

describe('XML trees', () => {
  it('gives local names, namespaces, attributes, text and lines', () => {
    const root = parseXml(
      '<p:a xmlns:p="urn:p" id="1">\r\n <b\n x="&lt;">one<![CDATA[<2>]]>&#x33;</b>\n</p:a>',
      limits,
    );
    expect(root).to.include({ name: 'a', namespace: 'urn:p', text: '', line: 1 });
    expect([...root.attributes]).to.eql([['id', '1']]);
    expect(root.children[0]).to.include({ name: 'b', namespace: '', text: 'one<2>3', line: 2 });
    expect(root.children[0].attributes.get('x')).to.equal('<');
  });

  it('streams the children of the root, after the root itself', async () => {
    const seen = [];
    for await (const child of readChildren(['<r k="v"><a><b>1</b></', 'a><c/></r>'], limits, (root) =>
      seen.push(root.name),
    )) {
      seen.push(`${child.name}${child.children.length}`);
    }
    expect(seen).to.eql(['r', 'a1', 'c0']);
  });

  it('does not count layout towards the limit of a value', () => {
    expect(parseXml(`<r>${'\n    <a/>'.repeat(30_000)}</r>`, limits).children).to.have.length(30_000);
  });

  it('takes a value and a depth at their limits', () => {
    expect(parseXml(`<a>${'&#x41;'.repeat(limits.valueBytes)}</a>`, limits).text).to.have.length(
      limits.valueBytes,
    );
    expect(parseXml('<a>'.repeat(64) + '</a>'.repeat(64), limits).name).to.equal('a');
  });

  const refused = [
    ['doctype', '<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>'],
    ['too-deep', '<a>'.repeat(65) + '</a>'.repeat(65)],
    ['value-too-long', `<a>${'汛'.repeat(22_000)}</a>`],
    ['value-too-long', `<a b="${'x'.repeat(70_000)}"/>`],
    ['value-too-long', `<a>${'xxxxxxxxxx<!---->'.repeat(7000)}</a>`],
    ['malformed', '<a/><b/>'],
    ['malformed', '<a>\u0001</a>'],
    ['malformed', '<a>&nbsp;</a>'],
    ['malformed', '<a><b>'],
    ['malformed', ''],
  ];
  for (const [reason, xml] of refused) {
    it(`refuses ${JSON.stringify(xml.slice(0, 24))} as ${reason}`, () => {
      expect(() => parseXml(xml, limits))
        .to.throw(XmlError)
        .with.property('reason', reason);
    });
  }

  const unending = [
    ['doctype', '<!DOCTYPE a [', '<!ENTITY e "x">'],
    ['value-too-long', '<r><a>', 'x'],
    ['value-too-long', '<r><a><![CDATA[', 'x'],
    ['value-too-long', '<r><a b="', 'x'],
    ['value-too-long', '<r><!--', 'x'],
    ['value-too-long', '<r><a', 'x'],
    ['value-too-long', '<r><a>', '<b/>'],
  ];
  for (const [reason, start, filler] of unending) {
    it(`stops early in ${start}${filler}${filler}…`, async () => {
      const outcome = await endless(start, filler);
      expect(outcome.reason).to.equal(reason);
      expect(outcome.fed).to.be.below(1e6);
    });
  }
});
