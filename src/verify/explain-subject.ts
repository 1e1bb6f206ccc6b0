import { excerpt, text, type Text } from '../common/text.js';
import type { Header } from '../envelope/manifest.js';
import type { PackageSubject, Subject } from './verification.js';

const FILES_NAMED = 20;

function headerWords(header: Header): Text {
  if ('transfer' in header) {
    const { id, agency, archive, title } = header.transfer;
    const [from, to, number, about] = [excerpt(agency), excerpt(archive), excerpt(id), excerpt(title)];
    return text(
      `单位 ${from} 向档案馆 ${to} 提交的移交信息包 ${number}（“${about}”）`,
      `submission ${number} ("${about}") from agency ${from} to archive ${to}`,
    );
  }
  if ('record' in header) {
    const [code, archive, { version }] = [
      excerpt(header.record.code),
      excerpt(header.record.archive),
      header.record,
    ];
    const kind =
      header.kind === 'export' ? text('导出包', 'an export') : text('保存包', 'the preservation package');
    return text(
      `档案馆 ${archive} 所藏档案 ${code} 第 ${version} 版的${kind.zh}`,
      `${kind.en} of record ${code}, version ${version}, held by archive ${archive}`,
    );
  }
  const [id, archive, { sequence }] = [
    excerpt(header.commit.id),
    excerpt(header.commit.archive),
    header.commit,
  ];
  const kind = header.kind === 'transfer' ? text('移交', 'transfer') : text('修订', 'revision');
  return text(
    `档案馆 ${archive} 对${kind.zh} ${id} 的封存记录（其记录链的第 ${sequence} 环）`,
    `archive ${archive}'s sealed account of ${kind.en} ${id}, link ${sequence} in its chain`,
  );
}

const DECISIONS = new Map([
  ['accepted', text('已接收', 'accepted')],
  ['rejected', text('已退回', 'rejected')],
]);

function receiptWords({ fields }: Extract<Subject, { kind: 'receipt' }>): Text {
  const field = (name: keyof typeof fields): string => excerpt(fields[name] ?? '—');
  const status = DECISIONS.get(field('status')) ?? text(field('status'), field('status'));
  return text(
    `档案馆 ${field('archive')} 的回执 ${field('id')}：单位 ${field('agency')} 的移交 ${field('transferId')}（“${field('title')}”）于 ${field('received')} 收到，${status.zh}。其 package.xml 的摘要为 ${field('submission')}`,
    `receipt ${field('id')} from archive ${field('archive')}: transfer ${field('transferId')} ("${field('title')}") from agency ${field('agency')} was received at ${field('received')} and ${status.en}. The digest of that transfer's package.xml is ${field('submission')}`,
  );
}

function subjectWords(subject: Subject): Text {
  switch (subject.kind) {
    case 'package':
      return headerWords(subject.header);
    case 'manifest': {
      const { zh, en } = headerWords(subject.header);
      return text(`${zh}的 package.xml（不含其他文件）`, `the package.xml, without its files, of ${en}`);
    }
    case 'receipt':
      return receiptWords(subject);
    case 'eep':
      return text(
        `电子文件封装包（DA/T 48），内含 ${subject.files} 个文件`,
        `an encapsulation package (EEP, DA/T 48); embedded files: ${subject.files}`,
      );
    case 'xml':
      return text(
        `根元素为 <${excerpt(subject.root)}> 的 XML 文档`,
        `an XML document whose root is <${excerpt(subject.root)}>`,
      );
    case 'unreadable':
      return text('', '');
  }
}

/** What the file is or, where it is not both intact and trusted, what it says it is. */
export function explainSubject(subject: Subject, isGood: boolean): Text[] {
  if (subject.kind === 'unreadable')
    return [text('无法读取此文件的内容。', 'Its content could not be read.')];
  const { zh, en } = subjectWords(subject);
  const isClaim = !isGood && subject.kind !== 'xml' && subject.kind !== 'eep';
  const lines = [
    isClaim
      ? text(`此文件自称是${zh}。`, `It presents itself as ${en}.`)
      : text(`此文件是${zh}。`, `It is ${en}.`),
  ];
  if (!('digest' in subject)) return lines;
  const { digest } = subject;
  return [
    ...lines,
    text(`其 package.xml 的摘要为 ${digest}。`, `The digest of its package.xml is ${digest}.`),
  ];
}

export function explainFiles({ files, header }: PackageSubject): Text[] {
  const { listed, matching, differing } = files;
  const lines = [
    matching === listed
      ? text(
          `所列 ${listed} 个文件均在包内，且与所列摘要一致。`,
          `Every listed file (${listed}) is present and matches its digest.`,
        )
      : text(
          `所列 ${listed} 个文件中有 ${matching} 个与所列摘要一致。以下文件不同、缺失或无法读取：`,
          `Listed files that match their digests: ${matching} of ${listed}. These differ, are missing or cannot be read:`,
        ),
    ...differing
      .slice(0, FILES_NAMED)
      .map((path) => text(`  ${excerpt(path, 200)}`, `  ${excerpt(path, 200)}`)),
  ];
  const more = differing.length - FILES_NAMED;
  if (more > 0) lines.push(text(`  ……另有 ${more} 个`, `  … and ${more} more`));
  const elsewhere = 'references' in header ? header.references.length : 0;
  if (elsewhere === 0) return lines;
  return [
    ...lines,
    text(
      `另有 ${elsewhere} 个内容文件存于较早版本的包中，离线无法追查，本次未予核验。`,
      `Content files that lie in earlier versions' packages (${elsewhere}) cannot be followed offline, and were not examined.`,
    ),
  ];
}
