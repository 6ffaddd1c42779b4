"""Laws and fits: DataFrames in, results out."""
