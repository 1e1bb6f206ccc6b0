import { readdirSync, readFileSync } from 'node:fs';
import { expect } from 'chai';
import { cli } from '../support/cli.js';
import { shared, tempFolder } from '../support/tools.js';
import { saved } from './packages.js';

async function verify(file: string, ...trusted: string[]) {
  const trust = trusted.flatMap((name) => ['--trust', shared('samples', `${name}.cert.pem`)]);
  const { status, json } = await cli(['verify', file, ...trust, '--home', tempFolder(), '--json']);
  const errors = json.findings.filter(({ severity }) => severity === 'error').map(({ code }) => code);
  return { status, intact: json.intact, trusted: json.trusted, errors };
}

describe("verify, on other people's signatures", () => {
  for (const name of readdirSync(shared('vectors', 'xmldsig'))) {
    it(`reads ${name} as intact but untrusted, and as broken once a character changes`, async () => {
      const file = shared('vectors', 'xmldsig', name);
      expect(await verify(file)).to.eql({
        status: 1,
        intact: true,
        trusted: false,
        errors: ['certificate.missing'],
      });
      const changed = saved(readFileSync(file, 'utf8').replace('>test<', '>tesu<'));
      expect(await verify(changed)).to.include({ status: 1, intact: false });
    });
  }

  const samples = [
    ['gd-photo', 'ca', []],
    ['gd-video', 'agency-rsa', []],
    ['dat54', 'agency-ecdsa', []],
    ['altered-file', 'agency-rsa', ['file.digest-mismatch']],
    ['altered-xml', 'agency-rsa', ['signature.digest-mismatch']],
    ['unknown-signer', 'agency-rsa', ['certificate.untrusted']],
  ];
  for (const [name, trusted, errors] of samples) {
    it(`finds ${errors[0] ?? 'nothing wrong'} in ${name}.zip`, async () => {
      expect(await verify(shared('samples', `${name}.zip`), trusted)).to.deep.include({
        status: errors.length,
        errors,
      });
    });
  }
});
