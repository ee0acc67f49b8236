"""The one reader of a user's own traffic, in any layout, for a case and for an import alike."""
