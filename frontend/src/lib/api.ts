/** The REST client. Paths are relative to /api/v1/. */

import { announce } from "./events";
import { locale, t } from "./i18n";

/** What a reader needs to be told: `option` names the setting, and any other key is context. */
export interface Question {
  option: string;
  choices?: unknown[];
  [context: string]: unknown;
}

export class ApiError extends Error {
  constructor(
    message: string,
    readonly status = 0,
    readonly question: Question | null = null,
  ) {
    super(message);
  }
}

export interface Paged<T> {
  results: T[];
  count?: number;
  next: string | null;
  previous: string | null;
}

type Query = Record<string, string | number | boolean | null | undefined>;

/** A path with a query string, leaving out what is empty. */
export function withQuery(path: string, query: Query): string {
  const pairs = Object.entries(query).filter(([, value]) => value != null && value !== "");
  return pairs.length ? `${path}?${new URLSearchParams(pairs.map(([key, value]) => [key, String(value)]))}` : path;
}

export function apiUrl(path: string, query: Query = {}): string {
  return withQuery(`/api/v1/${path}`, query);
}

function csrfToken(): string {
  return /(?:^|; )csrftoken=([^;]+)/.exec(document.cookie)?.[1] ?? "";
}

async function failure(response: Response): Promise<ApiError> {
  const body = await response.json().catch(() => null);
  const fallback = t(
    `The server answered with error ${response.status}. Try again; if it persists, tell your administrator.`,
    `服务器返回错误 ${response.status}。请重试；如仍出现，请联系管理员。`,
  );
  return new ApiError(body?.detail ?? fallback, response.status, body?.question ?? null);
}

async function request<T>(method: string, path: string, body?: unknown): Promise<T> {
  const headers: Record<string, string> = { Accept: "application/json", "Accept-Language": locale };
  if (method !== "GET") headers["X-CSRFToken"] = csrfToken();
  const json = body !== undefined && !(body instanceof FormData);
  if (json) headers["Content-Type"] = "application/json";
  const response = await fetch(apiUrl(path), {
    method,
    headers,
    body: json ? JSON.stringify(body) : (body as FormData | undefined),
  }).catch(() => {
    throw new ApiError(
      t("Cannot reach the server. Check the connection and try again.", "无法连接服务器，请检查网络后重试。"),
    );
  });
  if (response.status === 401) announce({ type: "signed-out" });
  if (!response.ok) throw await failure(response);
  return response.status === 204 ? (undefined as T) : response.json();
}

export const api = {
  get: <T>(path: string, query: Query = {}) => request<T>("GET", withQuery(path, query)),
  post: <T>(path: string, body: unknown = {}) => request<T>("POST", path, body),
  put: <T>(path: string, body: unknown) => request<T>("PUT", path, body),
  patch: <T>(path: string, body: unknown) => request<T>("PATCH", path, body),
  delete: <T = void>(path: string) => request<T>("DELETE", path),
  /** A multipart POST. Files, lists of files and strings go as they are, anything else as JSON. */
  upload<T>(path: string, fields: Record<string, unknown>): Promise<T> {
    const form = new FormData();
    for (const [name, value] of Object.entries(fields)) {
      if (value instanceof Blob || typeof value === "string") form.append(name, value);
      else if (Array.isArray(value) && value[0] instanceof Blob) for (const file of value) form.append(name, file);
      else if (value != null) form.append(name, JSON.stringify(value));
    }
    return request<T>("POST", path, form);
  },
};
