"""Networks from and to files, data frames and matrices.

A reader turns its input into a `Draft`. Only the writers and `reading` know `Network`.
"""

from pathlib import Path

EXAMPLE = Path(__file__).with_name("example.csv")
