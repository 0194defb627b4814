// A statement is drafted in temporary tables, which take no lock on the ledger and are discarded after a crash. Closing
// then only copies them, so ingestion is blocked for the copy and not for the whole calculation.
import type { BillingRecord } from "../rules/record.ts";
import type { Correction } from "./corrections.ts";
import type { Ledger } from "./ledger.ts";
import { ISP_SCOPE, packPage, type Scope } from "./statement-pages.ts";

const PAGE_RECORDS = 300;

let drafts = 0;

export class StatementDraft {
  readonly #ledger: Ledger;
  readonly #id = ++drafts;
  #pages = 0;
  #records: BillingRecord[] = [];
  #scope: Scope | null = null;

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
    ledger.db.exec(`
      CREATE TEMP TABLE IF NOT EXISTS draft_pages (draft, number, last_scope, packed);
      CREATE TEMP TABLE IF NOT EXISTS draft_corrections (draft, statement, scope, record, line, kind, direction, clause, amount)`);
  }

  /**
   * Adds all of one scope's records. Call for each line in order of id, then for the ISP, and last with a null scope
   * for corrections of earlier periods.
   */
  add(scope: Scope | null, records: BillingRecord[]): void {
    if (records.length === 0) return;
    const sharesPage = scope !== ISP_SCOPE && this.#scope !== ISP_SCOPE && (scope === null) === (this.#scope === null);
    if (!sharesPage || this.#records.length >= PAGE_RECORDS) this.#endPage();
    this.#scope = scope;
    for (const record of records) this.#records.push(record);
  }

  carry(correction: Correction): void {
    const { statement, scope, id, line, kind, direction, clause, amount } = correction;
    this.#ledger
      .sql("INSERT INTO draft_corrections VALUES (?,?,?,?,?,?,?,?,?)")
      .run(this.#id, statement, scope, id, line, kind, direction, clause, amount.toFixed(2));
  }

  /** Copies the draft into the ledger. Call inside the transaction that adds the statement. */
  freezeAs(statement: number): void {
    this.#endPage();
    this.#ledger
      .sql("INSERT INTO statement_pages SELECT ?, number, last_scope, packed FROM draft_pages WHERE draft = ?")
      .run(statement, this.#id);
    this.#ledger
      .sql(
        `INSERT INTO corrections SELECT coalesce(statement, ?), scope, record, ?, line, kind, direction, clause, amount
         FROM draft_corrections WHERE draft = ?`,
      )
      .run(statement, statement, this.#id);
  }

  discard(): void {
    this.#ledger.sql("DELETE FROM draft_pages WHERE draft = ?").run(this.#id);
    this.#ledger.sql("DELETE FROM draft_corrections WHERE draft = ?").run(this.#id);
  }

  #endPage(): void {
    if (this.#records.length === 0) return;
    this.#ledger
      .sql("INSERT INTO draft_pages VALUES (?,?,?,?)")
      .run(this.#id, this.#pages++, this.#scope, packPage(this.#records));
    this.#records = [];
  }
}
