"""The run folder: its files, its lock, and reading it back."""

from reports.store.folder import (
    RESULTS as RESULTS,
    case_folder_name as case_folder_name,
    create_run_folder as create_run_folder,
    held as held,
    refuse_if_running as refuse_if_running,
    refuse_if_used as refuse_if_used,
    replace_file as replace_file,
    scenario_folder as scenario_folder,
)
from reports.store.plots import Plot as Plot, Zone as Zone, save_plots as save_plots
