import { formatDuration } from "../../../../common/units.ts";
import { ispMayOrderFrom } from "../../../rules/access.ts";
import type { Direction } from "../../../rules/facts.ts";
import { addPeriods } from "../../../rules/periods.ts";
import { type Answer, call } from "../../data/client.ts";
import { useDebounced } from "../../data/debounced.ts";
import { useResource } from "../../data/resource.ts";
import { isStaff, ownPeriod } from "../../data/session.ts";
import { isZero, money, size } from "../../format/figures.ts";
import { nowMs, periodOption, periodTitle } from "../../format/time.ts";
import { FactList } from "../../ui/card.tsx";
import { Pair, SelectField, TextField, useFields } from "../../ui/fields.tsx";
import { Form } from "../../ui/form.tsx";
import { Problems } from "../../ui/states.tsx";
import { Callout } from "../../ui/status.tsx";
import { DIRECTION_NAMES } from "../lines/levels.ts";
import type { Line, Standing } from "./model.ts";

const DIRECTIONS = (["down", "up"] as const).map((value) => ({ value, label: DIRECTION_NAMES[value] }));
const TERMS = [
  { value: "once", label: "One period only" },
  { value: "on", label: "Every period until ended" },
];

interface Wanted extends Record<"amount" | "from" | "term", string> {
  direction: Direction;
}

export function OrderForm({ line, period, standing }: { line: string; period: Line["period"]; standing: Standing }) {
  const ended = Date.parse(period.end) <= nowMs();
  const present = { value: "", label: "The present period" };
  const mayOrder = isStaff() || ispMayOrderFrom(period.name, ownPeriod());
  const starts = ended
    ? [present, ...(mayOrder ? [periodOption(period.name)] : [])]
    : [period.name, addPeriods(period.name, 1)].map(periodOption);
  const directions = standing.summed
    ? [{ value: "down" as const, label: "Both directions" }]
    : DIRECTIONS.filter(({ value }) => standing[value].limit_bytes !== null);
  const busier = (standing.up.percent ?? -1) > (standing.down.percent ?? -1) ? "up" : "down";
  const [{ direction, amount, from, term }, bind] = useFields<Wanted>({
    direction: busier,
    amount: "",
    from: starts[0]?.value ?? "",
    term: "once",
  });

  const debounced = useDebounced(amount);
  const quoted = useResource(debounced ? "GET /lines/:line/quote" : null, {
    line,
    query: { direction, amount: debounced, from },
  });
  // Only the price of exactly what the fields say is ever shown or ordered.
  const quote = quoted.current && debounced === amount ? quoted.data : undefined;
  const needed = BigInt(standing[direction].needed_bytes ?? 0);

  const order = async (idempotencyKey: string) => {
    if (!quote) return null;
    const through = term === "once" ? quote.from : null;
    const body = { direction, amount, from: quote.from, through, price: quote.price };
    await call("POST /lines/:line/orders", { line, body, idempotencyKey });
    return `Ordered ${size(quote.bytes)} more for ${line}, at ${money(quote.price)}.`;
  };
  return (
    <Form submit={quote ? `Order for ${money(quote.price)}` : "Order"} disabled={!quote} action={order}>
      <Pair>
        <SelectField label="Direction" options={directions} {...bind("direction")} />
        <TextField
          label="Amount"
          placeholder="5 GB"
          hint={needed > 0n && !ended ? `The projection needs about ${size(needed)}.` : "With its unit."}
          {...bind("amount")}
        />
        <SelectField label="Starting in" options={starts} {...bind("from")} />
        <SelectField label="For" options={TERMS} {...bind("term")} />
      </Pair>
      {quoted.problems && debounced === amount ? (
        <Problems problems={quoted.problems} />
      ) : (
        <div class="quote" aria-live="polite">
          {quote ? (
            <Quote quote={quote} term={term} />
          ) : (
            <span class="muted">Enter an amount to see its price before you order.</span>
          )}
        </div>
      )}
    </Form>
  );
}

function Quote({ quote, term }: { quote: Answer<"GET /lines/:line/quote">; term: string }) {
  return (
    <div class="stack">
      <p>
        <span class="quote-amount">{money(quote.price)}</span>{" "}
        {term === "once" ? `for ${periodTitle(quote.from)}` : `in every period from ${periodTitle(quote.from)}`}
        <span class="detail">Charged in full whether it is used or not ({quote.clause}).</span>
      </p>
      <FactList
        facts={{
          "Capacity, in whole blocks": size(quote.bytes),
          "New limit": size(quote.limit_bytes),
          "Overage so far":
            !isZero(quote.overage_before) && `${money(quote.overage_before)} becomes ${money(quote.overage_after)}`,
        }}
      />
      {quote.notes.map((note) => (
        <Callout key={note} tone="warn">
          {note}
        </Callout>
      ))}
      {!isStaff() && quote.cancel_within_seconds > 0 && (
        <p class="detail">
          You can cancel it free of charge within {formatDuration(quote.cancel_within_seconds * 1000)}.
        </p>
      )}
    </div>
  );
}
