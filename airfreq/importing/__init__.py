"""From publishers' downloads to a case, through a ledger of all that was imported."""
