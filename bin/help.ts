import { readOptionText } from '@/lib/options/read-file';
import { plainText } from '@/lib/options/markup';
import configuration from '@/lib/settings/configuration.yaml';

const OVERVIEW = `A web dashboard for staged rollouts on a KubeFleet hub.

Usage:
  fleet-rollouts serve                 on your hub
  fleet-rollouts doctor                check what serve needs, with its flags
  fleet-rollouts demo                  on a simulated fleet
  fleet-rollouts view FILE...          read-only, on saved kubectl output; - is standard input
  fleet-rollouts options generate DIR  write option files from comments
  fleet-rollouts notify test FILE      send a sample to each target of --notify
  fleet-rollouts crds [--admission]    print the CRDs of policies, freezes and records

For pipelines and alert handlers, straight from a kubeconfig:
  fleet-rollouts list                  the runs, those that need a person first
  fleet-rollouts history               what was released, by whom, and who approved it
  fleet-rollouts release PLACEMENT     make a run, check it and start it
  fleet-rollouts wait RUN              until it has succeeded, or needs an approval
  fleet-rollouts status RUN            its sentence, stages, findings and checks
  fleet-rollouts approve RUN           the gate where it stands
  fleet-rollouts stop RUN...           one run or many
  fleet-rollouts resume RUN            a run that was stopped
  fleet-rollouts rollback RUN [--now]  through its gates, or at once
  fleet-rollouts dump RUN              it and its related objects, masked, for view

Add --help to a command for its flags.`;

const GENERATE = `Usage: fleet-rollouts options generate DIR [flags]

Reads the option comments in the Go and TypeScript files below DIR.

  -y, --yaml FILE           write YAML
  -j, --json FILE           write JSON
  -t, --txt FILE            write Sphinx text
  -e, --exclude PATH        skip a file or folder; may be repeated
  -s, --substitutions FILE  fill {{name}} in long descriptions from a flat YAML map
      --check               write nothing, and fail if a file is out of date`;

const NOTIFY = `Usage: fleet-rollouts notify test FILE [flags]

Sends a sample to each target in FILE. Exits with 1 if one fails, and with 2 for a bad file.

  --hub-name NAME   the hub that the sample names
  --public-url URL  where its link leads`;

const CRDS = `Usage: fleet-rollouts crds [--admission] | kubectl apply -f -

Prints the CRDs of RolloutPolicy, RolloutFreeze and RolloutRecord, which the chart installs with policies.enabled.

  --admission  also the admission policies, which hold pipelines to strategies and freezes (policies.admission)`;

const SOURCES = `  --metric-sources FILE
                     as for serve; without it, the verdict of a policy's checks is unknown`;

const PIPELINE: Partial<Record<string, string>> = {
  list: `list [flags]

  -n, --namespace NS only this namespace, or _ for cluster-scoped runs
  --placement NAME   only this placement's
  --phase A,B        only these phases, such as stuck,awaiting-approval`,
  history: `history [flags]

  --from DAY         only runs that began, were acted on or ended from this day (UTC) or time on
  --to DAY           the same, up to and with this one
  -n, --namespace NS only this namespace, or _ for cluster-scoped runs
  --placement NAME   only this placement's
  --by NAME          only runs in which this person did something
  --outcome A,B      only these: succeeded, rolled-back, failed, stopped, deleted, running
  -q, --q WORDS      only those with all these words in a name, release, stage, link or comment
  -o csv             print a row for each action and approval`,
  approve: `approve RUN [flags]

  --gate WHEN-STAGE  only this gate, such as before-canary, so that a repeat approves no other
  --comment TEXT     for the approval's record
  --despite CODE     approve despite this objection, with a comment; may be repeated
${SOURCES}`,
  stop: `stop RUN... [flags]

  --comment TEXT     for each run's history`,
  resume: `resume RUN [flags]

  --comment TEXT     for the run's history
  --despite CODE     resume despite this objection, with a comment; may be repeated
${SOURCES}`,
  rollback: `rollback RUN [--now] [flags]

  --now              restore the affected clusters at once, with no gate; needs --comment
  --version VERSION  a number or a label; without it, the last one known to be good
  --comment TEXT     the reason
  --strategy NAME    without --now: instead of the run's own
  --despite CODE     go on despite this blocker, or with --now this rule or freeze; may be repeated
  --dry-run          check and write nothing`,
  status: `status RUN [flags]\n\n${SOURCES}`,
  dump: 'dump RUN [flags]\n',
  wait: `wait RUN [flags]

  --for gate|done    with gate, also end when an approval is needed (default: done)
  --timeout 30m      how long to wait (default: 30m)`,
  release: `release PLACEMENT --strategy NAME [flags]

  --strategy NAME    the strategy, in the placement's scope
  --version VERSION  a number or a label; without it, what is on the hub now
  --name NAME        of the run; repeating the command with it makes no second run
  --comment TEXT     for the run's history
  --link URL         to its change or ticket, for those who approve it
  --despite CODE     start despite this blocker; may be repeated
  --dry-run          check and write nothing`,
};

const PIPELINE_END = `  --kubeconfig FILE  the kubeconfig of the hub
  --context NAME     instead of its current context
  --hub-release REL  its KubeFleet release: a version, main or auto (default: auto)
  -o json            print JSON

RUN and PLACEMENT are NAME, or NAMESPACE/NAME.
--despite rule-unmet and --despite frozen need a comment, and the verb override on the policy or freeze.
Exit codes: 0 as asked; 1 for a failed, stopped or deleted run, a blocker, an objection, a rule or a freeze;
2 for bad usage, a missing right or no hub; 3 for a time-out.`;

function serverHelp(command: string): string {
  const flagsOf = command === 'doctor' ? 'serve' : command;
  const sections = readOptionText(configuration, 'configuration.yaml').groups.flatMap(({ name, options }) => {
    const lines = options
      .filter(({ fields }) => fields.commands?.split(', ').includes(flagsOf) ?? true)
      .map(({ key, fields }) => {
        const flag = fields.type === 'bool' ? `--${key}` : `--${key} ${fields.type?.toUpperCase()}`;
        const fallback = fields.default && fields.type !== 'bool' ? ` (default: ${fields.default})` : '';
        return `  ${flag.padEnd(32)}${plainText(`${fields.shortdesc}${fallback}`, {})}`;
      });
    return lines.length ? [`${name}:`, ...lines].join('\n') : [];
  });
  const usage = `Usage: fleet-rollouts ${command}${command === 'view' ? ' FILE...' : ''} [flags]`;
  return [usage, ...sections, 'Each flag is also a variable: --base-path is ROLLOUTS_BASE_PATH.'].join('\n\n');
}

export function helpText(command: string | undefined): string {
  if (command === 'options') return GENERATE;
  if (command === 'notify') return NOTIFY;
  if (command === 'crds') return CRDS;
  if (command && Object.hasOwn(PIPELINE, command)) return `Usage: fleet-rollouts ${PIPELINE[command]}\n${PIPELINE_END}`;
  return command && ['serve', 'doctor', 'demo', 'view'].includes(command) ? serverHelp(command) : OVERVIEW;
}
