"""Files and DataFrames in, checked columns out.

A model describes its table with a `Schema`. `read_table` (`_read.py`) then takes these steps:

1. Open the file, and pick the sheet (`_sources.py`, `_files.py`).
2. Lay its cells out as a `Sheet`, from text (`_delimited.py`, `_pasted.py`) or a workbook (`_workbook.py`).
3. Find the headings (`_header.py`), leave out what is no part of the table (`_asides.py`, `_side_totals.py`,
   `_formatting.py`), and cut the rest into `Raw` columns (`_layout.py`).
   A DataFrame joins here (`_frames.py`).
4. Match the headings to the schema's columns (`_headings.py`, `_words.py`), or ask (`_questions.py`).
   A matrix becomes a list (`_matrix.py`).
5. Check the columns (`_check.py`): drop the totals (`_totals.py`), read numbers (`_numbers.py`) and
   labels (`_labels.py`), and keep the columns that the schema does not know (`_extras.py`).
6. Account for every column (`_reading.py`, `_account.py`), and remark on those that surprise (`_remarks.py`).

The result is a `Table`. Each step notes what it assumed, and the notes become one `InputWarning`.
`survey` (`_survey.py`) stops before step 5, and so works where reading fails.
"""

from riskbook.tables._account import Account, Use, account, with_account
from riskbook.tables._arguments import Columns
from riskbook.tables._files import to_path
from riskbook.tables._headings import NOT_USED, roles
from riskbook.tables._labels import label, yes_or_no
from riskbook.tables._messages import spoken, suggestion
from riskbook.tables._notices import collected_warnings, warn
from riskbook.tables._place import in_form, is_in_form, worded
from riskbook.tables._questions import naming
from riskbook.tables._read import read_table, read_tables, tell
from riskbook.tables._remarks import holds_figures
from riskbook.tables._scales import Scale
from riskbook.tables._schema import Column, Formula, Part, Schema, Skip, Source
from riskbook.tables._sources import parts
from riskbook.tables._survey import Survey, headings, survey
from riskbook.tables._table import Table
from riskbook.tables._units import heading_unit
from riskbook.tables._words import headed_as

__all__ = [
    "NOT_USED",
    "Account",
    "Column",
    "Columns",
    "Formula",
    "Part",
    "Scale",
    "Schema",
    "Skip",
    "Source",
    "Survey",
    "Table",
    "Use",
    "account",
    "collected_warnings",
    "headed_as",
    "heading_unit",
    "headings",
    "holds_figures",
    "in_form",
    "is_in_form",
    "label",
    "naming",
    "parts",
    "read_table",
    "read_tables",
    "roles",
    "spoken",
    "suggestion",
    "survey",
    "tell",
    "to_path",
    "warn",
    "with_account",
    "worded",
    "yes_or_no",
]
