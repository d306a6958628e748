import { useMutation, useQueryClient } from '@tanstack/react-query';
import { send, type Answer } from './api';

/** A write. Whatever comes of it, the page is read again, so that it shows what is true. */
export function useAction<Reply>(url: string) {
  const queries = useQueryClient();
  const mutation = useMutation<Answer<Reply>, never, object>({
    mutationFn: (body) => send<Reply>(url, body),
    onSettled: () => void queries.invalidateQueries(),
  });
  return { send: mutation.mutateAsync, pending: mutation.isPending, answer: mutation.data };
}
