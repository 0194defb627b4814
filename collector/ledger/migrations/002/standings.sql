-- When a line's standing is next to be worked out: once its port has a reading on another day than due_day, or has used
-- down_due or up_due bytes on that day. All three are null unless the line holds a port that has been read.
ALTER TABLE standings ADD COLUMN due_day INTEGER;
ALTER TABLE standings ADD COLUMN down_due INTEGER;
ALTER TABLE standings ADD COLUMN up_due INTEGER;
