import { isAmong, type Certificate } from '../trust/certificate.js';
import type { Crl } from '../trust/crl.js';
import type { TrustStore } from '../trust/judge.js';

export interface Trust {
  readonly store: TrustStore;
  readonly seals: readonly Certificate[];
}

const NOBODY: Trust = { store: { pinned: [], authorities: [], crls: [] }, seals: [] };

/**
 * Adds to a home's trust, if there is one, the certificates that a person names. Each is trusted as a signer,
 * and as an authority if it is one. Each may speak for the archive, unless the home knows it as an agency's.
 */
export function addTrust(
  home: Trust | undefined,
  certificates: readonly Certificate[],
  crls: readonly Crl[],
): Trust {
  const { store, seals } = home ?? NOBODY;
  const strangers = certificates.filter((certificate) => !isAmong(certificate, store.pinned));
  return {
    store: {
      pinned: [...store.pinned, ...strangers],
      authorities: [...store.authorities, ...certificates.filter(({ isAuthority }) => isAuthority)],
      crls: [...store.crls, ...crls],
    },
    seals: [...seals, ...strangers],
  };
}
