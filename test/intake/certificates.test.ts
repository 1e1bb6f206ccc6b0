import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { errorCodes, newHome, photo } from '../support/home.js';
import { daysFromNow, testAuthority, testIdentity } from '../support/identities.js';
import { freePort } from '../support/ports.js';
import { tempFolder } from '../support/tools.js';
import { unzip } from '../support/unzip.js';
import { grant, TIME_STAMPING, withAuthority } from '../trust/time-authority.js';

function saved(body: string) {
  const file = join(tempFolder(), 'file.pem');
  writeFileSync(file, body);
  return file;
}

const FIRST_LINK = 'packages-out/_chain/000000001.zip';

describe("an agency's certificate at intake", () => {
  for (const algorithm of ['rsa', 'sm2'] as const) {
    it(`is chained and looked up in the CRL, both of which are kept (${algorithm})`, async () => {
      const root = await testAuthority('示例根', { algorithm });
      const middle = await root.issue('示例中间', { authority: true });
      const [good, revoked, stranger] = [
        await middle.issue('甲'),
        await middle.issue('乙'),
        await middle.issue('丙'),
      ];
      const home = await newHome({
        cert: saved(good.chainPem),
        settings: { trust: { requireChain: true, requireRevocation: true } },
      });
      await home.json('agency', 'add-cert', 'X034', '--cert', saved(revoked.certPem));
      expect(errorCodes(await home.offer({ signer: good.signer }))).to.include('certificate.no-chain');

      writeFileSync(join(home.home, 'certs/trusted/root.pem'), root.certPem);
      expect(errorCodes(await home.offer({ signer: good.signer }))).to.include('certificate.crl-missing');
      const crl = middle.crl([revoked]);
      writeFileSync(join(home.home, 'certs/crl/middle.crl'), crl.der);
      writeFileSync(join(home.home, 'certs/crl/root.crl'), root.crl().der);
      expect(errorCodes(await home.offer({ signer: revoked.signer }))).to.deep.equal(['certificate.revoked']);
      expect(errorCodes(await home.offer({ signer: stranger.signer }))).to.deep.equal([
        'certificate.not-registered',
      ]);

      await home.ingest({ signer: good.signer });
      const kept = await unzip(join(home.home, FIRST_LINK));
      expect(
        kept
          .get('trust/chain.pem')
          .toString()
          .match(/BEGIN CERTIFICATE/g),
      ).to.have.length(3);
      expect(kept.get('trust/crls.pem').toString()).to.include(crl.pem.trim());
    });
  }

  it('draws a warning on being registered, if a transfer signed with it would be refused', async () => {
    const [home, authority] = [await newHome(), await testAuthority()];
    const cases = [
      [{}, 0],
      [{ notAfter: daysFromNow(-1) }, 1],
      [{ notBefore: daysFromNow(1) }, 1],
    ] as const;
    for (const [index, [validity, count]] of cases.entries()) {
      const cert = saved((await authority.issue('甲', validity)).certPem);
      const added = await home.json('agency', 'add', `Y${index}`, '--name', '示例单位', '--cert', cert);
      expect(added.warnings).to.have.length(count);
      expect((await home.json('agency', 'add-cert', 'X034', '--cert', cert)).warnings).to.have.length(count);
    }
  });

  it('is refused when it has expired', async () => {
    const old = await (await testAuthority()).issue('甲', { notAfter: daysFromNow(-1) });
    const home = await newHome({ cert: saved(old.certPem) });
    expect(errorCodes(await home.offer({ signer: old.signer }))).to.deep.equal(['certificate.expired']);
  });

  it('can be replaced: the retired one is refused, and what it signed still verifies', async () => {
    const home = await newHome();
    await home.ingest();
    const next = await testIdentity('新证书', 'sm2');
    await home.json('agency', 'add-cert', 'X034', '--cert', saved(next.certPem));
    await home.json(
      'agency',
      'retire-cert',
      'X034',
      (await testIdentity('X034')).certificate.fingerprint.slice(0, 12),
    );
    expect(errorCodes(await home.offer({ records: [photo(2)] }))).to.deep.equal(['certificate.retired']);
    await home.ingest({ records: [photo(2)], signer: next.signer });
    expect(await home.json('verify', join(home.home, FIRST_LINK))).to.include({
      intact: true,
      trusted: true,
    });
    const [{ certificates }] = await home.json('agency', 'list');
    expect(certificates.filter(({ retired }) => retired)).to.have.length(1);
  });
});

describe("the archive's seal", () => {
  it('can be changed for one from a CA, and older packages still verify', async () => {
    const home = await newHome();
    const [before] = (await home.ingest()).records;
    const seal = await (await testAuthority('示例根', { algorithm: 'sm2' })).issue('示例档案馆');
    await home.json('seal', 'replace', '--key', saved(seal.keyPem), '--cert', saved(seal.chainPem));
    const [after] = (await home.ingest({ records: [photo(2)] })).records;
    const [first, second] = [
      await home.json('verify', join(home.home, before.package)),
      await home.json('verify', join(home.home, after.package)),
    ];
    expect(JSON.stringify(second.signatures)).to.include(seal.certificate.fingerprint);
    expect(JSON.stringify(first.signatures)).not.to.include(seal.certificate.fingerprint);
    expect((await home.json('seal', 'list')).map(({ current }) => current)).to.deep.equal([true, false]);
  });

  it('is not changed for one that has expired, or whose key is another', async () => {
    const home = await newHome();
    const before = readFileSync(join(home.home, 'certs/seal.key.pem'));
    const root = await testAuthority();
    const [expired, other] = [
      await root.issue('旧', { notAfter: daysFromNow(-1) }),
      await root.issue('别的'),
    ];
    for (const cert of [expired.certPem, other.certPem]) {
      expect(
        (await home.run('seal', 'replace', '--key', saved(expired.keyPem), '--cert', saved(cert))).status,
      ).to.equal(2);
    }
    expect(readFileSync(join(home.home, 'certs/seal.key.pem'))).to.deep.equal(before);
  });

  it('is timestamped on a transfer package where an authority is set', async () => {
    const root = await testAuthority();
    const clock = await root.issue('示例时间戳', { purposes: [TIME_STAMPING] });
    await withAuthority(
      (query) => grant(query, clock.signer),
      async (timestampUrl) => {
        const home = await newHome({ settings: { trust: { timestampUrl } } });
        writeFileSync(join(home.home, 'certs/trusted/root.pem'), root.certPem);
        await home.ingest();
        expect(
          JSON.stringify((await home.json('verify', join(home.home, FIRST_LINK))).signatures),
        ).to.include('示例时间戳');
      },
    );
  });

  it('commits nothing while the timestamp authority is away', async () => {
    const home = await newHome({
      settings: { trust: { timestampUrl: `http://127.0.0.1:${await freePort()}/` } },
    });
    expect((await home.offer()).status).to.equal('failed');
    expect(home.filesIn('packages-out').filter((name) => name.endsWith('.zip'))).to.deep.equal([]);
  });
});
