import { mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { catalogueXml } from '../support/home.js';
import {
  agencyKeys,
  BASELINES,
  benchHome,
  gateway,
  packed,
  timed,
  timedGateway,
  times,
  took,
} from './measure.js';
import { catalogueFolder, documentFolder, photoFolder, rowsOf, videoFolder } from './workloads.js';

export async function photos(work: string, scale: number) {
  const [folder, copies, count] = [join(work, 'photos'), join(work, 'copies'), Math.ceil(250 * scale)];
  const { bytesEach } = await photoFolder(folder, count);
  const [file, { home }] = [packed(folder, 'gd-photo'), benchHome(join(work, 'home'))];
  mkdirSync(copies);
  const baseline = timed(process.execPath, [BASELINES, 'photos', folder, copies]);
  const ingest = timedGateway('ingest', file, '--home', home);
  const sums = timed('sh', ['-c', 'find packages-out -name "*.zip" -exec sha256sum {} +'], { cwd: home });
  const audit = timedGateway('audit', '--home', home);
  const [ratio, auditRatio] = [ingest.seconds / baseline.seconds, audit.seconds / sums.seconds];
  return [
    [
      `${count} JPEGs of 12 megapixels, ${(bytesEach / 1e6).toFixed(1)} MB each`,
      took(baseline),
      `${took(ingest)}: ${times(ratio)}`,
      'Within 2 times',
      ratio <= 2,
    ],
    [
      '`audit` of the photographs',
      took(sums),
      `${took(audit)}: ${times(auditRatio)}`,
      'Within 1.5 times',
      auditRatio <= 1.5,
    ],
  ];
}

export function video(work: string, scale: number) {
  const folder = join(work, 'video');
  const source = videoFolder(folder, Math.ceil(5e9 * scale));
  const baseline = timed(process.execPath, [BASELINES, 'copy', source, join(work, 'copy')]);
  rmSync(join(work, 'copy'));
  const file = packed(folder, 'gd-video');
  rmSync(source);
  const ingest = timedGateway('ingest', file, '--home', benchHome(join(work, 'home')).home);
  const ratio = ingest.seconds / baseline.seconds;
  return [
    [
      `One ${5 * scale} GB video`,
      took(baseline),
      `${took(ingest)}: ${times(ratio)}`,
      'Within 2 times, in 300 MiB',
      ratio <= 2 && ingest.mib <= 300,
    ],
  ];
}

const SIGNATURE_TEMPLATE =
  '<Signature xmlns="http://www.w3.org/2000/09/xmldsig#"><SignedInfo><CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/><Reference URI=""><Transforms><Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/></Transforms><DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><DigestValue/></Reference></SignedInfo><SignatureValue/></Signature>';

const SEAL_IN_A_SHELL = `set -e; n=0
tail -n +2 目录.csv | while read -r row; do
  n=$((n + 1))
  echo "<record>$row</record>" > record.xml
  echo "<package><digest>$(sha256sum record.xml)</digest>$SIGNATURE_TEMPLATE</package>" > template.xml
  xmlsec1 --sign --privkey-pem "$KEY" --output package.xml template.xml
  zip -q -0 "$n.zip" package.xml record.xml
  sync
done`;

export function rows(work: string, scale: number) {
  const sample = 200;
  const cwd = catalogueFolder(join(work, 'shell'), rowsOf('henan-print', sample));
  const shellRate =
    sample /
    timed('sh', ['-c', SEAL_IN_A_SHELL], {
      cwd,
      env: { ...process.env, SIGNATURE_TEMPLATE, KEY: agencyKeys().key },
    }).seconds;
  const [few, many] = [10_000 * scale, 100_000 * scale].map((count) => {
    const file = packed(
      catalogueFolder(join(work, `rows${count}`), rowsOf('henan-print', count)),
      'henan-print',
    );
    return { count, ...timedGateway('ingest', file, '--home', benchHome(join(work, `home${count}`)).home) };
  });
  const [rate, growth] = [few.count / few.seconds, many.seconds / few.seconds];
  return [
    [
      `${few.count} catalogue rows, each sealed`,
      `${shellRate.toFixed(1)} a second`,
      `${took(few)}: ${rate.toFixed(0)} a second, ${times(rate / shellRate)}`,
      '35 times its rate',
      rate >= 35 * shellRate,
    ],
    [
      `The same with ${many.count} rows`,
      took(few),
      `${took(many)}: ${times(growth)}`,
      'At most 12 times, in 600 MiB',
      growth <= 12 && many.mib <= 600,
    ],
  ];
}

export function check(work: string, scale: number) {
  const records = rowsOf('gd-photo', 100_000 * scale);
  writeFileSync(join(catalogueFolder(work, records), '目录.xml'), catalogueXml(records));
  return ['csv', 'xml'].map((kind) => {
    const run = timedGateway('check', join(work, `目录.${kind}`), '--profile', 'gd-photo', '--home', work);
    return [
      `\`check\` of ${records.length} rows of ${kind.toUpperCase()}`,
      '',
      took(run),
      'Under 10 s and 400 MiB',
      run.seconds < 10 && run.mib < 400,
    ];
  });
}

export function eep(work: string, scale: number) {
  const [folder, file, { home }] = [
    join(work, 'document'),
    join(work, 'eep.xml'),
    benchHome(join(work, 'home')),
  ];
  const code = documentFolder(folder, Math.ceil(7.5e8 * scale));
  gateway('ingest', packed(folder, 'dat46'), '--home', home);
  const runs = {
    export: timedGateway('export', code, '--format', 'eep', '--out', file, '--home', home),
    check: timedGateway('check', file, '--home', work),
  };
  const size = (statSync(file).size / 1e9).toFixed(1);
  return Object.entries(runs).map(([name, run]) => [
    `\`${name}\` of a ${size} GB EEP`,
    '',
    took(run),
    'Under 300 MiB',
    run.mib < 300,
  ]);
}
