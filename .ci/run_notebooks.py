"""Execute every tutorial in an empty folder. With --store, keep the outputs in the notebooks."""

import os
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from ramseykit.support.files import write_atomically

os.environ.pop("MPLBACKEND", None)  # it would keep the figures out of the outputs

for path in sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb")):
    notebook, start = nbformat.read(path, as_version=4), time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        NotebookClient(
            notebook, timeout=900, record_timing=False, resources={"metadata": {"path": folder}}
        ).execute()
    print(f"{path.name}: {time.perf_counter() - start:.0f} s")
    if "--store" in sys.argv:
        for cell in notebook.cells:
            if cell.cell_type == "code":  # progress bars and warnings would carry local paths
                cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
        write_atomically(path, nbformat.writes(notebook) + "\n")
