import { requireWholeOutput } from '@/bin/output';
import { approve, resume } from '@/bin/pipeline/decide';
import { history } from '@/bin/pipeline/history';
import { list } from '@/bin/pipeline/list';
import { release } from '@/bin/pipeline/release';
import { rollback } from '@/bin/pipeline/rollback';
import { EXIT, failureOfCommand } from '@/bin/pipeline/session';
import { dump, status } from '@/bin/pipeline/status';
import { stop } from '@/bin/pipeline/stop';
import { wait } from '@/bin/pipeline/wait';
import { eventsPosted } from '@/lib/hub/actions/audit';
import { oneLine } from '@/lib/rollouts/words/wording';
import { notify } from './notify';

const COMMANDS = new Map(
  Object.entries({ list, history, status, dump, release, wait, approve, stop, resume, rollback, notify }),
);

function exitCodeOf(error: unknown): number {
  const { exit, message } = failureOfCommand(error);
  console.error(oneLine(message));
  return exit;
}

/** Runs a command whose exit code says what came of it. */
export async function runForExitCode(name: string, args: string[]): Promise<never> {
  const command = COMMANDS.get(name);
  if (!command) throw new Error(`"${name}" is not a command. See \`fleet-rollouts --help\`.`);
  const exit = await command(args).catch(exitCodeOf);
  await eventsPosted();
  const ofOutput = await requireWholeOutput().then(() => EXIT.asAsked, exitCodeOf);
  await new Promise((resolve) => process.stderr.write('', resolve));
  process.exit(exit || ofOutput);
}
