import type { Look } from './looks';

export function StateIcon({ look: { icon: Icon, tone } }: { look: Look }) {
  return <Icon aria-hidden data-tone={tone} className="mt-0.5 size-4 shrink-0 text-(--tone)" />;
}

/** Colour never stands alone: a state is an icon and a word. */
export function State({ look, label = look.label }: { look: Look; label?: string }) {
  return (
    <span data-tone={look.tone} className="inline-flex gap-1.5 align-top font-medium wrap-normal text-(--tone)">
      <StateIcon look={look} />
      {label}
    </span>
  );
}
