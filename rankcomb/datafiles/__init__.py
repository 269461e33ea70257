"""From CSV files and workbooks to samples. Internal."""
