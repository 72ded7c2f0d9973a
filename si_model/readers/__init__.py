"""Files of levels, soundings and model listings, recognised by content, as plain SI values."""
