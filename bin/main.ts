import { parseSettings } from '@/lib/settings/parse';
import { messageOf } from '@/lib/text/file-error';
import { version } from '@/package.json';
import { print, requireWholeOutput } from './output';

// A dependency loads `punycode`, and the warning of newer Nodes would come before every message of ours.
process.noDeprecation = true;

const wantsHelp = (args: string[]) => args.includes('--help') || args.includes('-h');

// Each command is loaded when it is needed, so that `options generate` and errors do not wait for a server's code.
async function main([command, ...args]: string[]): Promise<void> {
  if (command === '--version') return print(version);
  if (command === undefined || command === 'help' || wantsHelp([command, ...args])) {
    const { helpText } = await import('./help');
    return print(helpText(command === 'help' ? args[0] : command));
  }
  if (command === 'options') return (await import('./commands/options')).options(args);
  if (command === 'crds') return (await import('./commands/crds')).crds(args);
  if (command === 'doctor') return (await import('./commands/doctor')).doctor(args);
  if (command !== 'serve' && command !== 'demo' && command !== 'view')
    return (await import('./commands/pipeline')).runForExitCode(command, args);

  const { settings, positionals } = parseSettings(command, args, process.env);
  if (command === 'view') return (await import('./commands/view')).view(settings, positionals);
  if (positionals.length)
    throw new Error(
      `${command} takes no argument, but got "${positionals[0]}". See \`fleet-rollouts ${command} --help\`.`,
    );
  return command === 'serve'
    ? (await import('./commands/serve')).serve(settings)
    : (await import('./commands/demo')).demo(settings);
}

main(process.argv.slice(2))
  .then(requireWholeOutput)
  .catch((error: unknown) => {
    console.error(messageOf(error).replace(/\s*\n\s*/g, ' '));
    process.exit(1);
  });
