import * as XLSX from '@e965/xlsx';
import { expect } from 'chai';
import iconv from 'iconv-lite';
import { docx, fields, noise, ofd, pdf, zip } from '../support/media.js';
import { cut, inspect, latin1, overwrite } from './inspecting.js';

const summary = async (path: string, bytes: Buffer | string) => {
  const { format, codes } = await inspect(path, bytes);
  return [format?.id, format?.version, format?.puid, ...codes].filter(Boolean).join(' ');
};
const codesOf = async (path: string, bytes: Buffer | string) => (await inspect(path, bytes)).codes.join(' ');

function workbook(bookType) {
  const rows = Array.from({ length: 400 }, (_, row) => [`档号 ${row}`, row]);
  return XLSX.write(XLSX.utils.book_new(XLSX.utils.aoa_to_sheet(rows)), { type: 'buffer', bookType });
}

function compound(streams: Record<string, Buffer>) {
  const file = XLSX.CFB.utils.cfb_new();
  for (const [name, bytes] of Object.entries(streams)) XLSX.CFB.utils.cfb_add(file, `/${name}`, bytes);
  return Buffer.from(XLSX.CFB.write(file, { type: 'buffer' }));
}

const wordStream = (flags: number, size = 5000) =>
  Buffer.concat([fields([2, 0xa5ec], [2, 0xc1], [6, 0], [2, flags])], size);

describe('a PDF', () => {
  it('has its version, or the PDF/A conformance that it claims', async () => {
    expect(await summary('a.pdf', pdf())).to.equal('pdf 1.4 fmt/18');
    expect(await summary('a.pdf', pdf({ version: '2.0' }))).to.equal('pdf 2.0 fmt/1129');
    const elements = '<pdfaid:part>2</pdfaid:part><pdfaid:conformance>U</pdfaid:conformance>';
    expect(await summary('a.pdf', pdf({ xmp: elements }))).to.equal('pdf PDF/A-2u fmt/478');
    expect(await summary('a.pdf', pdf({ xmp: '<d pdfaid:part="1" pdfaid:conformance="B"/>' }))).to.equal(
      'pdf PDF/A-1b fmt/354',
    );
  });

  it('names the program that made it', async () => {
    const names = {
      '/Creator (Writer \\(x\\) \\061)': 'Writer (x) 1',
      '/Creator <FEFF793A4F8B>': '示例',
      '/Producer (P (1))': 'P (1)',
    };
    for (const [info, name] of Object.entries(names)) {
      expect((await inspect('a.pdf', pdf({ info }))).properties.software).to.equal(name);
    }
  });

  it('is encrypted by its trailer, not by its words', async () => {
    expect(await codesOf('a.pdf', pdf({ words: '/Encrypt 9 0 R' }))).to.equal('');
    const stream =
      '%PDF-1.5\n1 0 obj\n<< /Type /XRef /Encrypt 2 0 R >>\nstream\n\nendstream\nendobj\nstartxref\n9\n%%EOF';
    expect(await codesOf('a.pdf', stream)).to.equal('file.encrypted');
    const linearised = `%PDF-1.4\nxref\n0 0\ntrailer\n<< /Encrypt 2 0 R >>\nstartxref\n0\n%%EOF\n${' '.repeat(99_000)}trailer\n<< /Size 1 >>\nstartxref\n9\n%%EOF`;
    expect(await codesOf('a.pdf', linearised)).to.equal('file.encrypted');
  });

  it('is damaged when cut, also inside an update or after a first page', async () => {
    const update = Buffer.concat([pdf(), latin1('9 0 obj\n<< /Length 900 >>\nstream\n')]);
    const linearised = '%PDF-1.4\n1 0 obj\n<< /Linearized 1 /L 9000 >>\nendobj\nstartxref\n0\n%%EOF\n';
    for (const bytes of [cut(pdf()), update, linearised])
      expect(await codesOf('a.pdf', bytes)).to.equal('file.damaged');
  });

  it('may have stray bytes at either end, and a misplaced table is only a warning', async () => {
    expect(await codesOf('a.pdf', Buffer.concat([latin1('\r\n\r\n'), pdf(), Buffer.alloc(900)]))).to.equal(
      '',
    );
    const moved = latin1(
      pdf()
        .toString('latin1')
        .replace(/startxref\n\d+/, 'startxref\n20'),
    );
    expect(await codesOf('a.pdf', moved)).to.equal('file.irregular?');
  });
});

describe('a zipped document', () => {
  it('is told by its parts', async () => {
    expect(await summary('a.ofd', ofd())).to.equal('ofd 1.0');
    expect(await summary('a.docx', docx())).to.equal('docx 2007 fmt/412');
    expect(await summary('a.xlsx', workbook('xlsx'))).to.equal('xlsx 2007 fmt/214');
    expect(await summary('a.ods', workbook('ods'))).to.equal('ods 1.2 fmt/295');
    expect(await summary('a.xlsm', workbook('xlsm'))).to.equal('ooxml-macro file.format-not-accepted');
    expect((await inspect('a.ofd', ofd())).properties).to.eql({ software: '示例排版软件' });
  });

  it('is damaged when cut, overwritten or without its main part', async () => {
    const files = [cut(docx()), overwrite(docx({ picture: noise(9000) }), 5000, noise(9))];
    for (const bytes of files) expect(await codesOf('a.docx', bytes)).to.equal('file.damaged');
    expect(
      await codesOf('a.ofd', zip({ 'OFD.xml': '<OFD><DocRoot>Doc_0/Document.xml</DocRoot></OFD>' })),
    ).to.equal('file.damaged');
  });

  it('is encrypted in the way of its own format, or of zip', async () => {
    const odt = zip({
      mimetype: 'application/vnd.oasis.opendocument.text',
      'content.xml': noise(99),
      'META-INF/manifest.xml': '<manifest:encryption-data/>',
    });
    const files = {
      'a.odt': odt,
      'a.ofd': ofd({ 'Encryptions.xml': '<Encryptions/>' }),
      'b.ofd': zip({ 'OFD.xml': noise(99) }, 1),
      'a.docx': compound({ EncryptionInfo: noise(200), EncryptedPackage: noise(9000) }),
    };
    for (const [path, bytes] of Object.entries(files))
      expect(await codesOf(path, bytes), path).to.equal('file.encrypted');
  });
});

describe('a binary office file', () => {
  it('is told by its own streams, not by those of what it embeds', async () => {
    expect(await summary('a.xls', workbook('biff8'))).to.equal('xls 97-2003 fmt/61');
    expect(await summary('a.et', workbook('biff8'))).to.equal('xls 97-2003 fmt/61');
    expect(await summary('a.wps', compound({ WordDocument: wordStream(0) }))).to.equal('doc 97-2003 fmt/40');
    const slides = compound({ 'PowerPoint Document': noise(99), 'Object/WordDocument': wordStream(0) });
    expect(await summary('a.ppt', slides)).to.equal('ppt 97-2003 fmt/126');
    expect(await summary('a.wps', compound({ Other: noise(99) }))).to.equal('wps');
    expect(await summary('a.doc', compound({ Other: noise(99) }))).to.equal('ole file.format-not-accepted');
  });

  it('is encrypted when its main stream says so', async () => {
    const files = {
      'a.doc': { WordDocument: wordStream(0x0100) },
      'b.doc': { Data: noise(3000), WordDocument: wordStream(0x0100, 900) },
      'a.xls': { Workbook: fields([2, 0x809], [2, 16], [16, 0], [2, 0x2f], [2, 6], [6, 0]) },
      'a.ppt': { 'PowerPoint Document': noise(99), 'Current User': fields([12, 0], [4, 0xf3d1c4df]) },
    };
    for (const [path, streams] of Object.entries(files))
      expect(await codesOf(path, compound(streams)), path).to.equal('file.encrypted');
  });

  it('is damaged when cut, however large', async () => {
    const large = compound({ WordDocument: wordStream(0, 8_000_000) });
    expect(await codesOf('a.doc', large)).to.equal('');
    for (const bytes of [cut(large), cut(workbook('biff8')), large.subarray(0, 100)]) {
      expect(await codesOf('a.doc', bytes)).to.equal('file.damaged');
    }
  });

  it('may be RTF', async () => {
    expect(await summary('a.rtf', '{\\rtf1\\ansi\\ansicpg936 a}\r\n\0')).to.equal('rtf 1.5-1.6 fmt/50');
    expect(await codesOf('a.rtf', '{\\rtf1\\ansi {\\b a} b')).to.equal('file.damaged');
  });
});

describe('a text file', () => {
  const WORDS = '关于汛前检查的通知\r\n各有关单位：请于三月底前完成。\r\n';

  it('decodes in UTF-8, UTF-16 and GB18030, short or long', async () => {
    for (const words of [WORDS, WORDS.repeat(9000), 'a'.repeat(9000) + WORDS]) {
      for (const encoding of ['utf8', 'utf16le', 'utf16be', 'gb18030']) {
        for (const addBOM of [false, true]) {
          const { format, codes, decodes } = await inspect(
            'a.txt',
            iconv.encode(words, encoding, { addBOM }),
          );
          expect([format?.puid, codes, decodes], `${encoding} ${addBOM} ${words.length}`).to.eql([
            'x-fmt/111',
            [],
            'passed',
          ]);
        }
      }
    }
  });

  it('is not taken for a format whose signature it happens to start with', async () => {
    for (const start of ['MZ,XM', 'BM,ND', 'ID3 tags', 'GIF', 'for free use', 'see %PDF-1.4', '<注意>']) {
      expect(await summary('a.txt', `${start}\n${WORDS}`), start).to.equal('text x-fmt/111');
    }
  });

  it('is a table, XML or HTML', async () => {
    expect(await summary('a.csv', 'a,b\n1,2\n')).to.equal('csv x-fmt/18');
    expect(await summary('a.xml', '<目录/>')).to.equal('xml 1.0 fmt/101');
    expect(
      await summary('a.xml', iconv.encode('<?xml version="1.0" encoding="Big5"?><檔案/>', 'big5')),
    ).to.equal('xml 1.0 fmt/101');
    expect(await summary('a.xml', '<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>')).to.equal('xml 1.0 fmt/101');
    expect(await summary('a.html', 'words <b>in bold</b>')).to.equal('html fmt/96');
    expect(await summary('a.htm', '<!doctype html><p>a')).to.equal('html 5 fmt/471');
  });

  it('is damaged when it turns to other bytes, stops inside a character, or is broken XML', async () => {
    const long = Buffer.from(WORDS.repeat(900));
    for (const bytes of [
      Buffer.concat([long, noise(99)]),
      Buffer.concat([long, Buffer.alloc(99)]),
      long.subarray(0, -4),
      latin1('caf\xe9 au lait'),
      latin1('fixed width\0\0\0\n'),
    ]) {
      expect(await codesOf('a.txt', bytes)).to.equal('file.damaged');
    }
    expect((await inspect('a.xml', '<a>\n<b></a>')).findings[0].messages.en).to.contain('line 2');
  });
});
