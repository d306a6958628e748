import { z } from 'zod';
import { clusterSelector, placements, validations } from '@/lib/rollouts/policies/fields';
import { WEEKDAYS } from '@/lib/rollouts/states';
import { isZone, ZONE_FORM } from './zones';

// The one schema of a RolloutFreeze. The CRD, the types, the form's checks and the page under /options come from it.

const A_TIME = 'must be a time with its zone, such as 2026-12-24T00:00:00Z';
const A_ZONE = 'must be a time zone of the IANA database, such as Europe/Berlin, or UTC';
const NO_LENGTH = 'must end at another time than it begins';
const BACKWARDS = 'must be later than from';
const NO_ZONE = 'must be given with weekly';

/** Only what both CEL and JavaScript read. */
const time = z
  .string()
  .max(40)
  .regex(/^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]{1,9})?(Z|[+-][0-9]{2}:[0-9]{2})$/, A_TIME)
  .refine((text) => z.iso.datetime({ offset: true }).safeParse(text).success, A_TIME)
  .meta({ format: 'date-time' });

const weekTime = z
  .string()
  .regex(
    new RegExp(`^(${WEEKDAYS.join('|')}) ([01][0-9]|2[0-3]):[0-5][0-9]$`),
    'must be a day and a time, such as Fri 16:00',
  )
  .max(9);

const window = z
  .object({
    from: weekTime.describe('Its first minute, such as Fri 16:00.'),
    until: weekTime.describe('The first minute after it, such as Mon 08:00.'),
  })
  .refine(({ from, until }) => from !== until, NO_LENGTH)
  .meta(validations(['self.from != self.until', `a window ${NO_LENGTH}`]));

/** CEL cannot ask whether a zone exists. It fails on one that does not, which refuses it too. */
export const zoneCheck = (zone: string): string => `timestamp('2000-01-01T00:00:00Z').getHours(${zone}) >= 0`;

export const freezeSpec = z
  .object({
    reason: z.string().min(1, 'must be given').max(1000).describe('What people read wherever it applies.'),
    placements,
    clusters: clusterSelector
      .optional()
      .describe(
        'It refuses only what would update or clear one of these member clusters before the next approval. Without it, it refuses every start, resume and approval.',
      ),
    from: time.optional().describe('When it begins, such as 2026-12-24T00:00:00Z. Without it, at once.'),
    until: time.optional().describe('When it ends. Without it, it lasts until it is deleted.'),
    weekly: z
      .array(window)
      .min(1)
      .max(28)
      .optional()
      .describe('It is on only at these times of the week, by the wall clock in timeZone.'),
    timeZone: z
      .string()
      .max(64)
      .regex(ZONE_FORM, A_ZONE)
      .refine(isZone, A_ZONE)
      .meta(validations([zoneCheck('self'), A_ZONE]))
      .optional()
      .describe('Such as Europe/Berlin. It is required with weekly, and pages give its times in it.'),
  })
  .refine(({ from, until }) => !from || !until || Date.parse(from) < Date.parse(until), {
    path: ['until'],
    error: BACKWARDS,
  })
  .refine(({ weekly, timeZone }) => !weekly || timeZone !== undefined, { path: ['timeZone'], error: NO_ZONE })
  .meta({
    description: 'What it applies to, when, and why.',
    ...validations(
      ['!has(self.from) || !has(self.until) || self.from < self.until', `until ${BACKWARDS}`],
      ['!has(self.weekly) || has(self.timeZone)', `timeZone ${NO_ZONE}`],
    ),
  });
