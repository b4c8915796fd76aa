import { useLive } from "../../lib/events";
import { type Resource, useApi } from "../../lib/requests";
import type { Alarm } from "../../lib/types";

/** One alarm in full, kept up to date. */
export function useAlarm(id: string | number | undefined): Resource<Alarm> {
  const alarm = useApi<Alarm>(`alarms/${id}/`);
  useLive(["alarm"], (message) => `${message.id}` === `${id}` && alarm.reload());
  return alarm;
}
