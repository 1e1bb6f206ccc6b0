import type { Findings } from '../common/findings.js';
import { excerpt, text } from '../common/text.js';
import type { FileFormat } from '../profiles/record.js';
import type { Examination } from './examination.js';
import { FORMAT_IDS, formatDetails, isFormatId } from './formats.js';

interface Subject {
  readonly path: string;
  /** In lower case, without its dot. */
  readonly extension: string;
  readonly accepted: readonly string[];
}

const KNOWN_EXTENSIONS = new Set(FORMAT_IDS.filter(isFormatId).flatMap((id) => formatDetails(id).extensions));

/** Reports a format that the policy does not accept, and an extension that does not fit the format. */
export function judgeFormat({ format, condition }: Examination, subject: Subject, findings: Findings): void {
  const { path, accepted } = subject;
  // One finding is enough for an archive, or for a file too locked or broken to show its format.
  if (condition.state === 'archive' || (!format && condition.state !== 'not-decoded')) {
    const reason = text(
      '压缩包、加密或损坏的文件无法确定格式',
      'An archive, or a locked or broken file, hides its format',
    );
    findings.skipped('format-accepted', reason);
    return;
  }
  findings.examined('format-accepted');
  if (format) judgeExtension(format, subject, findings);
  if (format && accepted.includes(format.id)) return;
  const names = accepted.map((id) => (isFormatId(id) ? formatDetails(id).name : id));
  const [zh, en] = [names.join('、'), names.join(', ')];
  if (format) {
    const message = text(
      `文件的格式是 ${format.name}，本馆不接收这种格式。请转换为以下格式之一：${zh}。`,
      `The file's format is ${format.name}, which this archive does not accept. Convert it to one of: ${en}.`,
    );
    findings.error('format-accepted', 'file.format-not-accepted', message, { path });
  } else {
    const message = text(
      `无法从内容识别文件的格式，文件可能已损坏或被加密软件加密。请提供能正常打开的文件，格式为：${zh}（文本须为 UTF-8、UTF-16 或 GB18030 编码）。`,
      `The file's bytes match no known format; it may be damaged, or locked by encryption software. Send a file that opens, as one of: ${en} (text in UTF-8, UTF-16 or GB18030).`,
    );
    findings.error('format-accepted', 'file.format-unknown', message, { path });
  }
}

function judgeExtension(format: FileFormat, { path, extension }: Subject, findings: Findings): void {
  if (!isFormatId(format.id)) return;
  const { extensions, tolerated } = formatDetails(format.id);
  if (extensions.includes(extension)) return;
  const [found, right] = [excerpt(extension, 20), `.${extensions[0] ?? ''}`];
  const messages = text(
    `文件的内容是 ${format.name} 格式，${found ? `扩展名却是 .${found}` : '却没有扩展名'}。请确认文件无误，并使用扩展名 ${right}。`,
    `The file's content is ${format.name}, but it has ${found ? `the extension .${found}` : 'no extension'}. Check that it is the right file, and give it the extension ${right}.`,
  );
  // Only an extension that promises another format misleads.
  const misleads = KNOWN_EXTENSIONS.has(extension) && !tolerated.includes(extension);
  const severity = misleads ? 'error' : 'warning';
  findings.add({ code: 'file.wrong-extension', severity, check: 'format-accepted', messages, path });
}

/** Reports what stops a file from being read: encryption, an archive around it, or damage. */
export function judgeCondition(examination: Examination, path: string, findings: Findings): void {
  const { format, condition, irregularity } = examination;
  if (format ?? condition.state === 'encrypted') findings.examined('no-encryption');
  else findings.skipped('no-encryption', text('有文件的格式无法识别', "A file's format is unknown"));

  if (irregularity) {
    const message = text(
      `文件不完全符合其格式的规定：${irregularity.zh}。请打开文件，确认内容完好。`,
      `The file departs from its format: ${irregularity.en}. Open it and check that it is whole.`,
    );
    findings.warning('content-decodes', 'file.irregular', message, { path });
  }
  switch (condition.state) {
    case 'decoded':
      findings.examined('content-decodes');
      break;
    case 'not-decoded':
      findings.skipped('content-decodes', condition.reason);
      break;
    case 'damaged': {
      const message = text(
        `文件已损坏：${condition.reason.zh}。请从原始载体重新复制或重新导出。`,
        `The file is damaged: ${condition.reason.en}. Copy or export it again from the original.`,
      );
      findings.examined('content-decodes');
      findings.error('content-decodes', 'file.damaged', message, { path });
      break;
    }
    case 'encrypted': {
      const message = text(
        '文件已加密或设有口令，无法长期保存。请去除口令和权限限制后另存，再行移交。',
        'The file is encrypted or has a password, so it cannot be preserved. Save it again without password or restrictions.',
      );
      findings.error('no-encryption', 'file.encrypted', message, { path });
      findings.skipped('content-decodes', text('加密的文件无法解码', 'An encrypted file cannot be decoded'));
      break;
    }
    case 'archive': {
      const name = format?.name ?? '';
      const message = text(
        `文件是压缩包（${name}），其中的内容无法检测。请解压后逐个移交其中的文件。`,
        `The file is an archive (${name}), whose contents cannot be checked. Unpack it and transfer the files themselves.`,
      );
      findings.error('no-encryption', 'file.nested-archive', message, { path });
      findings.skipped('content-decodes', text('压缩包不予解开', 'An archive is not unpacked'));
    }
  }
}
