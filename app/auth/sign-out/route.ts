import { readJsonBody, requireSameSite } from '@/lib/http/input';
import { errorReply, jsonReply } from '@/lib/http/replies';
import { runtime } from '@/lib/http/runtime';

export async function POST(request: Request): Promise<Response> {
  const { authenticator, settings } = runtime();
  try {
    requireSameSite(request.headers, settings.publicUrl);
    await readJsonBody(request);
    const cookies = (await authenticator.sessions?.end(request.headers.get('cookie'))) ?? [];
    const reply = jsonReply({});
    for (const cookie of cookies) reply.headers.append('set-cookie', cookie);
    return reply;
  } catch (error) {
    return errorReply(error);
  }
}
