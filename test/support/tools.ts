import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A path in the reference material that lies beside the repository. For conformance tests only. */
export const shared = (...parts: string[]) => join(ROOT, '..', 'shared', ...parts);

let scratch;

/** A new empty folder, removed when the process ends. */
export function tempFolder() {
  if (!scratch) {
    scratch = mkdtempSync(join(tmpdir(), 'gateway-test-'));
    process.on('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 3 }));
  }
  return mkdtempSync(join(scratch, 't'));
}

/** Runs an outside program and gives its status and output. A missing program throws. */
export function tryTool(program: string, args: string[], options = {}) {
  const result = spawnSync(program, args, { encoding: 'utf8', maxBuffer: 1 << 28, ...options });
  if (result.error) throw result.error;
  return result;
}

/** Runs an outside program that must succeed, and gives what it printed. */
export function tool(program: string, args: string[], options = {}) {
  const { status, stdout, stderr } = tryTool(program, args, options);
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} exited with ${status}\n${stderr}${stdout}`);
  return stdout;
}

/** Throws unless xmllint finds the XML valid against a schema. For conformance tests only. */
export function assertValidXml(xml: string | Buffer, schema = shared('schemas', 'all.xsd')) {
  tool('xmllint', ['--nonet', '--noout', '--huge', '--schema', schema, '-'], {
    input: xml,
    env: { ...process.env, XML_CATALOG_FILES: shared('schemas', 'catalog.xml') },
  });
}
