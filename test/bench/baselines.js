// The least that could be done for each job. Each runs as a process of its own: node baselines.js NAME ARGS.
import { createHash } from 'node:crypto';
import { open, readdir, readFile, writeFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

const BASELINES = {
  /** Decodes each JPEG at 1/8 scale on all cores, hashes it, copies it and flushes it. */
  async photos(from, to) {
    const { default: sharp } = await import('sharp');
    const names = (await readdir(from)).filter((name) => name.endsWith('.jpg'));
    async function work() {
      for (let name = names.pop(); name; name = names.pop()) {
        const bytes = await readFile(join(from, name));
        await sharp(bytes).resize(500).raw().toBuffer();
        createHash('sha256').update(bytes).digest();
        await writeFile(join(to, name), bytes, { flush: true });
      }
    }
    await Promise.all(Array.from({ length: availableParallelism() + 1 }, work));
  },

  /** Hashes a file, copies it and flushes it, in one pass. */
  async copy(from, to) {
    const [source, target, hash] = [await open(from), await open(to, 'w'), createHash('sha256')];
    const buffer = Buffer.alloc(4 * 1024 ** 2);
    for (let read = await source.read(buffer); read.bytesRead > 0; read = await source.read(buffer)) {
      const chunk = buffer.subarray(0, read.bytesRead);
      await Promise.all([target.appendFile(chunk), hash.update(chunk)]);
    }
    hash.digest();
    await target.sync();
    await Promise.all([source.close(), target.close()]);
  },

  /** Express, sending from memory the pages in a file, which NUL bytes separate. */
  async pages(file) {
    const { default: express } = await import('express');
    const all = await readFile(file);
    const pages = new Map();
    for (let start = 0, token = ''; start < all.length;) {
      const page = all.subarray(start, all.indexOf(0, start));
      pages.set(token, page);
      token = /([^>]*)<\/resumptionToken>/.exec(page.subarray(-1000).toString())?.[1];
      start += page.length + 1;
    }
    const app = express().disable('etag');
    app.get('/oai', (req, res) => res.type('text/xml').send(pages.get(req.query.resumptionToken ?? '')));
    const server = app.listen(0, '127.0.0.1', () =>
      console.log(`listening on http://127.0.0.1:${server.address().port}`),
    );
  },
};

await BASELINES[process.argv[2]](...process.argv.slice(3));
