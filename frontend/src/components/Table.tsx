import type { ComponentChildren } from "preact";

export interface Column<Row> {
  title: string;
  cell(row: Row, index: number): ComponentChildren;
  numeric?: boolean;
  /** Left out on a phone. */
  minor?: boolean;
  /** Keeps the title for screen readers only, as over a column of buttons. */
  untitled?: boolean;
}

interface TableProps<Row> {
  /** Names the table for screen readers. */
  label: string;
  columns: (Column<Row> | false)[];
  rows: readonly Row[];
  selected?(row: Row): boolean;
  /** For pointing at the row's place on a map. It gets null when the pointer leaves. */
  onHover?(row: Row | null): void;
  /** A click anywhere on the row. The row must also hold a link or button, for the keyboard. */
  onOpen?(row: Row): void;
  empty?: ComponentChildren;
}

function classOf({ numeric, minor, untitled }: Column<never>): string {
  return [numeric && "numeric", minor && "minor", untitled && "untitled"].filter(Boolean).join(" ");
}

export function Table<Row>({ label, columns, rows, selected, onHover, onOpen, empty }: TableProps<Row>) {
  if (!rows.length && empty) return <>{empty}</>;
  const shown = columns.filter((column) => column !== false);
  return (
    <div class={onOpen ? "table openable" : "table"} tabIndex={0}>
      <table aria-label={label}>
        <thead>
          <tr>
            {shown.map((column) => (
              <th key={column.title} scope="col" class={classOf(column)}>
                <span class={column.untitled ? "unseen" : undefined}>{column.title}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody onPointerLeave={() => onHover?.(null)}>
          {rows.map((row, index) => (
            <tr
              key={index}
              class={selected?.(row) ? "selected" : undefined}
              onPointerEnter={() => onHover?.(row)}
              onClick={onOpen && ((event) => (event.target as Element).closest("a, button, input") || onOpen(row))}
            >
              {shown.map((column) => (
                <td key={column.title} class={classOf(column)}>
                  {column.cell(row, index)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
