import type { Subscriber } from "../rules/facts.ts";
import type { Ledger } from "./ledger.ts";

export function findSubscriber(ledger: Ledger, line: string): Subscriber | undefined {
  return ledger.sql<Subscriber>("SELECT subscriber, address, phone FROM subscribers WHERE line = ?").get(line);
}

export function putSubscriber(ledger: Ledger, line: string, { subscriber, address, phone }: Subscriber): void {
  ledger.sql("INSERT OR REPLACE INTO subscribers VALUES (?,?,?,?)").run(line, subscriber, address, phone);
}
