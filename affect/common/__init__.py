"""What every layer shares: errors, notes, units, tables, results and batches."""
