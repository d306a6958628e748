import { z } from 'zod';

// What the schemas of a policy and a freeze share.

const LABEL = '[a-z0-9]([a-z0-9-]*[a-z0-9])?';
export const NAME = '[a-z0-9]([a-z0-9.-]*[a-z0-9])?';

/** What the API server checks beyond a field's form. Each has a twin in a `refine`, for a hub that does not. */
export const validations = (...rules: [rule: string, message: string][]) => ({
  'x-kubernetes-validations': rules.map(([rule, message]) => ({ rule, message })),
});

export const placements = z
  .array(
    z
      .string()
      .max(317)
      .regex(new RegExp(`^(((_|${LABEL})/)?${NAME}|(_|${LABEL})/\\*)$`), 'must be NAME, SCOPE/NAME or SCOPE/*'),
  )
  .min(1)
  .max(500)
  .optional()
  .describe(
    'The placements that it applies to, each as NAME (in any scope), SCOPE/NAME or SCOPE/*. A scope is a namespace, or _ for cluster-scoped placements. Without it, all are meant.',
  );

const WORD = '[A-Za-z0-9]([A-Za-z0-9_.-]{0,61}[A-Za-z0-9])?';
const labelKey = z
  .string()
  .max(317)
  .regex(new RegExp(`^(${NAME}/)?${WORD}$`), 'must be the key of a label');
const labelValue = z
  .string()
  .max(63)
  .regex(new RegExp(`^(${WORD})?$`), 'must be the value of a label');

const VALUES = 'needs values with In and NotIn, and takes none with Exists and DoesNotExist';

const requirement = z
  .object({
    key: labelKey.describe("The label's key."),
    operator: z.enum(['In', 'NotIn', 'Exists', 'DoesNotExist']).describe('How the label is compared.'),
    values: z.array(labelValue).max(200).optional().describe('For In and NotIn.'),
  })
  .refine(({ operator, values = [] }) => operator.endsWith('In') === values.length > 0, VALUES)
  .meta(
    validations([
      "(self.operator in ['In', 'NotIn']) == (has(self.values) && size(self.values) > 0)",
      `an expression ${VALUES}`,
    ]),
  );

export const clusterSelector = z
  .object({
    matchLabels: z.record(z.string(), labelValue).optional().describe('Labels that a member cluster must have.'),
    matchExpressions: z.array(requirement).max(20).optional().describe('Further conditions, which must all hold.'),
  })
  .superRefine(({ matchLabels = {} }, context) => {
    // A CRD cannot bound the keys of a map, so the API server lets a bad one through.
    const odd = Object.keys(matchLabels).find((key) => !labelKey.safeParse(key).success);
    if (odd !== undefined) context.addIssue(`has “${odd}”, which is not the key of a label`);
  });

/** As the first fault of a spec is told. */
export function faultIn(error: z.ZodError | undefined): string | null {
  const issue = error?.issues[0];
  if (!issue) return null;
  return `\`${z.core.toDotPath(['spec', ...issue.path])}\` ${issue.message.replace('Invalid input: ', '')}`;
}
