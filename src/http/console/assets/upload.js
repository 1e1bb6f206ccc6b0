/* global tus */
import { Refusal, refusalIn, say, setup } from './page.js';

/** Each part is one request, small enough for a proxy's limit and cheap to send again. */
const PART_BYTES = 8 * 1024 ** 2;
const RETRY_AFTER_MS = [0, 1000, 2000, 4000, 8000, ...Array(40).fill(15_000)];
const PASSING = [409, 423, 500, 502, 503, 504];

/** Uploads a package with tus, and gives the id of its transfer. A file that was begun before goes on from there. */
export function upload(file, show, { remember }) {
  return new Promise((resolve, reject) => {
    const sending = new tus.Upload(file, {
      endpoint: `${setup.root}/api/uploads`,
      chunkSize: PART_BYTES,
      retryDelays: RETRY_AFTER_MS,
      metadata: { filename: file.name },
      headers: { 'X-CSRF-Token': setup.csrf },
      storeFingerprintForResuming: remember,
      removeFingerprintOnSuccess: true,
      onShouldRetry(error) {
        const status = error.originalResponse?.getStatus();
        if (status && !PASSING.includes(status)) return false;
        show(
          say(
            '连接中断，正在重试；已上传的部分不会丢失。',
            'The connection broke. Trying again; nothing that was sent is lost.',
          ),
        );
        return true;
      },
      onProgress: (done, total) => show(say('正在上传', 'Uploading'), done, total),
      onSuccess: () => resolve(sending.url.split('/').at(-1)),
      onError({ originalResponse: answer }) {
        const lost = new Refusal(
          '无法连接到网关，或无法读取文件。请检查后再按一次按钮。',
          'The gateway cannot be reached, or the file cannot be read. Check, and press the button again.',
        );
        reject(answer?.getStatus() ? refusalIn(answer.getStatus(), answer.getBody()) : lost);
      },
    });
    sending.findPreviousUploads().then(([earlier]) => {
      if (earlier) sending.resumeFromPreviousUpload(earlier);
      sending.start();
    }, reject);
  });
}
