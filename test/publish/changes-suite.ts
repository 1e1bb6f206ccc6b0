import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { addPartner, removePartner } from '../../src/publish/partners.js';
import { republish } from '../../src/publish/republish.js';
import { stampedTransaction } from '../../src/store/clock.js';
import { all, mirror, texts } from './harvester.js';
import { closeHoldings, idOf, indexVersions, marked, photo, PROFILES, recordOf } from './holdings.js';

const PREFIXES = ['oai_dc', 'oai_ead', 'marc21', 'rdf', 'gd-photo'];
const day = (n: number) => ({ stamp: `2020-01-0${n}T00:00:00Z` });
const get = (record, metadataPrefix = 'oai_dc') => ({
  verb: 'GetRecord',
  metadataPrefix,
  identifier: idOf(record),
});
const undated = ({ xml }) => xml.replace(/<responseDate>.*?<\/responseDate>/, '');

async function asPartner({ gateway }, ...fonds: string[]) {
  return { bearer: await addPartner(gateway.db, { name: fonds.join(), fonds }, 'test') };
}

/** What harvesters are told as records change, on whichever database `open` gives. */
export function changesSuite(open) {
  afterEach(closeHoldings);

  const ENDINGS = {
    closed: [marked(photo(1), '不开放'), {}],
    controlled: [marked(photo(1), '控制'), {}],
    classified: [marked(photo(1), '开放', '秘密'), {}],
    withdrawn: [photo(1), { withdrawn: true }],
  };
  for (const [name, [record, options]] of Object.entries(ENDINGS)) {
    it(`gives a ${name} record a deleted header from every verb and prefix, until it reopens`, async () => {
      const { ask, listed, commit } = await open();
      await commit([photo(1)], day(1));
      await commit([record], { ...options, ...day(2) });
      for (const metadataPrefix of PREFIXES) {
        const { headers, document } = await ask(get(record, metadataPrefix));
        expect(headers[0]).to.include({ deleted: true, datestamp: day(2).stamp });
        expect(all(document, 'metadata')).to.eql([]);
        for (const verb of ['ListRecords', 'ListIdentifiers']) {
          expect(await listed({ verb, metadataPrefix, set: 'fonds:X034', from: '2020-01-02' })).to.eql([
            `-${idOf(record)}`,
          ]);
        }
      }
      const formats = await ask({ verb: 'ListMetadataFormats', identifier: idOf(record) });
      expect(texts(formats.document, 'metadataPrefix')).to.eql(PREFIXES);
      expect(texts((await ask('verb=Identify')).document, 'earliestDatestamp')).to.eql([day(2).stamp]);
      await commit([photo(1)], day(3));
      expect(await listed({ from: '2020-01-03' })).to.eql([idOf(record)]);
    });
  }

  it('answers for a record that was never open as for one that does not exist', async () => {
    const { ask, commit } = await open();
    const queries = [
      ...PREFIXES.map((prefix) => get(photo(1), prefix)),
      { verb: 'ListMetadataFormats', identifier: idOf(photo(1)) },
      'verb=ListSets',
    ];
    const answers = async () => (await Promise.all(queries.map((query) => ask(query)))).map(undated);
    const before = await answers();
    for (const access of ['控制', '不开放']) await commit([marked(photo(1), access)]);
    expect(await answers()).to.eql(before);
  });

  it('shows the public nothing of a change to a closed record', async () => {
    const { ask, pages, commit } = await open();
    await commit(
      [1, 2, 3, 4].map((n) => photo(n)),
      day(1),
    );
    await commit([marked(photo(1, { year: '1990' }), '控制')], day(2));
    const seen = async () =>
      [
        ...(await pages()),
        ...(await pages({ set: 'year:1991' })),
        await ask('verb=ListSets'),
        await ask('verb=Identify'),
      ].map(undated);
    const before = await seen();
    await commit([marked(photo(1, { year: '1991', fonds: 'S1' }), '控制')], day(3));
    await commit([photo(1)], { withdrawn: true, ...day(4) });
    expect(await seen()).to.eql(before);
    expect(before.join()).not.to.include('1990');
  });

  it("tells the old set's harvester of a record that moved, and of its closing later", async () => {
    const { headers, listed, commit } = await open();
    await commit([photo(1)], day(1));
    await commit([photo(1, { year: '2023' })], day(2));
    const [header] = await headers({ set: 'year:2024', from: '2020-01-02' });
    expect(header).to.deep.include({ deleted: false, sets: ['fonds:X034', 'category:ZP', 'year:2023'] });
    await commit([marked(photo(1), '控制')], day(3));
    for (const set of ['year:2023', 'year:2024']) expect(await listed({ set })).to.eql([`-${header.id}`]);
  });

  it('keeps the identifier when a correction changes the spelling, and deletes the old format when it changes the profile', async () => {
    const { ask, listed, commit } = await open();
    const first = photo(1, { code: 'X034·1' });
    await commit([first]);
    expect((await ask(get(first, 'dat54'))).errors).to.eql(['cannotDisseminateFormat']);
    await commit([recordOf('dat54', 1, {}, { code: 'x034•1' })]);
    expect(await listed({ metadataPrefix: 'dat54' })).to.eql([idOf(first)]);
    expect(await listed({ metadataPrefix: 'gd-photo' })).to.eql([`-${idOf(first)}`]);
  });

  it('moves a change during a harvest to its end, even within one second', async () => {
    const { pages, commit } = await open();
    await commit(
      [1, 2, 3, 4, 5, 6].map((n) => photo(n)),
      day(1),
    );
    const changes = [[marked(photo(1), '控制'), photo(7)]];
    const got = await pages({}, { between: () => commit(changes.pop() ?? [], day(1)) });
    expect([...mirror(new Map(), got).keys()]).to.have.members([2, 3, 4, 5, 6, 7].map((n) => idOf(photo(n))));
    expect(got.map(({ size }) => size)).to.eql(['6', '7', '8']);
  });

  it('gives the next harvest a record that was stamped before one and committed after it', async () => {
    const { gateway, pages, listed } = await open();
    let during;
    await stampedTransaction(gateway, async (trx, stamp) => {
      await indexVersions(
        trx,
        gateway,
        [{ record: photo(1), version: 1, agency: 'X034', withdrawn: false }],
        stamp,
      );
      await sleep(1100);
      [during] = await pages();
    });
    expect(during.headers).to.eql([]);
    expect(await listed({ from: during.responseDate })).to.eql([idOf(photo(1))]);
  });

  it('publishes nothing of a record whose profile has gone, before a rebuild or after', async () => {
    const holdings = await open();
    await holdings.commit([photo(1), recordOf('gd-video')]);
    const list = () => PROFILES.list().filter(({ id }) => id !== 'gd-photo');
    await holdings.restart({ profiles: { list, get: (id) => list().find((profile) => profile.id === id) } });
    for (const step of [() => undefined, holdings.replay]) {
      await step();
      for (const metadataPrefix of ['oai_dc', 'marc21']) {
        expect(await holdings.listed({ metadataPrefix })).to.eql([
          `-${idOf(photo(1))}`,
          idOf(recordOf('gd-video')),
        ]);
      }
    }
  });

  it('republishes harvested records in oai_dc only, and keeps them through a rebuild', async () => {
    const { gateway, ask, listed, sets, commit, replay } = await open();
    const entry = {
      identifier: 'oai:other.example.org:a&b',
      source: '邻馆',
      deleted: false,
      dc: { title: ['甲'] },
    };
    const send = (...entries) => stampedTransaction(gateway, (trx, stamp) => republish(trx, entries, stamp));
    await send(entry, { identifier: 'oai:other.example.org:never', source: '邻馆', deleted: true });
    await commit([photo(1)]);
    await replay();
    expect(await listed({ set: 'source' })).to.eql([entry.identifier]);
    expect(await sets()).to.include.members(['source', 'source:~E9~82~BB~E9~A6~86']);
    expect(await listed({ metadataPrefix: 'marc21' })).to.eql([idOf(photo(1))]);
    for (const set of ['source', 'source:~E9~82~BB~E9~A6~86']) {
      expect(await listed({ metadataPrefix: 'marc21', set })).to.eql([]);
    }
    const query = { verb: 'GetRecord', identifier: entry.identifier };
    expect((await ask({ ...query, metadataPrefix: 'oai_dc' })).headers[0].title).to.equal('甲');
    expect((await ask({ ...query, metadataPrefix: 'rdf' })).errors).to.eql(['cannotDisseminateFormat']);
    await send({ ...entry, deleted: true });
    expect(await listed()).to.eql([idOf(photo(1)), `-${entry.identifier}`]);
  });

  describe('for a partner', () => {
    it('adds the controlled records of its fonds, never a classified one, and deletes them as they close', async () => {
      const holdings = await open();
      const { ask, listed, sets, commit } = holdings;
      const partner = await asPartner(holdings, 'X034');
      const controlled = marked(photo(2, { year: '1999' }), '控制');
      const others = [
        marked(photo(3), '控制', '秘密'),
        marked(photo(4), '控制', '内部'),
        marked(photo(5, { fonds: 'X035' }), '控制'),
      ];
      await commit([photo(1), controlled, ...others]);
      for (const metadataPrefix of ['oai_dc', 'oai_ead']) {
        expect(await listed({ metadataPrefix }, partner)).to.eql([photo(1), controlled].map(idOf));
      }
      expect(await sets(partner)).to.include('year:1999');
      for (const other of others) expect((await ask(get(other), partner)).errors).to.eql(['idDoesNotExist']);
      await commit([marked(photo(1), '控制'), marked(controlled, '控制', '机密')]);
      expect(await listed({}, partner)).to.eql([idOf(photo(1)), `-${idOf(controlled)}`]);
      expect(await listed()).to.eql([`-${idOf(photo(1))}`]);
    });

    it('has tokens that are good for nobody else', async () => {
      const holdings = await open();
      const [partner, other] = [await asPartner(holdings, 'X034'), await asPartner(holdings, 'X035')];
      await holdings.commit([1, 2, 3, 4].map((n) => marked(photo(n), '控制')));
      const [{ token, size }] = await holdings.pages({}, partner);
      expect(size).to.equal('4');
      for (const caller of [{}, other]) {
        expect((await holdings.ask(`verb=ListRecords&resumptionToken=${token}`, caller)).errors).to.eql([
          'badResumptionToken',
        ]);
      }
    });

    it('is not cached, and is refused with 401 once removed', async () => {
      const holdings = await open();
      const { bearer } = await asPartner(holdings, 'X034');
      const send = () =>
        fetch(`${holdings.url}/oai?verb=Identify`, { headers: { authorization: `Bearer ${bearer}` } });
      const granted = await send();
      await removePartner(holdings.gateway.db, 'X034', 'test');
      const refused = await send();
      expect([granted.status, refused.status]).to.eql([200, 401]);
      expect(refused.headers.get('www-authenticate')).to.match(/^Bearer/);
      for (const { headers } of [granted, refused])
        expect(headers.get('cache-control')).to.include('no-store');
    });
  });
}
