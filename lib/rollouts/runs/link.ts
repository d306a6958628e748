/** On a run: the address of its change or ticket. */
export const LINK_ANNOTATION = 'fleet-rollouts/link';

export const A_LINK = 'must be an http or https address of at most 2,000 characters, with no blank and no password';

/** It is shown as a link and sent to chats, so nothing in it may hide where it leads. */
export const isLink = (text: string): boolean =>
  text.length <= 2000 && /^https?:\/\/[^\s\p{C}/\\@?#]+([/?#][^\s\p{C}]*)?$/iu.test(text) && URL.canParse(text);
