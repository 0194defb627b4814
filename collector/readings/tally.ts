/** What became of the readings or RADIUS records that were offered to the ledger. */
export interface Tally {
  stored: number;
  /** Stored already, dated by a clock that had gone back, or from days whose readings retention has deleted. */
  skipped: number;
  /** From the future, from an agent's distant past, at odds with the device's uptime, or on one port too many. */
  refused: number;
}
