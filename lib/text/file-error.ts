/** A fault in a file that someone brought, named so that they can go straight to it. */
export class FileError extends Error {
  constructor(file: string, line: number | null, cause: string) {
    super(`${file}${line === null ? '' : `, line ${line}`}: ${cause}`);
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export function codeOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'code' in error ? String(error.code) : '';
}

const CAUSES: Partial<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'there is no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'this is a folder, not a file',
  ELOOP: 'its links form a loop',
  EROFS: 'the file system is read-only',
};

export const fileErrorFrom = (file: string, error: unknown): FileError =>
  error instanceof FileError ? error : new FileError(file, null, CAUSES[codeOf(error)] ?? messageOf(error));
