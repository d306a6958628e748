import type { ComponentProps } from 'react';

interface Props extends Omit<ComponentProps<'label'>, 'onChange'> {
  checked: boolean;
  disabled?: boolean;
  onChange: (checked: boolean) => void;
}

export const Checkbox = ({ checked, disabled, onChange, children, className = '', ...label }: Props) => (
  <label className={`flex min-h-6 items-center gap-2 ${className}`} {...label}>
    <input
      type="checkbox"
      checked={checked}
      disabled={disabled}
      className="size-4 shrink-0 accent-ink"
      onChange={({ target }) => onChange(target.checked)}
    />
    {children}
  </label>
);
