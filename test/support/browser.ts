import { chromium } from 'playwright-core';
import { tool } from './tools.js';

/** Starts the Chromium on the PATH, with its own use of the network turned off. For conformance tests only. */
export function launchBrowser() {
  return chromium.launch({
    executablePath: tool('sh', ['-c', 'command -v chromium']).trim(),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
    ],
  });
}
