import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { textFile, writePackage } from '../../src/envelope/write.js';
import { assertValidXml, ROOT, shared, tempFolder, tool } from '../support/tools.js';
import { AWKWARD_NAMES, examine, fileOf, HEADERS, identity, listing } from './support.js';

const SCHEMA = join(ROOT, 'src/envelope/package.xsd');
const env = { ...process.env, LC_ALL: 'C.UTF-8' };

const JAVA = `
import java.io.*; import java.nio.file.*; import java.util.zip.*;
class Zips {
  public static void main(String[] args) throws Exception {
    if (args[0].equals("count")) {
      int count = 0;
      try (var in = new ZipInputStream(new BufferedInputStream(new FileInputStream(args[1])))) {
        for (ZipEntry e; (e = in.getNextEntry()) != null; in.transferTo(OutputStream.nullOutputStream()))
          if (e.getMethod() == ZipEntry.STORED) count++;
      }
      System.out.print(count);
    } else try (var out = new ZipOutputStream(new FileOutputStream(args[1]), java.nio.charset.Charset.forName(args[0]))) {
      for (Path p : Files.walk(Path.of("移交")).filter(Files::isRegularFile).toList()) {
        out.putNextEntry(new ZipEntry(p.toString()));
        Files.copy(p, out);
      }
    }
  }
}`;

function java(args, cwd?) {
  const program = join(tempFolder(), 'Zips.java');
  writeFileSync(program, JAVA);
  return tool('java', [program, ...args], { cwd, env });
}

async function save(written) {
  const zip = join(tempFolder(), 'package.zip');
  await writeFile(zip, written.stream());
  return zip;
}

function assertReadable(zip, count) {
  tool('unzip', ['-tq', zip]);
  tool('7z', ['t', zip]);
  const python =
    'import sys, zipfile; z = zipfile.ZipFile(sys.argv[1]); print(z.testzip(), len(z.namelist()))';
  expect(tool('python3', ['-c', python, zip]).trim()).to.equal(`None ${count}`);
  expect(java(['count', zip])).to.equal(String(count));
}

describe('the envelope against other tools', () => {
  describe('reading', () => {
    const files = { '照片/a b+#%.jpg': randomBytes(400_000), '目录.txt': '示例'.repeat(999), empty: '' };
    let cwd;
    before(async () => {
      cwd = tempFolder();
      for (const [path, data] of Object.entries({ ...files, 'package.xml': await listing(files) })) {
        mkdirSync(dirname(join(cwd, '移交', path)), { recursive: true });
        writeFileSync(join(cwd, '移交', path), data);
      }
    });
    const run =
      (program, ...args) =>
      (zip) =>
        tool(program, [...args, zip, '移交'], { cwd, env });
    const made = (make) => {
      const zip = join(tempFolder(), 'made.zip');
      make(zip);
      return examine(readFileSync(zip));
    };

    for (const [title, make] of Object.entries({
      'Info-ZIP': run('zip', '-qr'),
      'Info-ZIP with Zip64': run('zip', '-qr', '-fz'),
      'Info-ZIP into a pipe': (zip) =>
        writeFileSync(zip, tool('zip', ['-qr', '-', '移交'], { cwd, env, encoding: 'buffer' })),
      '7-Zip': run('7z', 'a', '-tzip'),
      Python: run('python3', '-m', 'zipfile', '-c'),
      Java: (zip) => java(['UTF-8', zip], cwd),
      'Java with GBK names': (zip) => java(['GBK', zip], cwd),
    }))
      it(`reads a zip from ${title}`, async () => {
        const { found, contents } = await made(make);
        expect(found).to.eql([]);
        expect(contents).to.have.keys(Object.keys(files));
      });

    for (const [code, make] of [
      ['package.deflate64', run('7z', 'a', '-tzip', '-mm=Deflate64')],
      ['package.compression-method', run('7z', 'a', '-tzip', '-mm=BZip2')],
      ['package.encrypted', run('7z', 'a', '-tzip', '-mem=AES256', '-pexample')],
      ['package.encrypted', run('zip', '-qr', '-P', 'example')],
      ['package.split-zip', run('zip', '-qr', '-s', '64k')],
      ['package.not-a-zip', run('7z', 'a', '-t7z')],
      ['package.link', (zip) => (symlinkSync('empty', join(cwd, '移交/link')), run('zip', '-qry')(zip))],
    ])
      it(`gives ${code} and nothing else`, async () => {
        const { findings } = await made(make);
        expect([...new Set(findings.list.map((finding) => finding.code))]).to.eql([code]);
      });

    const faults = {
      'altered-file': /^file.digest-mismatch 照片\/X034-ZP-2024-001-0002.jpg$/,
      'altered-xml': /^signature\./,
    };
    for (const name of [
      'gd-photo',
      'gd-video',
      'dat46',
      'dat54',
      'henan-print',
      'bad-elements',
      ...Object.keys(faults),
    ])
      it(`opens the sample ${name}, whose package.xml fits the schema`, async () => {
        const { found, opened } = await examine(readFileSync(shared('samples', `${name}.zip`)));
        expect(found.join('\n')).to.match(faults[name] ?? /^$/);
        assertValidXml(opened.manifestBytes, SCHEMA);
      });
  });

  describe('writing', () => {
    for (const [kind, header] of Object.entries(HEADERS))
      it(`makes a ${kind} bag that xmlsec1, sha256sum and the schema accept`, async () => {
        const { signer, certPem } = await identity('rsa');
        const files = AWKWARD_NAMES.map((name) => textFile(`data/${name}`, 'content', name));
        files.push(fileOf('other/sm3.bin', randomBytes(9), 'sm3'));
        const written = await writePackage(header, files, signer, { bag: { folder: '袋', info: {} } });
        const folder = tempFolder();
        tool('unzip', ['-q', await save(written), '-d', folder], { env });
        writeFileSync(join(folder, 'seal.pem'), certPem);
        const cwd = join(folder, '袋');
        const sums = tool('sha256sum', ['--strict', '-c', 'manifest-sha256.txt', 'tagmanifest-sha256.txt'], {
          cwd,
        });
        expect(sums.match(/: OK$/gm)).to.have.length(files.length + 3);
        tool('xmlsec1', ['--verify', '--trusted-pem', '../seal.pem', 'package.xml'], { cwd });
        assertValidXml(written.manifestBytes, SCHEMA);
        expect(() =>
          assertValidXml(String(written.manifestBytes).replace('sha256:', 'md5:'), SCHEMA),
        ).to.throw();
      });

    for (const kind of ['submission', 'export']) {
      for (const size of [2_000_000, 40_000_000])
        it(`makes a ${kind} with a file of ${size} bytes that unzip, 7z, Python and Java read`, async () => {
          const files = [fileOf('录像.mp4', Buffer.alloc(size, 'x')), textFile('empty', 'other', '')];
          assertReadable(await save(await writePackage(HEADERS[kind], files, (await identity()).signer)), 3);
        });

      it(`makes and reads a ${kind} of more than 65,535 files`, async () => {
        const files = Array.from({ length: 66_000 }, (_, n) => textFile(`${n}`, 'content', `${n}`));
        const zip = await save(await writePackage(HEADERS[kind], files, (await identity()).signer));
        assertReadable(zip, 66_001);
        const { found, contents } = await examine(readFileSync(zip));
        expect(found).to.eql([]);
        expect(contents.size).to.equal(66_000);
      });
    }
  });
});
