-- A standing is due to be worked out again once the port due_port has changed state after due_ms, has usage on a day after
-- due_day, or has used down_due or up_due bytes on that day. due_port is null unless the line holds a port today, and 0
-- until that port has been read.
ALTER TABLE standings ADD COLUMN due_port INTEGER;
ALTER TABLE standings ADD COLUMN due_ms INTEGER;
ALTER TABLE standings ADD COLUMN due_day INTEGER;
ALTER TABLE standings ADD COLUMN down_due INTEGER;
ALTER TABLE standings ADD COLUMN up_due INTEGER;
CREATE INDEX standings_due ON standings (device, due_port, due_ms, due_day, down_due, up_due) WHERE due_port IS NOT NULL;
