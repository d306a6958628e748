import { CircleCheck, CircleX, Info, TriangleAlert } from 'lucide';
import type { ReactNode } from 'react';
import { Icon } from './icon';
import type { Tone } from './looks';
import { Message } from './message';

const ICONS = { neutral: Info, active: Info, good: CircleCheck, attention: TriangleAlert, danger: CircleX };

interface Props {
  tone?: Tone;
  role?: 'alert' | 'status';
  children: ReactNode;
}

export function Callout({ tone = 'neutral', role, children }: Props) {
  return (
    <div role={role} data-tone={tone} className="tinted flex gap-2 rounded-lg border px-3 py-2">
      <Icon of={ICONS[tone]} className="mt-0.5 size-4 shrink-0 text-(--tone)" />
      <div className="min-w-0 flex-1 space-y-1.5">
        {typeof children === 'string' ? <Message text={children} /> : children}
      </div>
    </div>
  );
}

/** What a reply says that it leaves out. */
export function Notices({ notices, tone }: { notices: string[]; tone?: Tone }) {
  return notices.map((notice) => (
    <Callout key={notice} tone={tone}>
      {notice}
    </Callout>
  ));
}

/** What came of an action, read out as it appears. */
export const Alert = ({ text, tone = 'danger' }: { text: string | null | false | undefined; tone?: Tone }) =>
  text && (
    <Callout role="alert" tone={tone}>
      {text}
    </Callout>
  );
