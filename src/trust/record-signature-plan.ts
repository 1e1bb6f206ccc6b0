import { text, type Text } from '../common/text.js';
import { hashOfOid, schemeOfOid, type HashName, type Scheme } from './algorithms.js';
import { findCertificates, type Certificate } from './certificate.js';
import { unlessMalformed } from './der.js';
import { fromBase64 } from './pem.js';
import { startVerifying } from './public-key.js';
import {
  looksLikeSignedData,
  readSignedData,
  schemeOf,
  startSignerCheck,
  type ContentCheck,
} from './signed-data.js';

/** A signature in a record's own metadata: DA/T 46 M57 to M64, DA/T 54 M66 to M73. */
export interface RecordSignature {
  readonly value: string;
  readonly certificates: readonly string[];
  readonly algorithm?: string;
  /** 签名规则, or 签名格式描述: free text. */
  readonly rule?: string;
  readonly time?: string;
  readonly signer?: string;
}

/** One way in which the signature might verify against a file. */
export interface Attempt {
  readonly certificate: Certificate;
  readonly scheme: Scheme;
  start(): ContentCheck;
}

export interface Plan {
  readonly attempts: Attempt[];
  /** PKCS#7's signers must all verify; of the guesses at a raw signature, one is enough. */
  readonly needs: 'all' | 'any';
  /** Set where a failure would prove nothing, with the reason. */
  readonly doubt?: Text;
}

const MAX_CERTIFICATES = 10;
const LIKELY_HASHES: readonly HashName[] = ['sha256', 'sha1', 'sha512', 'sha384', 'md5'];
/** A rule that says it is a product's own, or that something other than the file was signed. */
const OTHER_RULE =
  /私有|专有|专用|自定义|自有|厂商|未知|不详|未公开|proprietary|vendor|custom|unknown|对[^，。,.;；]{0,12}(封装对象|元数据)[^，。,.;；]{0,6}签名/i;

const NO_CERTIFICATE = text('没有可读的签名者证书', "there is no readable certificate of the signer's");
const UNKNOWN_ALGORITHM = text('签名算法未注明或不受支持', 'its algorithm is not stated, or not supported');
const UNKNOWN_FORM = text('签名值不是 Base64 或十六进制编码', 'its value is neither base64 nor hexadecimal');
const UNKNOWN_RULE = text(
  '其签名规则不是对文件本身的直接签名或 PKCS#7 签名',
  'its rule is not a raw or PKCS#7 signature over the file itself',
);

function cannotTry(doubt: Text): Plan {
  return { attempts: [], needs: 'any', doubt };
}

/** The hashes that an identifier (`1.2.840.113549.1.1.11`) or a name (`SHA256withRSA`, `SHA-1`) means. */
function hashesNamed(written: string): HashName[] {
  const compact = written.normalize('NFKC').replace(/\s/g, '').toLowerCase();
  const [oid = ''] = /\d+(\.\d+){3,20}/.exec(compact.slice(0, 200)) ?? [];
  const byOid = schemeOfOid(oid)?.hash ?? hashOfOid(oid);
  if (byOid) return [byOid];
  const names = compact.replace(/[-_]/g, '').replaceAll('sm2', 'sm3');
  return [...new Set(names.match(/md5|sm3|sha(1|224|256|384|512)/g))] as HashName[];
}

function planSignedData(value: Buffer, given: readonly Certificate[]): Plan {
  const data = unlessMalformed(() => readSignedData(value));
  const attempts: Attempt[] = [];
  for (const signer of data?.signers ?? []) {
    const certificate = [...(data?.certificates ?? []), ...given].find((other) => signer.isSigner(other));
    if (!certificate) return cannotTry(NO_CERTIFICATE);
    const scheme = schemeOf(signer, certificate);
    if (!scheme) return cannotTry(UNKNOWN_ALGORITHM);
    attempts.push({ certificate, scheme, start: () => startSignerCheck(signer, certificate, scheme) });
  }
  return { attempts, needs: 'all' };
}

function planRaw(value: Buffer, given: readonly Certificate[], signature: RecordSignature): Plan {
  const issuesAnother = (one: Certificate): boolean =>
    given.some((other) => other.issuerKey === one.subjectKey && other.subjectKey !== one.subjectKey);
  const signers = given.filter((certificate) => !issuesAnother(certificate));
  if (signers.length === 0) return cannotTry(NO_CERTIFICATE);
  const stated = signature.algorithm?.trim() ?? '';
  const named = hashesNamed(stated === '' ? (signature.rule ?? '') : stated);
  const attempts = signers.flatMap((certificate) => {
    const { publicKey } = certificate;
    if (publicKey.kind === 'other') return [];
    const hashes = publicKey.kind === 'sm2' ? (['sm3'] as const) : named.length > 0 ? named : LIKELY_HASHES;
    return hashes.map((hash): Attempt => {
      const scheme = { key: publicKey.kind, hash };
      const start = (): ContentCheck => {
        const verifying = startVerifying(publicKey, scheme);
        return { update: (data) => verifying.update(data), passes: () => verifying.matches(value) };
      };
      return { certificate, scheme, start };
    });
  });
  const isSure = named.length > 0 && attempts.length > 0;
  return { attempts, needs: 'any', doubt: isSure ? undefined : UNKNOWN_ALGORITHM };
}

function decodeValue(written: string): Buffer | undefined {
  const compact = written.replace(/-----[A-Z0-9 ]{1,40}-----|\s/g, '');
  return /^[0-9a-f]+$/i.test(compact) && compact.length % 2 === 0
    ? Buffer.from(compact, 'hex')
    : fromBase64(compact);
}

/** The standards leave the rule as free text, so the form is told from the value itself. */
export function planVerification(signature: RecordSignature): Plan {
  const value = decodeValue(signature.value);
  if (!value) return cannotTry(UNKNOWN_FORM);
  const given = signature.certificates
    .slice(0, MAX_CERTIFICATES)
    .flatMap(findCertificates)
    .slice(0, MAX_CERTIFICATES);
  const plan = looksLikeSignedData(value) ? planSignedData(value, given) : planRaw(value, given, signature);
  return OTHER_RULE.test(signature.rule?.replace(/\s/g, '') ?? '') ? { ...plan, doubt: UNKNOWN_RULE } : plan;
}
