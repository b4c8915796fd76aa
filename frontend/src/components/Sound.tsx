/** A chime for alarms that nobody has acknowledged, for a screen that nobody is looking at. */

import { useEffect, useState } from "preact/hooks";
import { t } from "../lib/i18n";
import { useInterval } from "../lib/useInterval";
import { Checkbox } from "./forms";

const KEY = "leakweb.sound";
const REPEAT_S = 20;
const NOTES_HZ = [880, 660, 880, 660];
const NOTE_S = 0.22;
let audio: AudioContext | undefined;

function wanted(): boolean {
  return localStorage.getItem(KEY) === "on";
}

/** A browser plays nothing on a page that has not been clicked or typed on since it was loaded. */
function allowed(): boolean {
  return navigator.userActivation?.hasBeenActive ?? true;
}

function chime(): void {
  if (!wanted() || !allowed()) return;
  audio ??= new AudioContext();
  for (const [index, frequency] of NOTES_HZ.entries()) {
    const start_s = audio.currentTime + index * NOTE_S;
    const tone = new OscillatorNode(audio, { frequency });
    const level = new GainNode(audio);
    level.gain.setValueAtTime(0.3, start_s).exponentialRampToValueAtTime(0.01, start_s + NOTE_S);
    tone.connect(level).connect(audio.destination);
    tone.start(start_s);
    tone.stop(start_s + NOTE_S);
  }
}

/** Chime for each new `alarm`, and again until there is none. Gives true while the browser would stay silent. */
export function useChime(alarm: number | undefined): boolean {
  const [blocked, setBlocked] = useState(wanted() && !allowed());
  useEffect(() => void (alarm && chime()), [alarm]);
  useInterval(() => alarm && chime(), REPEAT_S);
  useEffect(() => {
    const check = () => setBlocked(wanted() && !allowed());
    const listening = new AbortController();
    for (const type of ["click", "keyup"]) addEventListener(type, check, { signal: listening.signal });
    return () => listening.abort();
  }, []);
  return blocked;
}

export function SoundSwitch() {
  const [on, setOn] = useState(wanted());
  function change(to: boolean) {
    localStorage.setItem(KEY, to ? "on" : "off");
    setOn(to);
    chime();
  }
  return <Checkbox label={t("Alarm sound", "报警声音")} value={on} onChange={change} />;
}
