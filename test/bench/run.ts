// npm run bench -- [NAME…] [--scale 0.1]. Prints a Markdown table, and exits with 1 if a target is missed.
import { rmSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { tempFolder } from '../support/tools.js';
import { busy, million } from './catalogue.js';
import { check, eep, photos, rows, video } from './intake.js';

const BENCHMARKS = { photos, video, rows, million, busy, check, eep };

const { values, positionals } = parseArgs({
  options: { scale: { type: 'string', default: '1' } },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown)
  throw new Error(`There is no benchmark ${unknown}. There are: ${Object.keys(BENCHMARKS).join(', ')}`);

const print = (cells: string[]) => console.log(`| ${cells.join(' | ')} |`);
console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}\n`);
print(['Work', 'Baseline', 'Gateway', 'Target', 'Met']);
print(Array(5).fill('---'));
for (const name of positionals.length > 0 ? positionals : Object.keys(BENCHMARKS)) {
  const work = tempFolder();
  for (const row of await BENCHMARKS[name](work, Number(values.scale))) {
    const met = row.pop();
    print([...row, met ? 'yes' : 'no']);
    if (!met) process.exitCode = 1;
  }
  rmSync(work, { recursive: true });
}
