"""GMR's own estimators, run as published, with the mirroring repaired, and with a nudge."""
