/** A wall time, such as `Mon 4 Jan 2027, 08:00`. It needs no `Intl`, whose first use is slow on a phone. */
export const wallText = (wall: number): string =>
  new Date(wall).toUTCString().replace(/, 0?(.+) (\d\d:\d\d):.*/, ' $1, $2');
