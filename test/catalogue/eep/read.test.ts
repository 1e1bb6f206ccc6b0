import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { expect } from 'chai';
import iconv from 'iconv-lite';
import { bufferSource } from '../../../src/common/bytes.js';
import { digestOf } from '../../../src/common/digest.js';
import { isEep } from '../../../src/catalogue/eep/detect.js';
import { tempFolder } from '../../support/tools.js';
import { BASE64, BODY, document, encoding, entities, original, read, revised, signed } from './support.js';

const PLAIN = document(original());
const withFiles = (files) => document(original(entities(undefined, files)));
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());

describe('reading an EEP', () => {
  it('tells an EEP by its root element', async () => {
    for (const yes of [
      PLAIN,
      iconv.encode(PLAIN, 'gb18030'),
      iconv.encode(PLAIN, 'utf-16'),
      '<!-- <a> --><p:电子文件封装包/>',
    ])
      expect(await isEep(bufferSource(yes))).to.equal(true);
    for (const no of [
      '',
      '题名\n<电子文件封装包>',
      '<目录><电子文件封装包/></目录>',
      '<!-- <电子文件封装包> --><目录/>',
    ])
      expect(await isEep(bufferSource(no)), no).to.equal(false);
  });

  it('gives a record that dat46 accepts, and its file', async () => {
    const { codes, faults, elements, files } = await read(PLAIN);
    expect([...codes, ...faults]).to.eql([]);
    expect(elements).to.deep.include({
      M8: ['X034-2024-0007'],
      M22: ['关于植树的通知'],
      M38: ['公开'],
      M48: ['通知.txt'],
      M81: ['归档'],
      M88: ['机构人员标识符：p1'],
    });
    expect(files[0]).to.include({ digest: digestOf(BODY), crc32: crc32(BODY) });
    expect(readFileSync(files[0].file, 'utf8')).to.equal(BODY);
  });

  const bytes = Buffer.from(BODY);
  const forms = {
    'in lines': BASE64.replace(/.{7}/g, '$&\r\n  '),
    'with references to CR': BASE64.replace(/.{8}/g, '$&&#13;\n'),
    'with a character reference': `&#${BASE64.charCodeAt(0)};${BASE64.slice(1)}`,
    'in CDATA sections': `\n<![CDATA[${BASE64.slice(0, 9)}]]><![CDATA[${BASE64.slice(9)}]]>\n`,
    'padded block by block': bytes.subarray(0, 10).toString('base64') + bytes.subarray(10).toString('base64'),
  };
  for (const [title, data] of Object.entries(forms))
    it(`decodes Base64 ${title}, however the bytes arrive`, async () => {
      const whole = Buffer.from((await signed(original(entities('𠀀 > b', encoding('a.txt', data))))).whole);
      for (const step of [1, 7, whole.length]) {
        async function* stream() {
          for (let at = 0; at < whole.length; at += step) yield whole.subarray(at, at + step);
        }
        const { codes, files, outcomes } = await read({ size: whole.length, stream });
        expect(codes).to.eql([]);
        expect(files[0].digest).to.equal(digestOf(BODY));
        expect(outcomes).to.eql(['valid', 'valid']);
      }
    });

  it('reads a file far larger than a value may be, and counts the lines after it', async () => {
    const large = randomBytes(2_000_000);
    const xml = withFiles(encoding('a.bin', large.toString('base64').replace(/.{76}/g, '$&\n')));
    expect((await read(xml)).files[0].digest).to.equal(digestOf(large));
    const { findings } = await read(xml.replace('</业务状态>', '</错>'));
    expect(findings.list[0].line).to.equal(xml.slice(0, xml.indexOf('</业务状态>')).split('\n').length);
  });

  const deviations = {
    'no namespace': (xml) => xml.replace(/ xmlns="[^"]*"/, ''),
    'no 文件实体': (xml) => xml.replace(/<\/?文件实体>/g, ''),
    'no 编码': (xml) => xml.replace(/<\/?编码>/g, ''),
    'no 封装内容': (xml) => xml.replace(/<\/?封装内容>/g, ''),
    'no 被签名对象': (xml) => xml.replace(/<\/?被签名对象[^>]*>/g, ''),
    'a space in a time': (xml) => xml.replace('10T09', '10 09'),
    'a name without its extension': (xml) => xml.replace('通知.txt', '通知'),
  };
  for (const [title, change] of Object.entries(deviations))
    it(`reads the same record, with a warning, from one with ${title}`, async () => {
      const { codes, elements, findings } = await read(change(PLAIN));
      expect(codes).to.eql(['catalogue.eep-deviation']);
      expect(findings.hasErrors).to.equal(false);
      expect(elements).to.eql((await read(PLAIN)).elements);
    });

  it('reads prefixes, CDATA values and GBK without complaint', async () => {
    const prefixed = PLAIN.replace(/<(\/?)(?![?/])/g, '<$1p:').replace('xmlns', 'xmlns:p');
    const gbk = iconv.encode(PLAIN.replace('UTF-8', 'GBK'), 'gb18030');
    for (const eep of [prefixed, gbk, PLAIN.replace('关于植树的通知', '<![CDATA[$&]]>')]) {
      const { codes, elements } = await read(eep);
      expect(codes).to.eql([]);
      expect(elements).to.eql((await read(PLAIN)).elements);
    }
  });

  it('makes the 档号 from its parts where it is not given', async () => {
    const { codes, record } = await read(PLAIN.replace('X034-2024-0007', ''));
    expect(codes).to.eql(['catalogue.eep-deviation']);
    expect(record.code).to.equal('X034-2024-永久-0007');
  });

  it('loses no marker, wherever in the content it stands', async () => {
    for (const [from, to] of [
      ['<文档标识符>', '<密级>机密</密级>$&'],
      ['<电子属性>', '$&<密级>机密</密级>'],
      ['<文件实体>', '<文件实体 密级="机密">'],
    ])
      expect((await read(PLAIN.replace(from, to))).record.markers.classification).to.include('机密');
  });

  it('makes file names safe and unique', async () => {
    const names = [
      '../../a.txt',
      'C:\\d\\A.TXT',
      '',
      '..',
      'NUL.txt',
      'Thumbs.db',
      'a.b;c.d',
      `${'长'.repeat(300)}.pdf`,
    ];
    const { files, faults } = await read(withFiles(names.map((name) => encoding(name, BASE64, '')).join('')));
    expect(faults).to.eql([]);
    expect(files.map(({ name }) => name)).to.eql([
      ...['a.txt', 'A(2).TXT', '文件.txt', '__.txt', '_NUL.txt', '_Thumbs.db', 'a.b_c.d'],
      `${'长'.repeat(66)}.pdf`,
    ]);
  });

  it('reads the newest layer of a revised EEP, and keeps only its files', async () => {
    const first = original(
      entities('旧', encoding('a.txt', BASE64) + encoding('b.txt', 'YQ==', '编码数据ID="d2"')),
    );
    const second = revised(
      first,
      entities('中', encoding('a.txt', '', '编码数据ID="d3" 引用编码数据ID="d1"')),
    );
    const third = revised(
      second,
      entities('新', encoding('c.txt', '', '编码数据ID="d4" 引用编码数据ID="d3"')),
    );
    const scratch = tempFolder();
    const { codes, elements, files } = await read(document(third), { scratch });
    expect(codes).to.eql([]);
    expect(elements).to.deep.include({ M22: ['新'], M48: ['c.txt'] });
    expect(readFileSync(files[0].file, 'utf8')).to.equal(BODY);
    expect(filesIn(scratch)).to.have.length(1);
  });

  const twice = encoding('a.txt', BASE64) + encoding('b.txt', '', '引用编码数据ID="d1"');
  const refusals = {
    'a stray character in the data': ['catalogue.eep-bad-data', PLAIN.replace(BASE64, `AA*A${BASE64}`)],
    'data of an impossible length': ['catalogue.eep-bad-data', PLAIN.replace(BASE64, 'AAAAA')],
    'padding inside a group': ['catalogue.eep-bad-data', PLAIN.replace(BASE64, 'AA=AAAAA')],
    'markup in the data': ['catalogue.eep-bad-data', PLAIN.replace(BASE64, `${BASE64}<a/>`)],
    'an end inside the data': ['catalogue.malformed', PLAIN.slice(0, PLAIN.indexOf(BASE64) + 8)],
    'a DOCTYPE': ['catalogue.doctype', PLAIN.replace('\n', '<!DOCTYPE a [<!ENTITY b "c">]>')],
    'deep nesting': ['catalogue.too-deep', PLAIN.replace('E1', '<a>'.repeat(70))],
    'a long value': ['catalogue.value-too-long', PLAIN.replace('E1', 'a'.repeat(70_000))],
    'another root': ['catalogue.eep-structure', '<目录/>'],
    'no content': ['catalogue.eep-structure', document('')],
    'two records': ['catalogue.eep-structure', document(original(entities() + entities()))],
    'too many files': ['catalogue.too-large', withFiles(twice), { packageFiles: 1 }],
    'references past the size limit': [
      'catalogue.too-large',
      withFiles(twice),
      { packageBytes: bytes.length },
    ],
  };
  for (const [title, [code, xml, limits]] of Object.entries(refusals))
    it(`refuses ${title}, and leaves no file behind`, async () => {
      const scratch = tempFolder();
      const { codes, record } = await read(xml, { scratch, limits });
      expect(codes).to.eql([code]);
      expect(record).to.equal(undefined);
      expect(readdirSync(scratch)).to.eql([]);
    });

  it('reports data that is empty, or refers to nothing or to two things', async () => {
    const refers = encoding('c.txt', '', '引用编码数据ID="d1"');
    const ambiguous = revised(
      original(entities('旧', encoding('a', 'YQ==') + encoding('b', 'Yg=='))),
      entities('新', refers),
    );
    for (const xml of [withFiles(encoding('a.txt', '')), withFiles(refers), document(ambiguous)])
      expect((await read(xml)).codes).to.eql(['file.missing']);
  });
});
