"""Every report that is made from a run."""

from reports.writers.run_writer import CONTENTS as CONTENTS, RunWriter as RunWriter
from reports.writers.text import (
    headline as headline,
    show_differences as show_differences,
    show_run as show_run,
)
