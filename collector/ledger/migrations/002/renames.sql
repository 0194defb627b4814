-- The ids that an ISP had before `linemeter rename isp`. The audit trail and closed records still hold them.
CREATE TABLE former_isp_ids (
  isp TEXT NOT NULL,
  former TEXT NOT NULL,
  PRIMARY KEY (isp, former)
) STRICT, WITHOUT ROWID;

-- A closed period follows its ISP to a new id. What it holds still never changes.
DROP TRIGGER statements_are_never_changed;
CREATE TRIGGER statements_are_never_changed BEFORE UPDATE OF period, heading, totals, terms ON statements
BEGIN SELECT raise(ABORT, 'a closed period never changes'); END;
