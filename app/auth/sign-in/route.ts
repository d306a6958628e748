import { signInStep } from '@/app/auth/_session/redirects';

export const GET = signInStep((sessions, url) => sessions.begin(url.searchParams.get('return')));
