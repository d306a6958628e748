/** A sentence from the server, whose backticks mark code. Everything in it stays text. */
export function Message({ text }: { text: string }) {
  return text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? <code key={index}>{part}</code> : part));
}

/** The end of a sentence about what someone did. */
export const Saying = ({ comment }: { comment: string | null }) =>
  comment ? (
    <>
      : <q>{comment}</q>
    </>
  ) : (
    '.'
  );
