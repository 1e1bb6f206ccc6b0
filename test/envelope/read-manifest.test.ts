import { expect } from 'chai';
import { buildZip, fileLine, submissionXml } from '../support/zips.js';
import { examine, sign } from './support.js';

const LINE = fileLine('a', 'abc');
const XML = submissionXml([LINE]);
const open = (xml, limits?) =>
  examine(
    buildZip([
      { name: 'package.xml', data: xml },
      { name: 'a', data: 'abc' },
    ]),
    limits,
  );
const INVALID = 'package.manifest-invalid';

describe('reading package.xml', () => {
  const faults = {
    'another namespace': [INVALID, 'package:1', 'package:2', 'package:2'],
    'an unknown kind': [INVALID, '"submission"', '"parcel"', 'parcel'],
    'no header': [INVALID, /<transfer>.*<\/transfer>/s, '', '<transfer>'],
    'two headers': [INVALID, /<transfer>.*<\/transfer>/s, '$&$&', '2 <transfer>'],
    'an empty id': [INVALID, 'T-1', ' ', 'id'],
    'two agencies': [INVALID, '</agency>', '</agency><agency>X9</agency>', '<agency>'],
    'markup in a value': [INVALID, 'X034', 'X0<b>9</b>34', '<agency>'],
    'an impossible day': [INVALID, '2026-12-01', '2026-02-30', '2026-02-30'],
    'a count in words': [INVALID, '>1<', '>三<', '三'],
    'a negative size': [INVALID, 'size="3"', 'size="-3"', '-3'],
    'a role of the archive': [INVALID, '"content"', '"evidence"', 'evidence'],
    'a catalogue without a profile': [INVALID, '"content"', '"catalogue"', 'profile'],
    'a short digest': [INVALID, /sha256:../, 'sha256:', 'hexadecimal'],
    'SHA-1': ['package.weak-digest', LINE, fileLine('a', 'abc', { algorithm: 'sha1' }), 'SHA-1'],
    MD5: ['package.weak-digest', LINE, fileLine('a', 'abc', { algorithm: 'md5' }), 'MD5'],
    'a path listed twice': ['package.duplicate-name', LINE, LINE + LINE, 'more than once'],
    'itself listed': ['package.invalid-path', LINE, LINE + fileLine('package.xml', ''), 'itself'],
    'an empty path segment': ['package.invalid-path', LINE, LINE + fileLine('b//c', ''), 'b//c'],
  };
  for (const [title, [code, from, to, mentioned]] of Object.entries(faults))
    it(`refuses ${title} with one finding that says so`, async () => {
      const { findings } = await open(await sign(XML.replace(from, to)));
      expect(findings.list.map((finding) => finding.code)).to.eql([code]);
      expect(findings.list[0].messages.en).to.include(mentioned);
    });

  it('refuses a path that is both a file and a folder', async () => {
    const { found } = await open(await sign(submissionXml([LINE, fileLine('a.b', ''), fileLine('a/b', '')])));
    expect(found).to.include('package.duplicate-name a');
  });

  it('refuses a DOCTYPE, deep nesting and a long value by name', async () => {
    const signed = await sign(XML);
    const cases = [
      ['package.doctype', signed.replace('<package', '<!DOCTYPE package [<!ENTITY e "x">]><package')],
      ['package.too-deep', signed.replace('T-1', '<a>'.repeat(70) + '</a>'.repeat(70))],
      ['package.value-too-long', await sign(XML.replace('T-1', 'x'.repeat(70_000)))],
    ];
    for (const [code, xml] of cases) expect((await open(xml)).found).to.eql([`${code} package.xml`]);
  });

  it('warns of an element that it does not know', async () => {
    const { found, findings } = await open(await sign(XML.replace('<id>', '<corection>x</corection><id>')));
    expect(found).to.eql(['package.unknown-element package.xml']);
    expect(findings.hasErrors).to.equal(false);
  });

  it('reads nothing that was put inside the signature', async () => {
    const smuggled = fileLine('b', '').replace('<file', '<file xmlns="urn:archive-gateway:package:1"');
    const xml = (await sign(XML)).replace(/<\/(\w+:)?Signature>/, `<$1Object>${smuggled}</$1Object>$&`);
    expect(xml).to.include(smuggled);
    expect((await open(xml)).opened.manifest.files.map(({ path }) => path)).to.eql(['a']);
  });

  it('reads a value whole across a comment, which the signature does not cover', async () => {
    const { found, opened } = await open((await sign(XML)).replace('X034', 'X0<!-- -->34'));
    expect(found).to.eql([]);
    expect(opened.manifest.transfer.agency).to.equal('X034');
  });

  it('still reports the other faults when the signature is broken or missing', async () => {
    for (const xml of [await sign(XML), XML]) {
      const { found } = await open(xml.replace('size="3"', 'size="4"'));
      expect(found[0]).to.match(/^signature\./);
      expect(found).to.include('file.size-mismatch a');
    }
  });
});
