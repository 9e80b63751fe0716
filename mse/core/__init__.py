"""What every layer needs and none owns: errors, months, paths, threads and compilation."""
