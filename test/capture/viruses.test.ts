import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { expect } from 'chai';
import { scanForViruses } from '../../src/capture/viruses.js';
import { bufferSource, rangeSource, type Content } from '../../src/common/bytes.js';
import { Findings } from '../../src/common/findings.js';

async function scan(content: Content, clamd?) {
  const findings = new Findings();
  await scanForViruses(content, { path: 'a.txt', clamd }, findings);
  return findings.checks().find(({ id }) => id === 'viruses').outcome;
}

/** The outcome of a scan by a stand-in for clamd, or the kind of error. */
async function scanWith(
  serve: (socket: Socket) => void,
  content: Content = bufferSource('words'),
  settings = {},
) {
  const sockets = [];
  const server = createServer((socket) => {
    sockets.push(socket.on('error', () => undefined));
    serve(socket);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const address = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  try {
    return await scan(content, { address, maxBytes: Infinity, ...settings });
  } catch (error) {
    return error.kind ?? error.message;
  } finally {
    for (const socket of sockets) socket.destroy();
    server.close();
  }
}

const answering = (reply: string) => (socket: Socket) =>
  socket.on('data', (data) => data.toString('latin1').endsWith('\0\0\0\0') && socket.end(reply));

describe('scanning for viruses', () => {
  it('is not run without a scanner, or on a file over the limit', async () => {
    expect(await scan(bufferSource('words'))).to.equal('not-run');
    expect(await scanWith(answering('stream: OK\0'), bufferSource('words'), { maxBytes: 4 })).to.equal(
      'not-run',
    );
  });

  it('passes a file only on a whole, clean verdict', async () => {
    const outcomes = {
      'stream: OK\0': 'passed',
      'stream: Some.Virus FOUND\0': 'failed',
      'stream: Heuristics.Limits.Exceeded.MaxFileSize FOUND\0': 'not-run',
      "stream: Can't allocate memory ERROR\0": 'unavailable',
      'stream: OK': 'unavailable',
      '': 'unavailable',
    };
    for (const [reply, outcome] of Object.entries(outcomes))
      expect(await scanWith(answering(reply)), reply).to.equal(outcome);
  });

  it('waits for a scanner that has stopped reading, then gives up', async () => {
    let read = 0;
    const endless = rangeSource(1024 ** 4, async (_, length) => {
      read += length;
      return Buffer.alloc(length, 1);
    });
    expect(await scanWith((socket) => socket.pause(), endless, { timeoutMs: 200 })).to.equal('unavailable');
    expect(read).to.be.below(64 * 1024 ** 2);
    expect(await scanWith((socket) => socket.resume().write('stream: OK\0'), endless)).to.equal(
      'unavailable',
    );
  });

  it("passes on a failure to read the file, which is not the scanner's", async () => {
    const failing = rangeSource(9, () => Promise.reject(new Error('the disk failed')));
    expect(await scanWith(answering('stream: OK\0'), failing)).to.equal('the disk failed');
  });
});
