import type { Response } from 'express';
import { GatewayError } from '../../common/errors.js';

/** Counts each agency's uploads in progress on this gateway. */
export interface UploadGate {
  /** Takes a place until `leave` is called or the answer ends. Gives the size of the agency's other uploads. */
  enter(agency: string, size: number, res: Response): { others: number; leave: () => void };
}

export function createUploadGate(most: number): UploadGate {
  const uploads = new Set<{ agency: string; size: number }>();
  return {
    enter(agency, size, res) {
      const own = [...uploads].filter((upload) => upload.agency === agency);
      if (own.length >= most) {
        throw new GatewayError(
          'too-many',
          `每个单位最多同时上传 ${most} 个移交包。请稍后再试。`,
          `An agency may upload ${most} packages at a time. Try again shortly.`,
        );
      }
      const upload = { agency, size };
      const leave = (): void => void uploads.delete(upload);
      if (!res.closed) uploads.add(upload);
      res.once('close', leave);
      return { others: own.reduce((sum, each) => sum + each.size, 0), leave };
    },
  };
}
