import { zoneCheck } from '@/lib/rollouts/freezes/schema';
import { KINDS, OWN_GROUP, twinOf, type Kind, type RuleKind } from '@/lib/rollouts/kinds';
import { WEEKDAYS } from '@/lib/rollouts/states';

// The admission policies, for those who write to the hub themselves. An error in an expression lets a write through,
// so nothing that a client controls may cause one.

export const ADMISSION_API = 'admissionregistration.k8s.io/v1';
const [STRATEGIES, FREEZES] = ['fleet-rollouts-strategies', 'fleet-rollouts-freezes'];

const named = (expressions: Record<string, string>) =>
  Object.entries(expressions).map(([name, expression]) => ({ name, expression: expression.replace(/\s+/g, ' ') }));

const writesOf = (kind: Kind) => ({
  resourceRules: [
    {
      apiGroups: [twinOf(kind, null).group],
      apiVersions: ['*'],
      operations: ['CREATE', 'UPDATE'],
      resources: KINDS[kind].twins.map(({ plural }) => plural),
    },
  ],
});

// A hub before v0.2 has no state, and starts every run.
const STARTS = `object.spec.?state.orValue('Run') == 'Run'
  && (oldObject == null || oldObject.spec.?state.orValue('Run') != 'Run')`;

const IS_MEANT = `!has(params.spec.placements) || [has(object.metadata.namespace) ? object.metadata.namespace : '_'].exists(scope,
  params.spec.placements.exists(each, each in [string(object.spec.placementName), scope + '/' + object.spec.placementName, scope + '/*']))`;

const isExempt = (of: RuleKind) => `authorizer.requestResource.check('restore').allowed()
  || authorizer.group('${OWN_GROUP}').resource('${twinOf(of, null).plural}').name(params.metadata.name).check('override').allowed()`;

const refusal = (unless: string, messageExpression: string) => ({
  expression: `${unless} || variables.isExempt`,
  messageExpression,
  reason: 'Forbidden',
});

/** With `Fail`, an error in reading the params would deny before the match conditions, and so refuse a stop. */
const onStarts = (of: RuleKind, applies: string, variables: Record<string, string>, validations: object[]) => ({
  failurePolicy: 'Ignore',
  paramKind: { apiVersion: `${OWN_GROUP}/v1`, kind: twinOf(of, null).kind },
  matchConstraints: writesOf('runs'),
  matchConditions: named({ starts: STARTS, applies, 'is-meant': IS_MEANT }),
  variables: named({ isExempt: isExempt(of), ...variables }),
  validations,
});

const strategies = () =>
  onStarts('rolloutPolicies', 'has(params.spec.strategies)', {}, [
    refusal(
      "object.spec.?stagedRolloutStrategyName.orValue('') in params.spec.strategies",
      "'Policy ' + params.metadata.name + ' allows only these strategies: ' + params.spec.strategies.join(', ') + '.'",
    ),
  ]);

// CEL has no clock, but the server itself stamps a create, and the entry of whoever changes a field.
const TIMES = `oldObject == null ? [timestamp(object.metadata.creationTimestamp)]
  : object.metadata.?managedFields.orValue([])
    .filter(entry, has(entry.time) && entry.?fieldsV1[?'f:spec'][?'f:state'].hasValue()).map(entry, timestamp(entry.time))`;

const WINDOWS = `params.spec.weekly.map(window, [window.from, window.until].map(edge,
  '${WEEKDAYS.join('')}'.indexOf(edge.substring(0, 3)) / 3 * 1440 + int(edge.substring(4, 6)) * 60 + int(edge.substring(7))))`;

const IS_ON = `variables.times.exists(time,
  (!has(params.spec.from) || timestamp(params.spec.from) <= time) && (!has(params.spec.until) || time < timestamp(params.spec.until))
  && (!has(params.spec.weekly) || [time.getDayOfWeek(variables.zone) * 1440 + time.getHours(variables.zone) * 60 + time.getMinutes(variables.zone)].exists(clock,
    variables.windows.exists(edges, (clock - edges[0] + 10080) % 10080 < (edges[1] - edges[0] + 10080) % 10080))))`;

const WAS_OVER = `has(params.spec.until) && timestamp(params.spec.until) <= timestamp(object.metadata.creationTimestamp)`;

const freezes = () =>
  onStarts(
    'freezes',
    '!has(params.spec.clusters)',
    { times: TIMES, zone: 'params.spec.timeZone', windows: WINDOWS, isOn: IS_ON, wasOver: WAS_OVER },
    [
      refusal(
        'size(variables.times) > 0 || variables.wasOver',
        "'Freeze ' + params.metadata.name + ' may be on: the time of this write is not known, since the run has no managedFields. Set its state with kubectl apply --server-side.'",
      ),
      refusal(
        '!variables.isOn',
        "'Freeze ' + params.metadata.name + ' is on: ' + params.spec.reason.replace('\\n', ' ').trim()",
      ),
    ],
  );

/** The others would let everything through for a freeze in a zone that does not exist. */
const zones = () => ({
  failurePolicy: 'Fail',
  matchConstraints: writesOf('freezes'),
  validations: [{ expression: `!has(object.spec.timeZone) || ${zoneCheck('object.spec.timeZone')}` }],
});

/** Each with its binding, which has the same name. */
export function admissionPolicies() {
  const specs = { [STRATEGIES]: strategies(), [FREEZES]: freezes(), 'fleet-rollouts-freeze-zones': zones() };
  return Object.entries(specs).map(([name, spec]) => ({
    policy: { apiVersion: ADMISSION_API, kind: 'ValidatingAdmissionPolicy', metadata: { name }, spec },
    binding: {
      ...{ apiVersion: ADMISSION_API, kind: 'ValidatingAdmissionPolicyBinding', metadata: { name } },
      spec: {
        policyName: name,
        validationActions: ['Deny'],
        ...('paramKind' in spec && { paramRef: { selector: {}, parameterNotFoundAction: 'Allow' } }),
      },
    },
  }));
}

/** Null unless the API server's message is a refusal by one of them. */
export function admissionCodeOf(message: string): 'rule-unmet' | 'frozen' | null {
  const name = /ValidatingAdmissionPolicy '([^']+)'/.exec(message)?.[1];
  return name === STRATEGIES ? 'rule-unmet' : name === FREEZES ? 'frozen' : null;
}
