import { ROLES } from '../../src/profiles/roles.js';
import { DUBLIN_CORE } from '../../src/publish/crosswalks/dublin-core.js';
import { EAD_TARGETS } from '../../src/publish/crosswalks/ead.js';
import { MARC_TARGETS } from '../../src/publish/crosswalks/marc.js';
import { publishedElements } from '../../src/publish/crosswalks/own-elements.js';
import { RDF_PROPERTIES } from '../../src/publish/crosswalks/rdf.js';

/** The elements of ISAD(G), by the EAD 2002 element that answers to each. */
const ISAD = {
  unitid: '3.1.1 Reference code',
  repository: '3.1.1 Reference code',
  unittitle: '3.1.2 Title',
  unitdate: '3.1.3 Dates',
  physdesc: '3.1.5 Extent and medium',
  origination: '3.2.1 Name of creator',
  acqinfo: '3.2.4 Immediate source of acquisition',
  scopecontent: '3.3.1 Scope and content',
  appraisal: '3.3.2 Appraisal and scheduling',
  accessrestrict: '3.4.1 Conditions governing access',
  userestrict: '3.4.2 Conditions governing reproduction',
  langmaterial: '3.4.3 Language',
  relatedmaterial: '3.5.3 Related units of description',
  odd: '3.6.1 Note',
};

const code = (words?: string) => (words ? `\`${words}\`` : '');
const table = (headings: string[], rows: string[][]) =>
  [headings, headings.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

function targetsOf(term: string) {
  const ead = EAD_TARGETS.find((target) => target.term === term);
  const attributes = Object.entries(ead?.attributes ?? {}).map(([name, value]) => `[@${name}="${value}"]`);
  const [, tag, , subfield, ...fixed] = MARC_TARGETS.find(([each]) => each === term) ?? [];
  return [
    code(term),
    ISAD[ead?.path.find((step) => step in ISAD)] ?? '',
    code(Object.keys(DUBLIN_CORE).find((name) => DUBLIN_CORE[name].includes(term))),
    code(ead?.path.map((step, n) => (n === 1 ? step + attributes.join('') : step)).join('/')),
    code(tag && [`${tag} $${subfield}`, ...fixed.map(([name, value]) => `$${name} ${value}`)].join(' ')),
    code(RDF_PROPERTIES.get(term)),
  ];
}

/** The generated part of docs/crosswalks.md. */
export function crosswalkTables(profiles) {
  const terms = new Set([
    ...EAD_TARGETS.map(({ term }) => term),
    ...MARC_TARGETS.map(([term]) => term),
    ...RDF_PROPERTIES.keys(),
  ]);
  const elementsWith = (role: string) =>
    profiles.list().map((profile) =>
      publishedElements(profile)
        .filter(({ roles }) => roles.includes(role))
        .map(({ id, name }) => `${id} ${name}`)
        .join(', '),
    );
  const roles = ROLES.filter((role) => terms.has(role) || role === 'date');
  return [
    '### From roles to formats',
    table(['Role', 'ISAD(G)', 'Dublin Core', 'EAD 2002', 'MARC 21', 'RDF'], [...terms].map(targetsOf)),
    '### From elements to roles',
    table(
      ['Role', ...profiles.list().map(({ id }) => code(id))],
      roles.map((role) => [code(role), ...elementsWith(role)]),
    ),
  ].join('\n\n');
}
