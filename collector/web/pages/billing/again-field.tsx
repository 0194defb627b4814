import { CheckField } from "../../ui/fields.tsx";

interface Props {
  reviews: { groups: { kind: string; concerns: { detail: string }[] }[] }[];
  value: boolean;
  onChange(value: boolean): void;
}

/** Shown only for a period that had been billed before the ledger was restored from a backup. */
export function AgainField({ reviews, value, onChange }: Props) {
  const lost = reviews.flatMap(({ groups }) => groups).filter(({ kind }) => kind === "closed-before-restore");
  if (lost.length === 0) return null;
  const details = lost.flatMap(({ concerns }) => concerns).map(({ detail }) => `${detail}. `);
  return (
    <CheckField
      label={`${details.join("")}Freeze it again even if its total differs`}
      value={value}
      onChange={onChange}
    />
  );
}
