import { createHash, createHmac } from 'node:crypto';
import { digestOf } from '@/lib/rollouts/news/digest';
import type { News } from '@/lib/rollouts/news/message';
import type { Target } from './targets';

/** Which dashboard speaks. `url` is where its pages are. */
export interface Sender {
  hub: string;
  url: string;
}

export interface Message extends News {
  /** The same at every try, and from every replica. */
  id: string;
}

export interface Payload {
  body: string;
  headers: Record<string, string>;
}

type Chat = Pick<News, 'title' | 'lines' | 'path'> & Partial<Pick<News, 'link'>>;

export const messageId = (runUid: string, key: string): string =>
  `msg_${createHash('sha256').update(`${runUid} ${key}`).digest('hex').slice(0, 32)}`;

const escaped = (text: string) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

/** Whoever released the run chose the address, so its host is in sight. */
const linkTitle = (link: string) => `Its change, at ${new URL(link).host.replace(/[^\w.:[\]-]/g, '')}`;

/** People's text goes only into `plain_text`, since Slack has no way to escape `*` or `_`. */
function slack({ title, lines, path, link }: Chat, { hub, url }: Sender): object {
  const plain = (text: string) => ({
    type: 'section',
    text: { type: 'plain_text', text: escaped(text), emoji: false },
  });
  const linkTo = (address: string, text: string) => `<${escaped(address).replaceAll('|', '%7C')}|${text}>`;
  const links = [linkTo(url + path, 'Open it in Fleet Rollouts'), ...(link ? [linkTo(link, linkTitle(link))] : [])];
  return {
    text: escaped(`${hub}: ${title}`),
    mrkdwn: false,
    unfurl_links: false,
    blocks: [
      ...[`${hub}: ${title}`, ...lines].map(plain),
      { type: 'section', text: { type: 'mrkdwn', verbatim: true, text: links.join(' · ') } },
    ],
  };
}

/** Unlike a TextBlock, a TextRun takes no Markdown. */
function teams({ title, lines, path, link }: Chat, { hub, url }: Sender): object {
  const plain = (text: string, weight = 'Default') => ({
    type: 'RichTextBlock',
    inlines: [{ type: 'TextRun', text, weight }],
  });
  const content = {
    $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
    type: 'AdaptiveCard',
    version: '1.2',
    body: [plain(`${hub}: ${title}`, 'Bolder'), ...lines.map((line) => plain(line))],
    actions: [
      { type: 'Action.OpenUrl', title: 'Open it in Fleet Rollouts', url: url + path },
      ...(link ? [{ type: 'Action.OpenUrl', title: linkTitle(link), url: link }] : []),
    ],
  };
  return {
    type: 'message',
    attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', contentUrl: null, content }],
  };
}

/** As the Standard Webhooks specification says. The time is that of this try. */
function signed(
  { id, type, title, lines, path, ...facts }: Message,
  { hub, url }: Sender,
  key: Buffer | undefined,
): Payload {
  const text = `${hub}: ${title}. ${lines.join(' ')}`;
  const body = JSON.stringify({ id, type, hub, ...facts, text, url: url + path });
  const timestamp = String(Math.floor(Date.now() / 1000));
  const signature = key && createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64');
  return {
    body,
    headers: {
      'webhook-id': id,
      'webhook-timestamp': timestamp,
      ...(signature && { 'webhook-signature': `v1,${signature}` }),
    },
  };
}

/** Several messages make a digest, which is only for a chat. */
export function payloadOf({ format, key }: Target, messages: [Message, ...Message[]], sender: Sender): Payload {
  if (format === 'json') return signed(messages[0], sender, key);
  const chat = messages.length > 1 ? digestOf(messages) : messages[0];
  return { body: JSON.stringify({ slack, teams }[format](chat, sender)), headers: {} };
}
