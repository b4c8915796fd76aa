/** The choices that this browser remembers. They are read once, so changing one reloads the page. */

export const CHOICES = {
  language: ["en", "zh"],
  pressure: ["kPa", "MPa", "bar", "m", "psi"],
  flow: ["L/s", "m³/h", "gpm"],
  length: ["m", "ft"],
} as const;

export type Preferences = { [Name in keyof typeof CHOICES]: (typeof CHOICES)[Name][number] };

function stored<Name extends keyof Preferences>(name: Name, fallback: Preferences[Name]): Preferences[Name] {
  const value = localStorage.getItem(`leakweb.${name}`);
  return CHOICES[name].some((choice) => choice === value) ? (value as Preferences[Name]) : fallback;
}

export const preferences: Preferences = {
  language: stored("language", navigator.language.startsWith("zh") ? "zh" : "en"),
  pressure: stored("pressure", "kPa"),
  flow: stored("flow", "L/s"),
  length: stored("length", "m"),
};

export function savePreferences(changes: Partial<Preferences>): void {
  for (const [name, value] of Object.entries(changes)) localStorage.setItem(`leakweb.${name}`, value);
  location.reload();
}

export function lastNetworkId(): number {
  return Number(localStorage.getItem("leakweb.network"));
}

export function rememberNetwork(id: number): void {
  localStorage.setItem("leakweb.network", String(id));
}
