import type { ComponentChildren, InputHTMLAttributes } from "preact";
import { useId, useState } from "preact/hooks";
import { t } from "../lib/i18n";
import { fromWallTime, timeZone, toWallTime } from "../lib/time";
import type { Unit } from "../lib/units";
import { Icon } from "./Icon";
import { ErrorNotice } from "./states";

interface Control<Value> {
  label: string;
  hint?: ComponentChildren;
  value: Value;
  onChange(value: NoInfer<Value>): void;
  required?: boolean;
  disabled?: boolean;
}

interface FieldProps {
  label: string;
  hint?: ComponentChildren;
  children(ids: { id: string; "aria-describedby"?: string }): ComponentChildren;
}

/** A label and hint around any control, which must take the ids that it is handed. */
export function Field({ label, hint, children }: FieldProps) {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {children({ id, "aria-describedby": hint ? `${id}-hint` : undefined })}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

interface TextProps extends Control<string> {
  type?: "text" | "password" | "email" | "url" | "date" | "time";
  placeholder?: string;
  autocomplete?: string;
  maxLength?: number;
  /** Makes it a box of this many lines. */
  rows?: number;
}

export function TextField({ label, hint, onChange, rows, type = "text", ...rest }: TextProps) {
  const onInput = (event: Event) => onChange((event.target as HTMLInputElement).value);
  const kind = { type } as InputHTMLAttributes<HTMLInputElement>;
  return (
    <Field label={label} hint={hint}>
      {(ids) =>
        rows ? (
          <textarea {...ids} {...rest} rows={rows} onInput={onInput} />
        ) : (
          <input {...kind} {...ids} {...rest} onInput={onInput} />
        )
      }
    </Field>
  );
}

interface NumberProps extends Control<number | null> {
  /** With a unit, `value`, `min` and `max` are in the API's unit and the user types in their own. */
  unit?: Unit;
  min?: number;
  max?: number;
  step?: number;
  placeholder?: string;
}

export function NumberField({ label, hint, value, onChange, unit, min, max, step, ...rest }: NumberProps) {
  const show = (number: number) => Number((unit ? unit.show(number) : number).toPrecision(10));
  // What was typed is kept, so that "1.0" is not rewritten to "1" on the way to "1.05".
  const [typed, setTyped] = useState({ text: "", value: null as number | null });
  function onInput({ value: text, valueAsNumber }: HTMLInputElement) {
    const number = Number.isNaN(valueAsNumber) ? null : (unit?.read(valueAsNumber) ?? valueAsNumber);
    setTyped({ text, value: number });
    onChange(number);
  }
  return (
    <Field label={unit ? `${label} (${unit.symbol})` : label} hint={hint}>
      {(ids) => (
        <input
          {...ids}
          {...rest}
          type="number"
          min={min === undefined ? undefined : show(min)}
          max={max === undefined ? undefined : show(max)}
          step={step ?? "any"}
          value={value === typed.value ? typed.text : value === null ? "" : show(value)}
          onInput={(event) => onInput(event.currentTarget)}
        />
      )}
    </Field>
  );
}

/** An ISO instant, or "" for none, typed as the network's local time. */
export function TimeField({ label, hint, value, onChange, seconds, ...rest }: Control<string> & { seconds?: boolean }) {
  return (
    <Field label={label} hint={hint}>
      {(ids) => (
        <input
          {...ids}
          {...rest}
          type="datetime-local"
          title={timeZone()}
          min="1970-01-02T00:00"
          max="2999-12-31T23:59"
          step={seconds ? 1 : 60}
          value={value && !Number.isNaN(Date.parse(value)) ? toWallTime(value, seconds ? "second" : "minute") : ""}
          onChange={({ currentTarget: input }) => {
            // A year passes through 0002 and 0020 while it is typed.
            if (!input.value) onChange("");
            else if (input.validity.valid) onChange(fromWallTime(input.value));
          }}
        />
      )}
    </Field>
  );
}

type Options<Value> = readonly (readonly [value: Value, label: string])[];

export function SelectField<Value extends string>(props: Control<Value> & { options: Options<Value> }) {
  const { label, hint, options, onChange, ...rest } = props;
  return (
    <Field label={label} hint={hint}>
      {(ids) => (
        <select {...ids} {...rest} onChange={(event) => onChange(event.currentTarget.value as Value)}>
          {options.map(([value, text]) => (
            <option key={value} value={value}>
              {text}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

export function Checkbox({ label, value, onChange, disabled }: Omit<Control<boolean>, "hint" | "required">) {
  return (
    <label class="checkbox">
      <input type="checkbox" checked={value} disabled={disabled} onChange={(e) => onChange(e.currentTarget.checked)} />
      {label}
    </label>
  );
}

/** A few choices side by side: also serves as tabs. `label` is for screen readers. */
export function Segmented<Value extends string>(props: Control<Value> & { options: Options<Value> }) {
  return (
    <fieldset class="segmented" aria-label={props.label} disabled={props.disabled}>
      {props.options.map(([value, text]) => (
        <button key={value} type="button" aria-pressed={value === props.value} onClick={() => props.onChange(value)}>
          {text}
        </button>
      ))}
    </fieldset>
  );
}

interface FormProps {
  /** A `useAction` or `useJobAction` that takes no arguments. */
  action: { run(): unknown; busy: boolean; error?: Error };
  submit: string;
  /** More buttons, to stand beside the one that submits. */
  buttons?: ComponentChildren;
  children?: ComponentChildren;
}

export function Form({ action, submit, buttons, children }: FormProps) {
  function onSubmit(event: Event) {
    event.preventDefault();
    if (!action.busy) action.run();
  }
  return (
    <form class="stack" onSubmit={onSubmit}>
      {children}
      <ErrorNotice error={action.error} />
      <div class="row">
        <button type="submit" class="primary" aria-disabled={action.busy}>
          {action.busy && <span class="spinner" />}
          {submit}
        </button>
        {buttons}
      </div>
    </form>
  );
}

interface FileDropProps {
  label: string;
  hint?: ComponentChildren;
  accept?: string;
  disabled?: boolean;
  /** Takes several files at once, in place of `onFile`. */
  onFiles?(files: File[]): void;
  onFile?(file: File): void;
}

/** The file input itself covers the box, so dropping, clicking and the keyboard all work natively. */
export function FileDrop({ label, hint, accept, disabled, onFile, onFiles }: FileDropProps) {
  const [over, setOver] = useState(false);
  function take(input: HTMLInputElement) {
    const files = [...(input.files ?? [])];
    if (files[0]) onFiles ? onFiles(files) : onFile?.(files[0]);
    // Otherwise choosing the same file again, after mending it, would do nothing.
    input.value = "";
  }
  return (
    <div class={over ? "file-drop over" : "file-drop"}>
      <Icon name="upload" />
      <strong>{label}</strong>
      <small>{hint ?? t("Drop a file here, or click to choose one.", "将文件拖到此处，或点击选择。")}</small>
      <input
        type="file"
        aria-label={label}
        accept={accept}
        multiple={Boolean(onFiles)}
        disabled={disabled}
        onChange={(event) => take(event.currentTarget)}
        onDragEnter={() => setOver(true)}
        onDragLeave={() => setOver(false)}
        onDrop={() => setOver(false)}
      />
    </div>
  );
}
