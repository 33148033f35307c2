"""Lines or a grid as evenly sampled profiles, from which windows are cut."""
