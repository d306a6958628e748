import { parseArgs, type ParseArgsConfig } from 'node:util';

/** Node's parser, with errors of one line that say what to do. */
export function parseFlags<const Options extends NonNullable<ParseArgsConfig['options']>>(
  command: string,
  args: string[],
  options: Options,
) {
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    const flag = /'(?:-\w, )?(--?[^' ]*)/.exec((error as Error).message)?.[1] ?? 'A flag';
    const takesNone = /does not take/.test((error as Error).message);
    const fault =
      (error as NodeJS.ErrnoException).code === 'ERR_PARSE_ARGS_UNKNOWN_OPTION'
        ? `is not a flag of ${command}`
        : takesNone
          ? 'takes no value'
          : 'needs a value';
    throw new Error(`${flag} ${fault}. See \`fleet-rollouts ${command} --help\`.`);
  }
}
