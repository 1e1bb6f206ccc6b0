import { appendFileSync, readFileSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { join } from 'node:path';
import { timestamp } from '../../src/common/time.js';
import { tool } from '../support/tools.js';
import { BASELINES, benchHome, gateway, packed, percentile, serving, times, withServer } from './measure.js';
import { fillIndex, searches } from './million.js';
import { catalogueFolder, rowsOf } from './workloads.js';

const LIST = 'verb=ListRecords&metadataPrefix=oai_dc';
const agent = new Agent({ keepAlive: true });

/** A lean client, as it shares the cores with the server. */
function load(url: string) {
  const started = performance.now();
  return new Promise<{ chunks: Buffer[]; ms: number }>((resolve, reject) => {
    get(url, { agent }, (response) => {
      const chunks = [];
      if (response.statusCode !== 200) reject(new Error(`${url} gave ${response.statusCode}`));
      response.on('data', (chunk) => chunks.push(chunk)).on('error', reject);
      response.on('end', () => resolve({ chunks, ms: performance.now() - started }));
    }).on('error', reject);
  });
}

/** The pages of a list, each with its query. */
async function* pages(url: string, first: string) {
  for (let query = first; query;) {
    const { chunks, ms } = await load(`${url}/oai?${query}`);
    const tail = Buffer.concat(chunks.slice(-2)).subarray(-1000).toString();
    if (!tail.includes('</ListRecords>')) throw new Error(`${query} gave ${tail}`);
    yield { query, chunks, ms };
    const token = /([^>]+)<\/resumptionToken>/.exec(tail)?.[1];
    query = token && `verb=ListRecords&resumptionToken=${token}`;
  }
}

async function harvest(url: string, first: string, onPage?: (chunks: Buffer[]) => void) {
  const [started, queries] = [performance.now(), []];
  for await (const { query, chunks } of pages(url, first)) {
    queries.push(query);
    onPage?.(chunks);
  }
  return { seconds: (performance.now() - started) / 1000, queries };
}

/** The first page also counts the list, so the second is the stricter one to compare with. The last may be short. */
async function lastAgainstFirst(url: string, name: string, queries: string[]) {
  const samples = [[], []];
  for (let round = 0; round < 200; round += 1) {
    for (const [index, query] of [queries[1], queries.at(-2)].entries())
      samples[index].push((await load(`${url}/oai?${query}`)).ms);
  }
  const [early, late] = samples.map((each) => percentile(each, 0.5));
  return [
    `The last full page against the second, ${name}`,
    `${early.toFixed(2)} ms`,
    `${late.toFixed(2)} ms: ${times(late / early)}`,
    'Within 1.5 times',
    late <= 1.5 * early,
  ];
}

export async function million(work: string, scale: number) {
  const [count, saved, { home }] = [1_000_000 * scale, join(work, 'pages'), benchHome(join(work, 'home'))];
  const from = timestamp();
  await fillIndex(home, count);
  const results = [];
  const whole = await withServer(serving(home), async (url) => {
    await harvest(url, LIST, (chunks) => appendFileSync(saved, Buffer.concat([...chunks, Buffer.of(0)])));
    tool('sync', []);
    const all = await harvest(url, LIST);
    const some = await harvest(url, `${LIST}&set=year:2020&from=${from}&until=${timestamp()}`);
    results.push(
      await lastAgainstFirst(url, 'whole list', all.queries),
      await lastAgainstFirst(url, 'with a set and dates', some.queries),
    );
    const waits = [];
    for (const query of searches(1000, count)) waits.push((await load(`${url}/api/search?${query}`)).ms);
    const [median, slow] = [percentile(waits, 0.5), percentile(waits, 0.95)];
    results.push([
      `Search in ${count} records`,
      '',
      `median ${median.toFixed(0)} ms, 95% under ${slow.toFixed(0)} ms, longest ${Math.max(...waits).toFixed(0)} ms`,
      '95% under 100 ms',
      slow < 100,
    ]);
    return all;
  });
  const baseline = await withServer([BASELINES, 'pages', saved], (url) =>
    harvest(url, LIST).then(() => harvest(url, LIST)),
  );
  const ratio = whole.seconds / baseline.seconds;
  return [
    [
      `Full \`oai_dc\` harvest of ${count} records`,
      `${baseline.seconds.toFixed(1)} s`,
      `${whole.seconds.toFixed(1)} s: ${times(ratio)}`,
      'Within 4 times',
      ratio <= 4,
    ],
    ...results,
  ];
}

/** Fifty harvesters that never pause, until `until` settles. */
async function crowd(url: string, until: Promise<unknown>) {
  const state = { done: false, errors: 0, waits: [] };
  async function client() {
    while (!state.done) {
      try {
        for await (const { ms } of pages(url, LIST)) {
          state.waits.push(ms);
          if (state.done) break;
        }
      } catch {
        state.errors += 1;
      }
    }
  }
  await Promise.all([until.finally(() => (state.done = true)), ...Array.from({ length: 50 }, client)]);
  const slow = percentile(state.waits, 0.95);
  return {
    slow,
    errors: state.errors,
    words: `95% under ${slow.toFixed(0)} ms, ${state.errors} errors in ${state.waits.length} pages`,
  };
}

export async function busy(work: string, scale: number) {
  const { home, token } = benchHome(join(work, 'home'));
  const rows = rowsOf('henan-print', 25_000 * scale);
  const held = rows.splice(0, 5000 * scale);
  gateway('ingest', packed(catalogueFolder(join(work, 'held'), held), 'henan-print'), '--home', home);
  const body = readFileSync(packed(catalogueFolder(join(work, 'new'), rows), 'henan-print'));
  return withServer(serving(home), async (url) => {
    const pause = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
    const idle = await crowd(url, pause(10_000));
    const post = fetch(`${url}/api/transfers?wait=true`, {
      method: 'POST',
      body,
      headers: { authorization: `Bearer ${token}` },
    });
    const loaded = await crowd(url, post);
    const { status } = await (await post).json();
    if (status !== 'accepted') throw new Error(`The transfer was ${status}`);
    return [
      [
        `OAI-PMH, 50 clients, during an intake of ${rows.length} rows`,
        idle.words,
        loaded.words,
        '95% under 200 ms, no errors',
        loaded.slow < 200 && loaded.errors === 0,
      ],
    ];
  });
}
