"""Files that users bring or take away: text, particle lists and tables."""
