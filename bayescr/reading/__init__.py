"""From bytes to a table of text, and the rule that picks a reading. It knows no design."""
