-- When someone dealt with a failed delivery other than by sending it to the same recipient again.
ALTER TABLE deliveries ADD COLUMN dismissed_ms INTEGER;

-- Undelivered notices are found from the deliveries themselves.
DELETE FROM alarms WHERE kind = 'notices-undelivered';
