// Compiles src to dist, and copies the profiles, schemas and page assets that lie beside the code.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const STAMP = 'dist/.built';

function isCurrent() {
  const built = statSync(STAMP, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const sources = readdirSync('src', { recursive: true }).map((name) => `src/${name}`);
  return ['src', 'tsconfig.json', 'package.json', ...sources].every((path) => statSync(path).mtimeMs < built);
}

// `npx` in a clone runs `prepare` every time, and must not empty dist beneath a gateway that is running.
if (!process.argv.includes('--if-changed') || !isCurrent()) {
  rmSync('dist', { recursive: true, force: true });
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc], { stdio: 'inherit' });
  cpSync('src', 'dist', { recursive: true, filter: (path) => !path.endsWith('.ts') });
  chmodSync('dist/cli/bin.js', 0o755);
  writeFileSync(STAMP, '');
}
