import { approve, resume } from '@/bin/pipeline/decide';
import { list } from '@/bin/pipeline/list';
import { release } from '@/bin/pipeline/release';
import { rollback } from '@/bin/pipeline/rollback';
import { failureOfCommand } from '@/bin/pipeline/session';
import { dump, status } from '@/bin/pipeline/status';
import { stop } from '@/bin/pipeline/stop';
import { wait } from '@/bin/pipeline/wait';
import { eventsPosted } from '@/lib/hub/actions/audit';
import { oneLine } from '@/lib/rollouts/words/wording';
import { notify } from './notify';

const COMMANDS = new Map(
  Object.entries({ list, status, dump, release, wait, approve, stop, resume, rollback, notify }),
);

const flushed = (stream: NodeJS.WriteStream) => new Promise((resolve) => stream.write('', resolve));

/** Runs a command whose exit code says what came of it. */
export async function runForExitCode(name: string, args: string[]): Promise<never> {
  const command = COMMANDS.get(name);
  if (!command) throw new Error(`"${name}" is not a command. See \`fleet-rollouts --help\`.`);
  // A reader such as `head` may leave early.
  process.stdout.on('error', () => undefined);
  const exit = await command(args).catch((error: unknown) => {
    const failure = failureOfCommand(error);
    console.error(oneLine(failure.message));
    return failure.exit;
  });
  await Promise.all([eventsPosted(), ...[process.stdout, process.stderr].map(flushed)]);
  process.exit(exit);
}
