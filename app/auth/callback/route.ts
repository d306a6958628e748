import { signInStep } from '@/app/auth/_session/redirects';

export const GET = signInStep((sessions, url, cookies) => sessions.finish(url.search, cookies));
