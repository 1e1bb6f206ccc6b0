import { codeKey } from '../../profiles/record.js';
import { element, leaf, startTag, XML_DECLARATION, type Xml } from '../../xml/write.js';
import type { Description } from '../crosswalks/description.js';
import { EAD_ROOT, eadHeader, eadLevel, eadUnit } from '../crosswalks/ead.js';
import type { Selection } from './selection.js';

function titleOfFonds({ fonds }: Selection, code: string): string {
  return fonds.get(code)?.name ?? `全宗 ${code}`;
}

/** The dates and the count are those of the records in this finding aid, not of the whole fonds. */
function didOfFonds(selection: Selection, code: string): Xml {
  const { count, years = [] } = selection.fonds.get(code) ?? {};
  const sorted = [...years].filter((year) => /^[012]\d{3}$/.test(year)).sort();
  const normal = [...new Set([...sorted.slice(0, 1), ...sorted.slice(-1)])].join('/');
  return element(
    'did',
    {},
    leaf('unitid', code),
    leaf('unittitle', titleOfFonds(selection, code)),
    normal !== '' && element('unitdate', { normal }, normal.replace('/', '-')),
    count !== undefined && element('physdesc', {}, leaf('extent', `${count}条`)),
    element('repository', {}, leaf('corpname', selection.settings.archive.name)),
  );
}

/** One fonds is the top level itself. Several, or none, lie in a collection. */
function opening(selection: Selection, only: string | undefined): string {
  const { archive } = selection.settings;
  const title = only === undefined ? `${archive.name}档案目录` : titleOfFonds(selection, only);
  const header = eadHeader(
    only === undefined ? archive.code : `${archive.code}-${only}`,
    title,
    archive.name,
  );
  const did = only === undefined ? element('did', {}, leaf('unittitle', title)) : didOfFonds(selection, only);
  const top = startTag('archdesc', { level: only === undefined ? 'collection' : 'fonds' });
  return `${XML_DECLARATION}${startTag('ead', EAD_ROOT)}\n${header.source}\n${top}${did.source}\n<dsc>\n`;
}

/** A component, left open for what it holds. */
function component(description: Description): string {
  return `${startTag('c', { level: eadLevel(description) })}${eadUnit(description).join('')}`;
}

const END = '</c>\n';

/**
 * A multi-level EAD 2002 finding aid: fonds, volume, item. An item whose volume the audience may not see lies
 * directly in its fonds, just as one whose volume was never transferred.
 */
export async function* findingAid(selection: Selection): AsyncIterable<string> {
  const only = selection.fonds.size === 1 ? [...selection.fonds.keys()][0] : undefined;
  yield opening(selection, only);
  let fonds = only;
  let volume: { key: string | undefined; shown: boolean } = { key: undefined, shown: false };
  for await (const description of selection.records()) {
    const { record } = description;
    const isVolume = record.level === 'volume';
    const code = isVolume ? record.code : record.volume;
    const key = code === undefined ? undefined : codeKey(code);
    const newFonds = only === undefined && record.fonds !== fonds;
    if (newFonds || key !== volume.key) {
      if (volume.shown) yield END;
      if (newFonds) {
        if (fonds !== undefined) yield END;
        fonds = record.fonds;
        yield `<c level="fonds">${didOfFonds(selection, fonds).source}\n`;
      }
      const holder = isVolume ? description : code === undefined ? undefined : await selection.find(code);
      const shown = holder?.record.level === 'volume' && holder.record.fonds === record.fonds;
      if (shown) yield `${component(holder)}\n`;
      volume = { key, shown };
    }
    if (!isVolume) yield `${component(description)}${END}`;
  }
  if (volume.shown) yield END;
  if (fonds !== only) yield END;
  yield '</dsc></archdesc></ead>\n';
}
