import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import sharp from 'sharp';
import { example } from '../support/examples.js';
import { newHome, photo } from '../support/home.js';
import { cameraJpeg } from '../support/media.js';
import { serve } from '../support/server.js';
import { signedIn, visitor } from './client.js';

const [PHOTO, PAGE] = [photo(1).档号, example('dat46').档号];
const ACTIVE = '<!doctype html><html><body><script>alert(1)</script></body></html>';

describe("records' files and thumbnails", () => {
  let home, server, original;
  before(async () => {
    home = await newHome();
    original = await cameraJpeg({ width: 1600, height: 1200 });
    await home.ingest({ files: { [`内部文件夹/${PHOTO}/IMG_0001.JPG`]: original } });
    await home.ingest({ profile: 'dat46', records: [example('dat46')], files: { [`${PAGE}.html`]: ACTIVE } });
  });
  afterEach(() => server.stop());

  async function publishing(content: string) {
    home.configure({ publish: { content } });
    server = await serve(home);
    return visitor(server.url);
  }

  for (const [content, thumbnail, file] of [
    ['none', 404, 404],
    ['thumbnails', 200, 404],
    ['files', 200, 200],
  ]) {
    it(`are public as far as publish.content = ${content} says`, async () => {
      const reader = await publishing(content);
      const { page } = await reader.request(`/record?code=${PHOTO}`);
      for (const [path, status] of [
        ['/record/thumbnail', thumbnail],
        ['/record/file', file],
      ]) {
        expect(
          [(await reader.request(`${path}?code=${PHOTO}`)).status, page.includes(path)],
          path,
        ).to.deep.equal([status, status === 200]);
      }
      expect(page).not.to.include('内部文件夹');
    });
  }

  it('are drawn afresh without metadata, or sent byte for byte as attachments, and logged', async () => {
    const reader = await publishing('files');
    const drawn = await sharp(
      (await reader.request(`/record/thumbnail?code=${PHOTO}&size=small`)).bytes,
    ).metadata();
    expect([drawn.width, drawn.exif, (await sharp(original).metadata()).exif.length > 0]).to.deep.equal([
      240,
      undefined,
      true,
    ]);

    const { bytes, headers } = await reader.request(`/record/file?code=${PHOTO}&file=1`);
    expect([bytes.equals(original), headers.get('content-disposition').replaceAll('"', '')]).to.deep.equal([
      true,
      `attachment; filename=${PHOTO}-1.jpg`,
    ]);
    const staff = await signedIn(server, 'staff');
    for (const answer of [
      await reader.request(`/record/file?code=${PAGE}`),
      await staff.request(`/holdings/file?code=${PAGE}`),
    ]) {
      const sent = ['content-type', 'x-content-type-options', 'content-security-policy'].map((name) =>
        answer.headers.get(name),
      );
      expect([answer.page, ...sent]).to.deep.equal([
        ACTIVE,
        'application/octet-stream',
        'nosniff',
        "default-src 'none'; sandbox",
      ]);
      expect(answer.headers.get('content-disposition')).to.match(/^attachment/);
    }
    for (const address of [`/record/thumbnail?code=${PAGE}`, `/record/file?code=${PHOTO}&file=2`])
      expect((await reader.request(address)).status).to.equal(404);
    const logged = await server.gateway.db
      .selectFrom('log')
      .select('actor')
      .where('action', '=', 'record.downloaded')
      .where('subject', '=', PAGE)
      .execute();
    expect(logged.map(({ actor }) => actor)).to.have.members(['visitor', 'account:staff']);
  });

  it('stop being served, from any cache too, once the record closes, and come from an earlier package once it reopens', async () => {
    const reader = await publishing('files');
    const address = `/record/thumbnail?code=${PHOTO}`;
    const headers = {
      'if-none-match': (await reader.request(address)).headers.get('etag'),
      'cache-control': 'max-age=0',
    };
    expect((await reader.request(address, { headers })).status).to.equal(304);
    await home.json('revise', PHOTO, '--close', '--reason', '示例');
    expect([
      (await reader.request(address, { headers })).status,
      (await reader.request(address)).status,
    ]).to.deep.equal([404, 404]);
    await home.json('revise', PHOTO, '--open', '--reason', '示例');
    expect((await reader.request(`/record/file?code=${PHOTO}`)).bytes.equals(original)).to.equal(true);
  });

  it('never arrive whole when the stored copy is damaged', async () => {
    const reader = await publishing('files');
    const file = join(home.home, (await home.json('show', PAGE)).package);
    writeFileSync(file, readFileSync(file, 'latin1').replace('alert(1)', 'alert(2)'), 'latin1');
    const { status, page, headers } = await reader.request(`/record/file?code=${PAGE}`);
    expect([status, page.includes('alert('), headers.get('content-disposition')]).to.deep.equal([
      500,
      false,
      null,
    ]);
  });
});
