"""The run folder: its files, its lock, and reading it back."""

from reports.store.archive import (
    ARCHIVE as ARCHIVE,
    BAD_ARCHIVE as BAD_ARCHIVE,
    add_files as add_files,
    open_archive as open_archive,
)
from reports.store.folder import (
    RESULTS as RESULTS,
    case_folder_name as case_folder_name,
    create_run_folder as create_run_folder,
    held as held,
    refuse_if_running as refuse_if_running,
    refuse_if_used as refuse_if_used,
    refuse_links_in_run as refuse_links_in_run,
    replace_file as replace_file,
    scenario_folder as scenario_folder,
)
from reports.store.links import (
    everything_in as everything_in,
    is_link as is_link,
    refuse_links as refuse_links,
)
from reports.store.plots import (
    FORMAT_1_PLOTS as FORMAT_1_PLOTS,
    Plot as Plot,
    Zone as Zone,
    save_plots as save_plots,
)
from reports.store.summary import Summary as Summary
