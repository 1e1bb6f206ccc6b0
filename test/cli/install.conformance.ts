import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { cameraJpeg } from '../support/media.js';
import { freePort } from '../support/ports.js';
import { ROOT, tempFolder, tool } from '../support/tools.js';

const tourOf = (readme: string) =>
  [...readFileSync(join(ROOT, readme), 'utf8').matchAll(/```sh tour\n(.*?)```/gs)].map(([, block]) => block);

/** Installs the package in a new project, and runs the README's commands with it. */
async function installAndTour(source: string) {
  const [project, folder, port] = [tempFolder(), tempFolder(), String(await freePort())];
  writeFileSync(join(project, 'package.json'), '{ "private": true }');
  // Where SQLite has to be compiled, that takes minutes with optimisation and seconds without.
  tool('npm', ['install', source], { cwd: project, env: { ...process.env, CFLAGS: '-O0', CXXFLAGS: '-O0' } });
  writeFileSync(join(folder, 'photo.jpg'), await cameraJpeg());
  const [setUp, ...rest] = tourOf('README.md');
  // A person would see the gateway start before typing on.
  const started =
    'trap "kill $! 2>/dev/null || true" EXIT; for i in $(seq 120); do curl -s http://127.0.0.1:8080/healthz && break; sleep 0.5; done\n';
  const script = [setUp, started, ...rest, 'wait'].join('').replaceAll(':8080', `:${port}`);
  const env = {
    PATH: `${join(project, 'node_modules/.bin')}:${process.env.PATH}`,
    LANG: 'C.UTF-8',
    ARCHIVE_GATEWAY_SERVER_PORT: port,
  };
  const output = tool('bash', ['-e', '-o', 'pipefail', '-c', script], { cwd: folder, env });
  expect(output).to.include('Accepted: 1 record').and.include('<dc:title>春季植树活动</dc:title>');
  return join(project, 'node_modules');
}

describe('installed elsewhere', function () {
  // Each installation may have to compile SQLite.
  this.timeout(30 * 60_000);

  it('has one tour in both languages', () => {
    expect(tourOf('README.md')).to.have.length(3).and.deep.equal(tourOf('README.zh.md'));
  });

  it("runs the README's tour from npm pack, with no GPL package", async () => {
    const folder = tempFolder();
    tool('npm', ['pack', '--pack-destination', folder], { cwd: ROOT });
    const modules = await installAndTour(join(folder, readdirSync(folder)[0]));
    const installed = JSON.parse(tool('npm', ['query', '*'], { cwd: join(modules, '..') }));
    expect(installed.length).to.be.above(50);
    expect(
      installed
        .filter(({ license }) => /(?<!L)GPL/.test(JSON.stringify(license ?? '')))
        .map(({ name }) => name),
    ).to.deep.equal([]);
    expect(existsSync(join(modules, 'archive-gateway/test'))).to.equal(false);
  });

  it("runs the README's tour from a git URL", () => installAndTour(`git+file://${ROOT}`));
});
