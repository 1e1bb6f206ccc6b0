#!/usr/bin/env node
import { errorCode } from '../common/errors.js';
import { run } from './run.js';

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error) => {
  if (errorCode(error) !== 'EPIPE') throw error;
});

process.exitCode = await run(process.argv.slice(2), {
  env: process.env,
  out: (words) => process.stdout.write(words),
  err: (words) => process.stderr.write(words),
  terminal: process.stderr.isTTY,
});
