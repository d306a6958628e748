import { anchorOf, type Option } from '@/lib/options/model';

const parentOf = (key: string) => key.replace(/(\[\]|\.\*)*\.?[^.]*$/, '');

function Entry({ option, label }: { option: Option; label: string }) {
  return (
    <a href={anchorOf(option.key)} className="block rounded px-1.5 py-1 font-mono text-xs hover:bg-sunken">
      {label}
    </a>
  );
}

/** A kind's fields as they nest. */
export function FieldTree({ options, parent = '' }: { options: Option[]; parent?: string }) {
  const children = options.filter(({ key }) => parentOf(key) === parent);
  if (!children.length) return null;
  return (
    <ul className={parent ? 'ml-2 border-l border-line pl-1' : undefined}>
      {children.map((option) => (
        <li key={option.key}>
          <Entry option={option} label={option.key.slice(option.key.lastIndexOf('.') + 1)} />
          <FieldTree options={options.filter(({ key }) => key.startsWith(option.key))} parent={option.key} />
        </li>
      ))}
    </ul>
  );
}

export function KeyList({ options }: { options: Option[] }) {
  return (
    <ul>
      {options.map((option) => (
        <li key={option.key}>
          <Entry option={option} label={option.key} />
        </li>
      ))}
    </ul>
  );
}
