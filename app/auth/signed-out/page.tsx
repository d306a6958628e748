import { BarePage } from '@/components/shell/bare-page';
import { paths } from '@/lib/rollouts/paths';

const REASONS = new Map([
  ['attempt-expired', 'This sign-in has expired, or began in another browser.'],
  ['sign-in-refused', "The provider refused the sign-in. The dashboard's log has its reason."],
  ['provider-unreachable', 'The sign-in provider cannot be reached. Try again shortly.'],
  ['email-not-verified', 'Your e-mail address is not verified, so it cannot serve as your name.'],
  ['wrong-tenant', 'Your account belongs to a tenant that may not sign in here.'],
  ['session-too-large', 'You are in more groups than a session can hold. Have the provider send fewer.'],
  ['no-name', 'The provider sent no claim to name you by.'],
  ['reserved-identity', 'Names that begin with system: or kubeadm: are never accepted.'],
  ['bad-identity', 'Your name at the provider is empty, too long, or has characters that are not allowed.'],
]);

export default async function SignedOut({ searchParams }: { searchParams: Promise<{ reason?: string }> }) {
  const { reason } = await searchParams;
  return (
    <BarePage
      title={reason ? 'You could not be signed in' : 'You are signed out'}
      action={{ path: paths.signIn(), label: 'Sign in' }}
    >
      {reason
        ? (REASONS.get(reason) ?? "The dashboard's log has the cause.")
        : 'You may still be signed in at your provider.'}
    </BarePage>
  );
}
