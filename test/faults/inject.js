// Loaded before the gateway, in every thread. It counts the steps that change the home's files or its database,
// and does at one of them what the variable FAULT asks: see `Fault` in processes.ts.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import Sqlite from 'better-sqlite3';

const { home, action, step, under = '', until } = JSON.parse(process.env.FAULT);
const steps = getEnvironmentData('steps') ?? new Int32Array(new SharedArrayBuffer(4));
setEnvironmentData('steps', steps);

const ERRORS = {
  full: { file: 'ENOSPC', database: 'SQLITE_FULL' },
  'read-only': { file: 'EROFS', database: 'SQLITE_READONLY' },
  once: { file: 'EIO', database: 'SQLITE_IOERR' },
};

function say(line) {
  for (;;) {
    try {
      return fs.writeSync(2, `${line}\n`);
    } catch (error) {
      if (error.code !== 'EAGAIN') throw error;
    }
  }
}

/** `frees` is for a step that a full disk allows. */
function take(what, path, { medium = 'file', frees = false } = {}) {
  if (!String(path).startsWith(`${home}/${under}`)) return;
  const number = Atomics.add(steps, 0, 1) + 1;
  say(`step ${number}: ${what} ${String(path).slice(home.length + 1)}`);
  if (action === 'kill' && number === step) process.kill(process.pid, 'SIGKILL');
  if (!(action in ERRORS) || number < step || (until && fs.existsSync(until))) return;
  if (action === 'once' ? number > step : action === 'full' && frees) return;
  const code = ERRORS[action][medium];
  throw Object.assign(new Error(`${code}: ${what} ${path}`), { code });
}

function around(owner, name, before) {
  const original = owner[name];
  owner[name] = async function (...args) {
    before(...args);
    return original.apply(this, args);
  };
}

const { promises } = fs;
for (const name of ['link', 'rename']) around(promises, name, (_from, to) => take(name, to));
for (const name of ['mkdtemp', 'writeFile']) around(promises, name, (path) => take(name, path));
for (const name of ['unlink', 'rm']) {
  around(promises, name, (path) => fs.existsSync(path) && take(name, path, { frees: true }));
}
const { open } = promises;
promises.open = async (path, flags, ...rest) => {
  const handle = await open(path, flags, ...rest);
  if (flags !== 'r') around(handle, 'appendFile', () => take('write', path));
  around(handle, 'sync', () => say(`flush ${String(path).slice(home.length + 1)}`));
  return handle;
};

// A batch of small packages is written with blocking calls on descriptors.
function aroundSync(name, before) {
  const original = fs[name];
  fs[name] = (...args) => {
    before(...args);
    return original(...args);
  };
}
const pathOf = (file) => (typeof file === 'number' ? fs.readlinkSync(`/proc/self/fd/${file}`) : file);
aroundSync('linkSync', (_from, to) => take('link', to));
aroundSync('writeFileSync', (file) => take('write', pathOf(file)));
aroundSync('fsync', (file) => say(`flush ${pathOf(file).slice(home.length + 1)}`));
syncBuiltinESMExports();

// Inside a transaction nothing has happened yet, so only its commit is a step.
const statement = Object.getPrototypeOf(new Sqlite(':memory:').prepare('select 1'));
for (const name of ['run', 'all']) {
  const original = statement[name];
  statement[name] = function (...args) {
    const { database, source } = this;
    const changes = database.inTransaction ? source === 'commit' : /^(insert|update|delete)/.test(source);
    if (changes) take(source.slice(0, 24), database.name, { medium: 'database' });
    return original.apply(this, args);
  };
}
