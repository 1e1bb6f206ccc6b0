import { KEY_USAGE, readCertificates } from '../../src/trust/certificate.js';
import { readCrls } from '../../src/trust/crl.js';
import { encode, integer, oid, sequence, time, TRUE } from '../../src/trust/der-write.js';
import {
  distinguishedName,
  extension,
  issueCertificate,
  keyUsageExtension,
  signStructure,
} from '../../src/trust/issue.js';
import { generateIdentity, generateKey } from '../../src/trust/keygen.js';
import { toPem } from '../../src/trust/pem.js';
import { loadSigner } from '../../src/trust/signer.js';
import { EXTENSION } from '../../src/trust/x509.js';

type Algorithm = 'rsa' | 'ecdsa' | 'sm2';

export const daysFromNow = (days: number) => new Date(Date.now() + days * 86_400_000);

const identities = new Map();

/** `{ keyPem, certPem, certificate, signer }`, self-signed. The same name and algorithm give the same key. */
export function testIdentity(name = '示例单位', algorithm: Algorithm = 'ecdsa') {
  const id = `${algorithm} ${name}`;
  const make = async () => {
    const { keyPem, certPem } = await generateIdentity({
      name,
      algorithm,
      notBefore: new Date('2020-01-01'),
    });
    const signer = await loadSigner({ key: keyPem, cert: certPem });
    return { keyPem, certPem, certificate: signer.certificate, signer };
  };
  if (!identities.has(id)) identities.set(id, make());
  return identities.get(id) as ReturnType<typeof make>;
}

export async function testSigner(name?: string, algorithm?: Algorithm) {
  return (await testIdentity(name, algorithm)).signer;
}

interface Issue {
  algorithm?: Algorithm;
  /** A `signer.key` to certify again, in place of a new one. */
  key?;
  notBefore?: Date;
  notAfter?: Date;
  usage?: number;
  /** Extended key usages, marked critical. */
  purposes?: string[];
  authority?: boolean;
  pathLength?: number;
  extensions?: Buffer[];
}

async function certify(name: string, options: Issue, issuer?) {
  const key = options.key ?? (await generateKey(options.algorithm ?? issuer?.key.scheme.key ?? 'ecdsa'));
  const {
    authority,
    pathLength,
    purposes,
    notBefore = daysFromNow(-365),
    notAfter = daysFromNow(365),
  } = options;
  const usage =
    options.usage ?? (authority ? KEY_USAGE.signCertificates | KEY_USAGE.signCrls : KEY_USAGE.sign);
  const constraints = authority ? [TRUE, ...(pathLength === undefined ? [] : [integer(pathLength)])] : [];
  const extensions = [
    extension(EXTENSION.basicConstraints, sequence(...constraints), true),
    keyUsageExtension(usage),
    ...(purposes ? [extension(EXTENSION.extendedKeyUsage, sequence(...purposes.map(oid)), true)] : []),
    ...(options.extensions ?? []),
  ];
  const subject = { name, spki: key.publicKey.spki, notBefore, notAfter, extensions };
  const certPem = toPem('CERTIFICATE', issueCertificate(subject, issuer ?? { name, key }));
  const keyPem = key.object.export({ type: 'pkcs8', format: 'pem' });
  const chainPem = certPem + (issuer?.sentWithLeaves ?? '');
  const [certificate, ...chain] = readCertificates(chainPem);
  const signer = { algorithm: key.scheme.key, certificate, chain, key, keyPem };
  const self = { name, key, sentWithLeaves: issuer ? chainPem : '' };
  return {
    keyPem,
    certPem,
    /** The certificate, then the intermediates above it. */
    chainPem,
    certificate,
    signer,
    /** A certificate issued by this one; with `authority: true`, an intermediate. */
    issue: (leafName: string, leaf: Issue = {}) => certify(leafName, leaf, self),
    /** A CRL from this authority; its `pem` and `der` are the file. */
    crl: (revoked: Revoked[] = [], dates: CrlOptions = {}) => revocationList(self, revoked, dates),
  };
}

type Revoked = { certificate: { serial: string }; at?: Date; reason?: number };
type CrlOptions = { thisUpdate?: Date; nextUpdate?: Date; extensions?: Buffer[] };

function revocationList(issuer, revoked: Revoked[], options: CrlOptions) {
  const { thisUpdate = daysFromNow(-1), nextUpdate = daysFromNow(30), extensions = [] } = options;
  const entries = revoked.map(({ certificate, at = daysFromNow(-1), reason }) =>
    sequence(
      integer(Buffer.from(certificate.serial, 'hex')),
      time(at),
      ...(reason ? [sequence(extension(EXTENSION.reason, encode(0x0a, Buffer.of(reason))))] : []),
    ),
  );
  const der = signStructure(issuer.key, (algorithm) =>
    sequence(
      integer(1),
      algorithm,
      distinguishedName(issuer.name),
      time(thisUpdate),
      time(nextUpdate),
      ...(entries.length > 0 ? [sequence(Buffer.concat(entries))] : []),
      encode(0xa0, sequence(extension(EXTENSION.crlNumber, integer(1)), ...extensions)),
    ),
  );
  return readCrls(der)[0];
}

/** A new root authority: an identity that can also `issue(name, options)` and make a `crl(revoked, dates)`. */
export function testAuthority(name = '示例认证中心', options: Issue = {}) {
  return certify(name, {
    authority: true,
    notBefore: daysFromNow(-3650),
    notAfter: daysFromNow(3650),
    ...options,
  });
}
